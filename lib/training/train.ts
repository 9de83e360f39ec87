import { parametersIn } from "../data/schema.ts";
import type { TableSource } from "../data/table/mod.ts";
import { InputError } from "../errors.ts";
import { defaultWorkers } from "../federation/pool.ts";
import { simulateFederation } from "../federation/simulation.ts";
import type { LocalTraining } from "../learning/training.ts";
import { describeBackend } from "../math/backends/choice.ts";
import { randomFrom } from "../math/random.ts";
import type { Budget } from "../privacy/accountant.ts";
import { Ledger } from "../privacy/ledger.ts";
import { demandGain, PrivateSite } from "../privacy/site.ts";
import { demandAgreement, errorsAgainstReference } from "../protocol/check.ts";
import { withCarrier } from "../protocol/resolve.ts";
import { DEFAULT_SETTINGS, type Settings } from "../protocol/settings.ts";
import { type Baselines, checkPage, type RoundRecord } from "../report/training/mod.ts";
import { unevenClasses } from "../weighting/entropy/cautions.ts";
import { advising, type Log } from "./advice.ts";
import {
  budgetOf,
  type BudgetOptions,
  sparseNotice,
  tooSmallWarning,
  UNPROTECTED,
} from "./budget.ts";
import { checkOptions, DEFAULTS, refuseOptions } from "./defaults.ts";
import { estimateRun } from "./estimate.ts";
import {
  demonstrationInputs,
  type Inputs,
  inputsFromFiles,
  inputsFromTable,
  type Tables,
  unseenInputs,
  withUserTests,
} from "./inputs.ts";
import { startOf, withLearner } from "./learner.ts";
import { gapRule, type SavedModel } from "./model_file.ts";
import type { RunOptions } from "./options.ts";
import { Finish, planFor } from "./plan.ts";
import { checkOutput, Recorder } from "./record.ts";
import { nameOf, type ReadOptions } from "./samples.ts";
import { chosenSettings, draftSettings, noticeMeasure, settingsFor } from "./settings.ts";
import { privateTrainerOn, trainerOn, type WatchedTrainer } from "./trainer.ts";
import { TrainerCalls } from "./trainer_calls.ts";

/** Everyone's tables, and how to train on them. Without any, a demonstration runs. */
export interface TrainOptions extends RunOptions, BudgetOptions {
  /** A table for each user; or, with `data`, how many users share that. */
  readonly users?: readonly TableSource[] | number;
  /** One table to split at random. */
  readonly data?: TableSource;
  /** The server's trusted samples, which also fix columns and scaling. */
  readonly benchmark?: TableSource;
  /** Held-out samples to score the model on. */
  readonly test?: TableSource;
  /** Each user's own held-out samples, in the order of `users`. */
  readonly userTest?: readonly TableSource[];
  /** The rows of `data` for the benchmark: by default a fifth, and at most 500. */
  readonly benchmarkRows?: number;
  /** The rows of `data` to hold out: by default a fifth, but none with `benchmark` or `test`. */
  readonly testRows?: number;
  /** Whatever differs from `gain` under `hardened`, with 1024-bit keys. `learner` is an option. */
  readonly settings?: Partial<Omit<Settings, "learner">>;
  /** The file in which the model is saved after every round. */
  readonly out?: string;
  /** Makes the split and the keys repeatable, and so no secret. */
  readonly seed?: string | number;
  /** Threads to work on; 0 is the calling one. By default one a core, but 0 for a huge table. */
  readonly workers?: number;
}

/** The last round's model, which `predict`, `saveModel` and `init` take, and how it came about. */
export interface TrainedModel extends SavedModel {
  /** How updates travelled. */
  readonly carrier: NonNullable<Settings["carrier"]>;
  /** Every round's weights, scores and costs, and its model unless that is large. */
  readonly rounds: readonly RoundRecord[];
  /** Whether the model had stopped changing. */
  readonly converged: boolean;
  /** The notices and warnings among the lines that `log` was given. */
  readonly notices: readonly string[];
  /** With `epsilon`, what holds for each row of each user. */
  readonly privacy?: Budget;
  /** With held-out rows, this model beside those that each party trains alone. */
  readonly baselines?: Baselines;
}

/**
 * Trains a model with every party in this process. The encryption is real, and each round is checked
 * against plaintext arithmetic. Rejects with `InputError` before any work, or with `Abort` if a round
 * cannot finish; the model of the round before then stands in `out`.
 *
 * @example Split one table among three users
 * ```ts
 * import { strict as assert } from "node:assert";
 * import { train } from "../../training.ts";
 *
 * const lines = Array.from({ length: 60 }, (_, i) => `${20 + i},${i < 30 ? "no" : "yes"}`);
 * const data = { name: "ward.csv", bytes: new TextEncoder().encode(`age,ill\n${lines.join("\n")}`) };
 *
 * const { rounds } = await train({ data, users: 3, rounds: 1, seed: 1, workers: 0 });
 * assert.ok(rounds[0].metrics!.auc! > 0.9);
 * ```
 */
