import { extname } from "node:path";
import { writeFileAtomic } from "../data/files.ts";
import { outlineOf } from "../data/history.ts";
import { parametersIn, type Schema } from "../data/schema.ts";
import { counted } from "../data/table/messages.ts";
import type { TableOptions, TableSource } from "../data/table/mod.ts";
import { RunError } from "../errors.ts";
import { learnerOf } from "../learning/built_in.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import { describeBackend } from "../math/backends/choice.ts";
import type { Agreement, Conditions } from "../network/consent.ts";
import { schemaIn, type Welcome } from "../network/messages.ts";
import { runRemoteUser } from "../network/user.ts";
import type { Budget } from "../privacy/accountant.ts";
import { demandGain } from "../privacy/site.ts";
import type { Settings } from "../protocol/settings.ts";
import { checkPage, type Comparison, type Scores, sitePage } from "../report/training/mod.ts";
import { lopsidedClasses, smallRound } from "../weighting/entropy/cautions.ts";
import { advising, type Log, type LogOptions } from "./advice.ts";
import type { BudgetOptions } from "./budget.ts";
import { checkOptions, DEFAULTS, refuseOptions } from "./defaults.ts";
import { holdsEarlierModel } from "./earlier_model.ts";
import { LastUpload } from "./last_upload.ts";
import { describeLearner } from "./learner.ts";
import { OwnRows } from "./own_rows.ts";
import { loadParty, type PartyOptions, serverUrl } from "./party.ts";
import { Cautions, checkOutput, saveResult } from "./record.ts";
import { USER_OPTIONS } from "./samples.ts";
import { scoresOf } from "./scores.ts";
import { settingsFor } from "./settings.ts";
import { openHeldOut, SiteRecord } from "./site_record.ts";
import { termsInWords } from "./terms.ts";
import type { TrainerCall, TrainerOptions } from "./trainer.ts";

/** A user's part in a run. It needs either `data` or `load`. */
export interface JoinOptions
  extends
    PartyOptions,
    LogOptions,
    TrainerOptions,
    BudgetOptions,
    Omit<TableOptions, "categorical" | "categories" | "classes" | "offered" | "onNotice"> {
  /** The server's address, as in `ws://192.0.2.1:9000`. */
  readonly url: string;
  /** This user's table, which needs the columns of the server's benchmark; or a trainer's path. */
  readonly data?: TableSource;
  /** Gives this user's samples, in the server's columns and scaling. */
  load?(schema: Schema): Dataset | Promise<Dataset>;
  /** This user's held-out table. It is scored after the run, and nothing of it is sent. */
  readonly test?: TableSource;
  /** The file for an offline HTML page of this user's weights and scores. */
  readonly report?: string;
  /**
   * The file in which the final model is saved. If the server stops early, and the file may hold a
   * later model, a name like `model.round-2.json` is used instead.
   */
  readonly out?: string;
  /** The terms that this user insists on. Any others are the server's choice. */
  readonly terms?: Partial<Pick<Settings, "protocol" | "graph"> & { measure: string }>;
  /** Refuses every term that is weaker than the defaults of `serve`, unless an option allows it. */
  readonly strict?: boolean;
  /**
   * With `epsilon`, the file that keeps what this data set has spent over all runs. If `identity` is
   * the file `NAME.key`, this is by default `NAME.ledger.json` beside it.
   */
  readonly ledger?: string;
  /** Leaves after this many attempts at rounds: by default twice the announced rounds, and a few. */
  readonly maxAttempts?: number;
  /** A shorter Paillier key is refused; 2048 by default. */
  readonly minKeyBits?: number;
  /** A round of fewer users is refused; 3 by default. */
  readonly minUsers?: number;
  /** A round in which fewer shares rebuild a secret is refused; 3 by default. */
  readonly minThreshold?: number;
  /** Called for each piece of a large model that comes, and of an update that goes. */
  onProgress?(progress: JoinProgress): void;
  /** Told of the final model before it is saved, also if the server stopped early after a round. */
  onEnd?(ending: JoinEnding): void;
}

/** How far a large vector has travelled. */
export interface JoinProgress {
  /** The round under way. It is absent while the final model comes. */
  readonly round?: number;
  /** The `model` comes from the server, and the `update` goes there. */
  readonly of: "model" | "update";
  /** The pieces that have crossed. */
  readonly part: number;
  /** The pieces that there are. */
  readonly parts: number;
}

