import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { earlierCommandSettings, earlierFunctionSettings } from "../compat/defaults.ts";
import { type Schema, schemaFault } from "../data/schema.ts";
import type { TableSource } from "../data/table/mod.ts";
import { InputError } from "../errors.ts";
import { learnerOf } from "../learning/built_in.ts";
import { checkDataset } from "../learning/checks.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import { describeBackend } from "../math/backends/choice.ts";
import { finishedPath, tiesOf } from "../network/checkpoint.ts";
import type { Roster } from "../network/roster.ts";
import { rowLengthOf } from "../privacy/plan.ts";
import { checkNames } from "../protocol/inputs.ts";
import { resolveSettings } from "../protocol/resolve.ts";
import type { Settings } from "../protocol/settings.ts";
import { MIN_USERS } from "../secagg/rules.ts";
import { advising, type Log } from "./advice.ts";
import { checkOptions, checkWhole, DEFAULTS, refuseOptions } from "./defaults.ts";
import { startOf, withLearner } from "./learner.ts";
import type { RunOptions } from "./options.ts";
import { loadParty, type PartyOptions } from "./party.ts";
import { Finish, planFor, type RunPlan, scheduledPlan } from "./plan.ts";
import { checkPage } from "../report/training/mod.ts";
import { checkOutput, Recorder } from "./record.ts";
import { findRun } from "./find_run.ts";
import { resend, runResumably } from "./resumable.ts";
import {
  isDataset,
  loadServerData,
  scoredOnBenchmark,
  type ServerData,
  withTestFile,
} from "./samples.ts";
import { chosenSettings, draftSettings, noticeMeasure, settingsFor } from "./settings.ts";
import { trainerOn } from "./trainer.ts";
import { TrainerCalls } from "./trainer_calls.ts";

/** A server's run. */
export interface ServerOptions extends PartyOptions, RunOptions {
  /** The trusted samples: a table, or samples that are standardised by `schema`. */
  readonly benchmark: TableSource | Dataset;
  /** The columns and scaling, which users are told. By default the benchmark's table fixes them. */
  readonly schema?: Schema & { readonly label: string };
  /** Held-out samples to score the model on, in either form. By default the benchmark. */
  readonly test?: TableSource | Dataset;
  /**
   * The file in which finished rounds are kept. The same options resume from it, also after
   * users have left the roster or joined it. One server at a time can use it. If `identity` is a
   * file, this is by default beside it.
   */
  readonly checkpoint?: string;
  /** The file in which the model is saved after every round; `true` for a new one beside the checkpoint. */
  readonly out?: string | true;
  /** Whatever differs from `gain` under `hardened`, on the complete graph, with 2048-bit keys. */
  readonly settings?: Partial<Settings>;
  /** The address to listen on; loopback by default. */
  readonly host?: string;
  /** By default, any that is free. */
  readonly port?: number;
  /** How long to wait for users to connect; by default `timeoutMs`. */
  readonly waitMs?: number;
  /** No round starts with fewer users; 3 by default. */
  readonly minUsers?: number;
  /** Repeats a half-unmasked round with other users, which may show the models of those who leave or join. */
  readonly acceptExposure?: boolean;
  /** Ends the pause of these users, who left proofs unfinished. */
  readonly readmit?: readonly string[];
  /** Trains nothing, and hands the finished run's model to these users. */
  readonly resend?: readonly string[];
  /** Threads to work on; 0 is the calling one. By default one a core. */
  readonly workers?: number;
  /** Told the address to which users connect. */
  onListening?(url: string): void;
}

/**
 * Runs a server until its last round, and gives the model. A round that lost connections cut off is
 * tried again. Rejects if one aborts for good, and the same options then resume. The example at the top of network.ts has a server with its users.
 */
export function serve(options: ServerOptions): Promise<Model> {
  return advising(options, "settings", (log) => runServer(options, log));
}

