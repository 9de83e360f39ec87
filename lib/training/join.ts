import { readFileWithin } from "../data/files.ts";
import { parametersIn, type Schema } from "../data/schema.ts";
import { counted } from "../data/table/messages.ts";
import { LIMITS, type TableOptions, type TableSource } from "../data/table/mod.ts";
import { InputError, RunError } from "../errors.ts";
import { learnerOf } from "../learning/built_in.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import type { LocalData } from "../learning/training.ts";
import { describeBackend } from "../math/backends/choice.ts";
import { schemaIn, type Welcome } from "../network/messages.ts";
import { runRemoteUser } from "../network/user.ts";
import type { Settings } from "../protocol/settings.ts";
import type { Scores } from "../report/training/mod.ts";
import { lopsidedClasses, smallRound } from "../weighting/entropy/cautions.ts";
import { advising, type Log } from "./advice.ts";
import { describeLearner, isOutside } from "./learner.ts";
import { checkOptions, DEFAULTS, type LogOptions, refuseOptions } from "./options.ts";
import { loadParty, type PartyOptions, serverUrl } from "./party.ts";
import { Cautions, checkOutput, saveResult } from "./record.ts";
import { loadSamples, nameOf, tableOptions, USER_OPTIONS } from "./samples.ts";
import { scoresOf } from "./scores.ts";
import { termsInWords } from "./terms.ts";
import { trainerOn, type TrainerOptions } from "./trainer.ts";

/** A user's part in a run. It needs either `data` or `load`. */
export interface JoinOptions
  extends
    PartyOptions,
    LogOptions,
    TrainerOptions,
    Omit<TableOptions, "categorical" | "categories" | "offered" | "onNotice"> {
  /** The server's address, as in `ws://192.0.2.1:9000`. */
  readonly url: string;
  /** This user's table, which needs the columns of the server's benchmark; or a trainer's path. */
  readonly data?: TableSource;
  /** Gives this user's samples, in the server's columns and scaling. */
  load?(schema: Schema): Dataset | Promise<Dataset>;
  /** The file in which the final model is saved. */
  readonly out?: string;
  /** The terms that this user insists on. Any others are the server's choice. */
  readonly terms?: Partial<Pick<Settings, "protocol" | "graph"> & { measure: string }>;
  /** Leaves after this many attempts at rounds: by default twice the announced rounds, and a few. */
  readonly maxAttempts?: number;
  /** A shorter Paillier key is refused; 2048 by default. */
  readonly minKeyBits?: number;
  /** A round of fewer users is refused; 3 by default. */
  readonly minUsers?: number;
  /** A round in which fewer shares rebuild a secret is refused; 3 by default. */
  readonly minThreshold?: number;
  /** Told of the final model before it is saved, also if the server stopped early after a round. */
  onEnd?(ending: JoinEnding): void;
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
  /** A sentence on what the model is. */
  readonly description: string;
  /** The model's scores on this user's own rows, and their number. A trainer's model has none. */
  readonly own?: { readonly rows: number; readonly metrics: Scores; readonly scoreLine: string };
}

/**
 * Takes part in a run until it ends, and gives the model. Rejects if the server stopped early, or if
 * this user refuses its terms. The example at the top of network.ts has a server with its users.
 */
export function join(options: JoinOptions): Promise<Model> {
  return advising(options, "terms", (log) => runUser(options, log));
}

/** Gives the way to this user's samples, once the server has said what they must look like. */
async function loaderOf(
  options: JoinOptions,
  log: Log,
): Promise<(schema: Schema) => LocalData | Promise<LocalData>> {
  const { data } = options;
  if (options.load) {
    refuseOptions(options, ["data", "trainer"], "with --load");
    return (schema) => options.load!(schema);
  }
  if (data === undefined) throw new InputError("a user needs its table as --data, or else --load");
  const name = nameOf(data);
  const trainer = options.trainer ? trainerOn(data, options, "user", log) : undefined;
  // Read now, so that a missing file is refused before any connection.
  const table = trainer || typeof data !== "string"
    ? data
    : { name, bytes: await readFileWithin(data, LIMITS.bytes) };
  return (schema) => {
    if (isOutside(schema) !== Boolean(trainer)) {
      throw new InputError(
        trainer
          ? "this run trains a built-in model on tables: leave out --trainer"
          : "in this run each party trains with its own program: pass --trainer COMMAND",
      );
    }
    return trainer ?? loadSamples(table, schema, tableOptions(options, USER_OPTIONS, log));
  };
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
  if (!data || model.length !== parametersIn(schema)) {
    return { schema, rounds, model, description: `${heading} has ${size}.` };
  }
  const { metrics, line } = scoresOf(model, data, schema, learnerOf(schema))!;
  const description = `${heading} is ${describeLearner(schema.learner)}, with ${size}.`;
  const own = { rows: data.rows.length, metrics, scoreLine: line };
  return { schema, rounds, model, description, own };
}

async function runUser(options: JoinOptions, log: Log): Promise<Model> {
  const { out, terms, maxAttempts, timeoutMs = DEFAULTS.join.timeoutMs } = options;
  checkOptions(options);
  if (options.trainer) refuseOptions(options, USER_OPTIONS, "with --trainer");
  const url = serverUrl(options.url);
  const { identity, roster } = await loadParty(options, "user", log);
  await checkOutput(out, [options.data, options.identity]);
  const load = await loaderOf(options, log);

  log(describeBackend());
  let data: Dataset | undefined;
  let cautions: Cautions | undefined;
  const { welcome, outcome: { model, rounds, failure } } = await runRemoteUser({
    ...{ url, identity, roster, timeoutMs, log },
    async load(welcome) {
      const loaded = await load(welcome);
      if (typeof loaded !== "function") data = loaded;
      return loaded;
    },
    minimums: {
      keyBits: options.minKeyBits ?? DEFAULTS.join.minKeyBits,
      users: options.minUsers ?? DEFAULTS.join.minUsers,
      threshold: options.minThreshold ?? DEFAULTS.join.minThreshold,
    },
    conditions: { ...terms, ...maxAttempts && { maxAttempts } },
    onTerms: (agreed) => termsInWords(agreed, roster.users.length).forEach((line) => log(line)),
    onRound(round) {
      cautions ??= new Cautions(round, log);
      if (data) {
        cautions.check(lopsidedClasses, data, nameOf(options.data ?? "this user's samples"));
      }
      cautions.check(smallRound, round.users);
    },
  });

  if (rounds > 0) {
    options.onEnd?.({ name: identity.name, ...endingOf(welcome, rounds, model, data) });
  }
  if (rounds > 0 && out !== undefined) {
    await saveResult(out, welcome, model).catch(({ message }: Error) => {
      const again = failure === undefined ? `adds --resend ${identity.name}` : "resumes";
      throw new Error(`${message}. Join again once the server ${again}, or copy its model file`);
    });
    log(`Saved the model of round ${rounds} to ${out}.`);
  }
  if (failure !== undefined) {
    throw new RunError("server-stopped", `the server stopped early: ${failure}`);
  }
  return model;
}