export function train(options: TrainOptions = {}): Promise<TrainedModel> {
  return advising(options, "settings", async (log, notices) => {
    const { schema, records: rounds, carrier, privacy, baselines, converged = false } =
      await runTraining(
        options,
        log,
      );
    const saved = { ...schema, ...gapRule(schema, options), model: rounds.at(-1)!.model! };
    return {
      ...saved,
      carrier,
      rounds,
      converged,
      notices,
      ...privacy && { privacy },
      ...baselines && { baselines },
    };
  });
}

function refuseIf(condition: unknown, message: string): void {
  if (condition) throw new InputError(message);
}

async function readInputs(options: TrainOptions, reading: ReadOptions, log: Log): Promise<Tables> {
  const { data, users, benchmark, test, benchmarkRows, testRows, userTest = [] } = options;
  const [count, tables = []] = typeof users === "number" ? [users] : [undefined, users];
  refuseIf(userTest.length > 0 && tables.length === 0, "--user-test needs a file for each user");
  const trained = userTest.find((table) => tables.includes(table));
  refuseIf(
    trained,
    `--user-test must be held out, but a user trains on ${trained && nameOf(trained)}`,
  );
  if (data !== undefined) {
    refuseIf(tables.length > 0, "give either --data or a file for each user, not both");
    refuseIf(count === undefined, "--data needs --users N");
    refuseIf(benchmark && benchmarkRows, "give either --benchmark or --benchmark-rows");
    refuseIf(test && testRows, "give either --test or --test-rows");
    const random = randomFrom(options.seed).fork("split");
    return await inputsFromTable(data, { ...options, users: count! }, reading, random);
  }
  refuseIf(
    (count ?? benchmarkRows ?? testRows) !== undefined,
    "--users N, --benchmark-rows and --test-rows need --data FILE",
  );
  if (benchmark !== undefined) {
    const apart = options.epsilon === undefined ? undefined : { maxRows: options.maxRows };
    const inputs = await inputsFromFiles(tables, { benchmark, test }, reading, apart);
    return await withUserTests(inputs, userTest, reading);
  }
  refuseIf(
    tables.length > 0 || test,
    "give the server's --benchmark FILE too, or split one table with --data",
  );
  refuseIf(options.init, "--init needs data to train on");
  log(
    "No files given, so this is a demonstration on synthetic data. One user's labels are all wrong.",
  );
  return demonstrationInputs(reading);
}

/** Workers hold copies of their users' rows, which past this many values nearly doubles the memory. */
const MOST_VALUES_TO_COPY = 5e6;

function workersFor({ users }: Inputs, { measure }: Settings): number {
  const values = users.reduce(
    (sum, { data }) =>
      typeof data === "function" ? sum : sum + data.rows.length * (data.rows[0]?.length ?? 0),
    0,
  );
  // A measure of the caller's own is code, which cannot be sent to a worker.
  return values > MOST_VALUES_TO_COPY || typeof measure !== "string" ? 0 : defaultWorkers();
}

/** Here a budget lasts for one run, so a trainer's ledger is kept in memory. */
function userTrainer(
  path: TableSource,
  options: TrainOptions & WatchedTrainer,
  log: Log,
): LocalTraining {
  const { seed, rounds = DEFAULTS.rounds } = options;
  const budget = budgetOf(options);
  if (!budget) return trainerOn(path, options, "user", log);
  const site = new PrivateSite(
    privateTrainerOn(path, options, log),
    new Ledger(budget),
    () => ({ rounds, rowLength: 1 }),
    randomFrom(seed).fork(`count of ${path}`),
  );
  return (start, course) => site.train(start, course);
}

/** What the caller should know of the users' rows, with a budget or without. */
function adviseOnPrivacy(
  options: TrainOptions,
  tables: Tables | undefined,
  parameters: number,
): string[] {
  const budget = budgetOf(options);
  // A split of one table, or the demonstration, is a trial: its users are nobody in particular.
  const isTrial = options.data !== undefined || options.benchmark === undefined;
  const advice = !budget
    ? isTrial ? [] : [
      `notice: ${UNPROTECTED}`,
      ...tables?.users.map(({ name, data }) => sparseNotice(name, data, tables.server.schema)) ??
        [],
    ]
    : [
      options.seed !== undefined &&
      "warning: --seed fixes the noise too, so this run protects nothing",
      options.data !== undefined &&
      "warning: the split of --data reads all rows together and gives some to the benchmark, so this " +
        "run shows what a budget costs, and does not keep to one",
      tables &&
      tooSmallWarning(
        budget,
        tables.users.map(({ data }) => data.rows.length),
        parameters,
        tables.server.benchmark.rows.length,
      ),
    ];
  return advice.filter((line) => typeof line === "string");
}