function checkUsers(
  { readmit = [], resend = [] }: ServerOptions,
  least: number,
  roster: Roster,
): void {
  const names = roster.users.map(({ name }) => name);
  checkNames(names);
  const stranger = [...readmit, ...resend].find((name) => !names.includes(name));
  if (stranger !== undefined) throw new InputError(`the roster has no user named "${stranger}"`);
  checkWhole("--min-users", least, { min: MIN_USERS });
  if (least > names.length) {
    throw new InputError(`--min-users is ${least}, but the roster has ${names.length}`);
  }
}

/** What the server holds, and the first model if one was given. */
async function readServerData(
  options: ServerOptions,
  log: Log,
): Promise<{ data: ServerData; model?: Model }> {
  const { benchmark, test } = options;
  const { model, reading, unseen } = await startOf(options, log);
  if (unseen || reading.schema) refuseOptions(options, ["schema"], "with this --init");
  const { schema = options.schema } = reading;
  if (unseen || !isDataset(benchmark)) {
    const read = unseen ??
      await loadServerData(benchmark as TableSource, test, { ...reading, schema });
    return { data: withLearner(read, options), model };
  }
  if (schema === undefined) {
    throw new InputError("a benchmark of standardised samples needs their --schema");
  }
  const { learner } = resolveSettings({ learner: options.settings?.learner ?? schema.learner });
  const features = checkDataset(benchmark, learnerOf({ learner }), "the benchmark");
  if (isDataset(test)) checkDataset(test, learnerOf({ learner }), "the test", features);
  const data = await withTestFile(scoredOnBenchmark(schema, benchmark), test, reading);
  // Unless asked, leave the caller's schema as it is: checkpoints are tied to it.
  return { data: options.learner ?? options.hidden ? withLearner(data, options) : data, model };
}

/** A model file says what the model is by the schema alone, so the two must agree. */
function checkSavable({ schema }: ServerData, { learner }: Settings): void {
  const named = (given: object = { name: "logistic" }): string => `${Object.entries(given).sort()}`;
  const fault = named(learner) === named(schema.learner)
    ? schemaFault(schema)
    : "it names another learner than the settings";
  if (fault) throw new InputError(`--out cannot save a model of this schema: ${fault}`);
}

/** A file beside `checkpoint` that replaces no other. */
function spareModelPath(checkpoint: string, extension: string): string {
  for (let number = 1;; number++) {
    const path = join(dirname(checkpoint), `model-${number}.${extension}`);
    if (!existsSync(path)) return path;
  }
}

/** Says where a resumed run's settings differ from those that a new run would have. */
function logKept(keptPlan: RunPlan, usualPlan: RunPlan, log: Log): void {
  const [kept, usual] = [keptPlan.settings, usualPlan.settings];
  if (usualPlan.converges && !keptPlan.converges) {
    log(
      `this run began under an earlier release, and keeps its schedule of ${keptPlan.rounds} rounds`,
    );
  }
  const flags = {
    measure: "--measure",
    graph: "--graph",
    steps: "--steps",
    learningRate: "--learning-rate",
  };
  for (const name of Object.keys(flags) as (keyof typeof flags)[]) {
    // Under another measure, the usual rate is another too.
    if (kept[name] === usual[name] || (name === "learningRate" && kept.measure !== usual.measure)) {
      continue;
    }
    log(
      `this run keeps its ${name}, ${kept[name]}; ${flags[name]} ${usual[name]} starts a new one`,
    );
  }
}