/** What a user has at the end of a run. */
export interface JoinEnding {
  /** This user's name on the roster. */
  readonly name: string;
  /** The server's columns, scaling and learner. */
  readonly schema: Schema;
  /** How many rounds were finished. */
  readonly rounds: number;
  /** The last round's model. */
  readonly model: Model;
  /** How updates travelled. A user who is only handed the finished model is not told. */
  readonly carrier?: Settings["carrier"];
  /** With a budget, what this user's data has spent in all runs so far. */
  readonly privacy?: Budget;
  /** A sentence on what the model is. */
  readonly description: string;
  /** The model's scores on this user's own rows, and their number. A trainer's model has none. */
  readonly own?: { readonly rows: number; readonly metrics: Scores; readonly scoreLine: string };
  /** With `test`, the model beside one trained on this user's rows alone. */
  readonly comparison?: Comparison;
}

/**
 * Takes part in a run until it ends, and gives the model. Rejects if the server stopped early, or if
 * this user refuses its terms. The example at the top of network.ts has a server with its users.
 */
export function join(options: JoinOptions): Promise<Model> {
  return advising(options, "terms", (log) => runUser(options, log));
}

function endingOf(
  welcome: Welcome,
  rounds: number,
  model: Model,
  data: Dataset | undefined,
): Omit<JoinEnding, "name"> {
  const schema = schemaIn(welcome);
  const [heading, size] = [
    `The model after ${counted(rounds, "round")}`,
    counted(model.length, "parameter"),
  ];
  // A program's server may train another learner than its schema names.
  if (!data?.rows.length || model.length !== parametersIn(schema)) {
    return { schema, rounds, model, description: `${heading} has ${size}.` };
  }
  const { metrics, line } = scoresOf(model, data, schema, learnerOf(schema))!;
  const description = `${heading} is ${describeLearner(schema.learner)}, with ${size}.`;
  const own = { rows: data.rows.length, metrics, scoreLine: line };
  return { schema, rounds, model, description, own };
}

/** What the user insists on. A budget holds under `gain` alone. */
function conditionsOf({ terms = {}, strict, epsilon, maxAttempts }: JoinOptions): Conditions {
  const { protocol, measure, serve: { graph } } = DEFAULTS;
  if (epsilon !== undefined) demandGain({ measure: terms.measure ?? measure });
  return {
    protocol: terms.protocol ?? (strict ? protocol : undefined),
    measure: terms.measure ?? (strict || epsilon !== undefined ? measure : undefined),
    graph: terms.graph ?? (strict ? graph : undefined),
    roundsAnnounced: strict,
    usualBounds: strict,
    maxAttempts,
  };
}

const UNSIGNED_BRIEF =
  "warning: users do not sign the columns and scaling in this round, as happens when the server or a " +
  "user runs an older release. A server that tells the others another scaling can then read this " +
  "user's update; --strict refuses it";