async function runTraining(options: TrainOptions, log: Log): Promise<Recorder> {
  const { data, benchmark, test, init, out, seed } = options;
  const tables = typeof options.users === "number" ? [] : options.users ?? [];
  const misplaced = Object.keys(DEFAULT_SETTINGS).find((name) => name in options);
  refuseIf(misplaced, `${misplaced} is a setting: pass it as settings.${misplaced}`);
  checkOptions(options);
  const budget = budgetOf(options);
  const chosen = chosenSettings(options, DEFAULTS.train);
  refuseIf(chosen.learner, "train takes its learner as the option --learner, not as a setting");
  draftSettings(chosen, options);
  const splits = typeof options.users === "number" ||
    (data ?? options.benchmarkRows ?? options.testRows) !== undefined;
  refuseIf(
    options.trainer && (!benchmark || splits),
    "--trainer cannot split a table: give --benchmark DATA, and a path for each user",
  );
  if (options.trainer) refuseOptions(options, ["userTest"], "with --trainer");
  await checkOutput(out, [data, benchmark, test, init, ...tables, ...options.userTest ?? []]);
  await checkPage(options.report, [out]);

  const { model, reading, unseen } = await startOf(options, log);
  const fromTables = unseen ? undefined : await readInputs(options, reading, log);
  using calls = new TrainerCalls();
  const read = fromTables ??
    unseenInputs(
      unseen!,
      tables,
      (path, name) => userTrainer(path, calls.watch(options, name), log),
    );
  const inputs = { ...read, server: withLearner(read.server, options) };
  const { server } = inputs;
  // A trainer keeps to the budget already.
  const users = inputs.users.map(({ name, data }) => ({
    name,
    data,
    privacy: fromTables && budget,
  }));
  const settings = withCarrier(
    settingsFor(chosen, options, server),
    parametersIn(server.schema),
    users.length,
  );
  noticeMeasure(chosen, settings, log);
  if (budget) demandGain(settings);
  const plan = planFor(settings, options, { server, users: users.length, isPrivate: !!budget });
  const { rounds, regimen } = plan;
  const { workers = workersFor(inputs, settings) } = options;
  const ownData = server.benchmark ?? trainerOn(benchmark, calls.watch(options), "server", log);

  const threads = Math.max(1, Math.min(workers, navigator.hardwareConcurrency));
  const { setupMs, roundMs } = estimateRun(inputs, plan, threads);
  const estimateMs = setupMs + rounds * roundMs;
  const recorder = new Recorder(server, plan, options, out, log);
  recorder.privacy = budget;
  recorder.carrier = settings.carrier ?? "paillier";
  recorder.calls = calls;
  log(describeBackend());
  recorder.begin(users.length, { estimateMs });
  if (fromTables) recorder.cautions.check(unevenClasses, fromTables.users);
  adviseOnPrivacy(options, fromTables, parametersIn(server.schema)).forEach((line) => log(line));

  let [round, expectedEnd] = [0, performance.now() + estimateMs];
  using simulation = await simulateFederation({
    ...{
      benchmark: ownData,
      users,
      settings,
      regimen,
      model,
      seed,
      workers,
      plannedRounds: rounds,
    },
    onProgress: (progress) =>
      options.onProgress?.({ ...progress, round, leftMs: expectedEnd - performance.now() }),
  });
  const start = performance.now();
  expectedEnd = start + rounds * roundMs;
  const finish = new Finish(plan, server, model);
  let failure: string | undefined;
  try {
    for (round = 1; !finish.isReached(recorder.rounds); round++) {
      const globalModel = simulation.model;
      const result = await simulation.round();
      // Training need not give the same twice, so the check starts from what it did give.
      const trained = await simulation.trained(globalModel);
      const plain = { benchmark: ownData, users, globalModel, settings, regimen, trained };
      demandAgreement(result, errorsAgainstReference(result, plain));
      const setup = round === 1 && simulation.setupCosts;
      await recorder.add({ ...result, costs: { ...setup, ...result.costs } });
      // From here on, the measured pace replaces the estimate.
      expectedEnd = start + rounds * (performance.now() - start) / round;
    }
    recorder.converged = finish.conclude(recorder.rounds, log, !!budget);
    if (fromTables) recorder.compare(fromTables);
  } catch (error) {
    failure = error instanceof Error ? error.message : String(error);
    throw error;
  } finally {
    await recorder.finish(failure);
  }
  return recorder;
}