async function runServer(options: ServerOptions, log: Log): Promise<Model> {
  const { benchmark, test, init, settings: given = {} } = options;
  const { host = DEFAULTS.serve.host, minUsers = DEFAULTS.serve.minUsers } = options;
  const { port = 0, timeoutMs = DEFAULTS.serve.timeoutMs, waitMs = timeoutMs } = options;
  checkOptions(options);
  const chosen = chosenSettings(options, DEFAULTS.serve);
  draftSettings(chosen, options);
  const { identity, roster } = await loadParty(options, "server", log);
  checkUsers(options, minUsers, roster);
  if (options.out !== true) {
    await checkOutput(options.out, [benchmark, test, options.identity, init]);
  }
  const { data, model } = await readServerData(options, log);
  using calls = new TrainerCalls();
  const ownData = data.benchmark ?? trainerOn(benchmark, calls.watch(options), "server", log);

  const planOf = (users: number): RunPlan =>
    planFor(settingsFor(chosen, options, data), options, { server: data, users });
  const usual = planOf(roster.users.length);
  // No earlier release had a penalty or class weights, or ran until it had converged.
  const released = (options.penalty ?? options.classWeight) !== undefined ? [] : [
    usual.settings,
    ...earlierCommandSettings(
      given,
      (changes) => settingsFor({ ...chosen, ...changes }, options, data),
    ),
    ...options.asCommand ? [] : earlierFunctionSettings(given, data.schema.learner),
  ];
  using run = await findRun({
    ...options,
    members: roster.users.map(({ name }) => name),
    plansFor: (
      users,
    ) => [planOf(users), ...released.map((settings) => scheduledPlan(settings, options))],
    tiesFor: ({ settings, regimen, converges }) =>
      tiesOf(settings, roster, data, model, regimen ?? (converges ? { converges } : undefined)),
    log,
  });
  const { plan, checkpoint } = run;
  const { settings, regimen, rounds } = plan;
  const { path, saved: { rounds: earlier } } = checkpoint;
  const hub = {
    ...{ identity, roster, host, port, timeoutMs, waitMs, log },
    schema: {
      ...data.schema,
      ...data.benchmark && { rowLength: rowLengthOf(data.benchmark.rows) },
      ...regimen && { regimen },
    },
    onListening(url: string): void {
      options.onListening?.(url);
      log(describeBackend());
    },
  };
  if (options.resend?.length) {
    const last = earlier.at(-1)?.model;
    if (!last) {
      throw new InputError(
        `there is no finished run at ${path}: add --resend to the command that ran it`,
      );
    }
    await resend(hub, { rounds: earlier.length, model: last }, options.resend);
    return last;
  }

  const out = options.out === true
    ? spareModelPath(path, options.trainer ? "npy" : "json")
    : options.out;
  if (out !== undefined) {
    if (resolve(out) === resolve(path)) {
      throw new InputError("--out and --checkpoint must be different files");
    }
    checkSavable(data, settings);
  }
  if (earlier.length > rounds) {
    throw new InputError(
      `${path} already holds ${earlier.length} rounds: raise --rounds, or remove it`,
    );
  }
  await checkPage(options.report, [out, path, finishedPath(path)]);
  noticeMeasure(chosen, settings, log);

  const recorder = new Recorder(data, plan, options, out, log, earlier);
  recorder.calls = calls;
  const { workers, acceptExposure, readmit } = options;
  await runResumably({
    ...hub,
    ...{ settings, regimen, model, workers, minUsers, acceptExposure, readmit, checkpoint },
    benchmark: ownData,
    finish: new Finish(plan, data, model),
    onProgress: (progress) =>
      options.onProgress?.({ ...progress, round: recorder.rounds.length + 1 }),
    onListening(url, carrier) {
      hub.onListening(url);
      recorder.carrier = carrier;
      if (earlier.length > 0) log(`resuming after round ${earlier.length}, from ${path}`);
      logKept(plan, usual, log);
      recorder.begin(roster.users.length, { checkpoint: path });
    },
    onCarrier: (carrier) => void (recorder.carrier = carrier),
    onRound: (round) => recorder.add(round).then(() => recorder.rounds.at(-1)!.metrics),
    onEnd({ failure, converged }) {
      recorder.converged = converged;
      return recorder.finish(failure);
    },
  });
  return recorder.rounds.at(-1)!.model!;
}