async function runUser(options: JoinOptions, log: Log): Promise<Model> {
  const { out, report, timeoutMs = DEFAULTS.join.timeoutMs } = options;
  checkOptions(options);
  if (options.trainer) {
    refuseOptions(options, [...USER_OPTIONS, "maxRows", "test"], "with --trainer");
  }
  const [url, conditions] = [serverUrl(options.url), conditionsOf(options)];
  const { identity, roster } = await loadParty(options, "user", log);
  await checkOutput(out, [options.data, options.test, options.identity]);
  await checkPage(report, [out, options.ledger]);
  const [heldOut, record] = [await openHeldOut(options, log), new SiteRecord(log)];
  const watched = { ...options, onTrained: (call: TrainerCall): void => record.trained(call) };
  using own = await OwnRows.open(watched, log);

  const source = options.trainer
    ? `${roster.server.signingKey.toHex()} ${options.data}`
    : undefined;
  // A ledger keeps the model itself, and so sends the same one again.
  const last = typeof options.identity === "string" && !own.ledger
    ? new LastUpload(options.identity, source, log)
    : undefined;

  log(describeBackend());
  let agreed: Agreement | undefined;
  let cautions: Cautions | undefined;
  let wasSigned = true;
  const passed: number[][] = [];
  const { welcome, outcome: { model, rounds, failure } } = await runRemoteUser({
    ...{ url, identity, roster, timeoutMs, conditions, log },
    load: (welcome) => own.load(welcome).then((site) => last?.guard(site) ?? site),
    onWelcome(welcome) {
      own.hear(welcome);
      last?.expectRepeat(undefined);
    },
    times: own.ledger ? "none" : "rounded",
    minimums: {
      keyBits: options.minKeyBits ?? DEFAULTS.join.minKeyBits,
      users: options.minUsers ?? DEFAULTS.join.minUsers,
      threshold: options.minThreshold ?? DEFAULTS.join.minThreshold,
      signedBrief: options.strict,
    },
    onTerms: (agreement) =>
      termsInWords(agreed = agreement, roster.users.length, own.ledger !== undefined).forEach((
        line,
      ) => log(line)),
    // A party's clock leaves out its wait for a trainer. With a budget, it states no time at all.
    wrap: (handle) => async (request) => {
      const { reply, ms } = await handle(request);
      return { reply, ms: own.ledger ? ms : ms + record.takeTrainerMs() };
    },
    onWeight: (weight) => record.weigh(weight),
    onPassage: options.onProgress,
    onModel(model) {
      record.startedFrom(model);
      if (out !== undefined) passed.push(outlineOf(model));
    },
    onRepeat: (round) => last?.expectRepeat(round),
    beforeUpload: (upload) => last?.vet(upload),
    onRound(round, number) {
      record.enter(number);
      if (wasSigned && !round.briefSigned) log(UNSIGNED_BRIEF);
      wasSigned = round.briefSigned;
      if (!cautions) own.warnIfTooSmall(round.users, agreed!.benchmarkSamples);
      cautions ??= new Cautions(round, log);
      if (own.data) cautions.check(lopsidedClasses, own.data, own.name);
      cautions.check(smallRound, round.users);
    },
  }).catch((error) => {
    throw own.explain(last?.explain(error) ?? error);
  }).finally(() => own.tellSpent());

  if (failure === undefined) await Promise.all([own.finish(), last?.forget()]);
  const { name } = identity;
  const ending = endingOf(welcome, rounds, model, own.data);
  let judged: ReturnType<SiteRecord["judge"]> | undefined;
  let unread: unknown;
  if (rounds > 0 && heldOut && !ending.own) {
    log("notice: this user cannot train the run's model alone, so --test is not scored");
  } else if (rounds > 0 && heldOut) {
    const { schema } = ending;
    // A user who is only handed the finished model hears no settings.
    const settings = agreed?.settings ?? settingsFor({}, {}, { schema: { label: "", ...schema } });
    const recipe = { ...settings, learner: schema.learner, regimen: welcome.regimen };
    // A fault in the held-out rows must not cost the user its model.
    const test = await heldOut(schema).catch((error) => void (unread = error));
    judged = test && record.judge({ name, data: own.data!, test }, { ...ending, recipe });
  }
  if (rounds > 0) {
    const privacy = own.ledger?.spent;
    const compared = judged && { comparison: judged.comparison };
    const carried = agreed && { carrier: agreed.settings.carrier ?? "paillier" };
    options.onEnd?.({ name, ...ending, ...carried, ...compared, ...privacy && { privacy } });
  }
  if (rounds > 0 && out !== undefined) {
    const isFree = failure === undefined ||
      await holdsEarlierModel(out, [...passed, outlineOf(model)]);
    const stem = out.slice(0, out.length - extname(out).length);
    const path = isFree ? out : `${stem}.round-${rounds}${extname(out)}`;
    if (!isFree) log(`notice: ${out} may hold a later model, and stays as it is`);
    await saveResult(path, schemaIn(welcome), model, options).catch(({ message }: Error) => {
      const again = failure === undefined ? `adds --resend ${identity.name}` : "resumes";
      throw new Error(`${message}. Join again once the server ${again}, or copy its model file`);
    });
    log(`Saved the model of round ${rounds} to ${path}.`);
  }
  if (report !== undefined) {
    const description = rounds > 0 ? [ending.description] : [];
    if (ending.own && rounds > 0) {
      description.push(
        `On the ${
          counted(ending.own.rows, "row")
        } that it was trained on here: ${ending.own.scoreLine}.`,
      );
    }
    const page = { name, description, rounds: record.rounds(rounds), failure, ...judged };
    await writeFileAtomic(report, await sitePage(page));
    log(`Saved the report to ${report}.`);
  }
  if (failure !== undefined) {
    throw new RunError("server-stopped", `the server stopped early: ${failure}`);
  }
  if (unread) throw unread;
  return model;
}
