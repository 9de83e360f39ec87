/**
 * A party's own program or function does its training. docs/reference.md has the contract.
 *
 * The command and the data's path come from this party's options, and the other two paths are made
 * here. Of all that a server sends, only numbers reach the program: MODEL.npy, and those of
 * a {@link TrainerTurn}.
 * @module
 */
import { join } from "node:path";
import * as v from "valibot";
import { readNpy, writeNpy } from "../data/npy.ts";
import { InputError } from "../errors.ts";
import type { Model } from "../learning/dataset.ts";
import { MAX_SAMPLES } from "../learning/limits.ts";
import { isNumbers } from "../learning/checks.ts";
import { type Course, type LocalTraining, TrainingFailed } from "../learning/training.ts";
import { sum } from "../learning/vectors.ts";
import type { PrivateRows } from "../privacy/site.ts";
import type { Scores } from "../report/training/mod.ts";
import type { Log } from "./advice.ts";
import { DEFAULTS } from "./defaults.ts";
import { runProgram } from "./program.ts";
import { cannotWrite, discard, type Scratch } from "./scratch.ts";
import { dominantEntry, mostlyCut } from "./trainer_warnings.ts";

/** What a trainer may spend of its user's privacy budget in one call. */
export interface PrivacyShare {
  /**
   * The sum of steps / multiplier², over its noisy steps, must not exceed the square of this. It is 0
   * in the one call that only asks for `samples`, whose model is thrown away.
   */
  readonly mu: number;
  /** The noisy number of rows, to use wherever the true one would go. It is 0 while `mu` is. */
  readonly samples: number;
}

/** What a trainer is told in one call. A command finds it in its environment. */
export interface TrainerTurn {
  /** The round's number, from 1. */
  readonly round: number;
  /**
   * The median user's number of samples, so that the server can take as many steps as that user. Only
   * the server's trainer is told it, and not before users have stated theirs in a round.
   */
  readonly medianSamples?: number;
  /** A folder for this party alone, which lasts until the run ends. It is made when this is read. */
  readonly folder: string;
  /** Only under a privacy budget. */
  readonly share?: PrivacyShare;
}

/** What a trainer gives. */
export interface TrainerResult {
  /** The trained model. */
  readonly model: Model;
  /** How many samples it used; 1 if left out. */
  readonly samples?: number;
  /** Under a budget, its noisy steps, in the form of Opacus's `accountant.history`. */
  readonly spent?: readonly (readonly [multiplier: number, sampleRate: number, steps: number])[];
  /** Its own scores by name, for the report. They are sent nowhere. */
  readonly metrics?: Scores;
}

/**
 * Trains for one round from `start`, on what the party gave as its data. If it throws, the party sits
 * out the round, and no other learns why.
 */
export type TrainerFunction = (
  start: Model,
  data: string,
  turn: TrainerTurn,
) => TrainerResult | Promise<TrainerResult>;

/** Training outside this library, on data that it never reads. */
export interface TrainerOptions {
  /**
   * A command, as text or as its words, which is run each round as `COMMAND MODEL.npy DATA OUT.npy`;
   * or a function. While a command runs, a signal to stop ends this process and the command with it.
   */
  readonly trainer?: string | readonly string[] | TrainerFunction;
  /** A command that takes longer is stopped; 600 s by default. */
  readonly trainerTimeoutMs?: number;
}

/** One call of a trainer that gave a model. */
export interface TrainerCall {
  /** How long the party waited for it. */
  readonly ms: number;
  readonly metrics: Scores;
}

export interface WatchedTrainer extends TrainerOptions {
  readonly scratch: Scratch;
  onTrained?(call: TrainerCall): void;
}

type Role = "server" | "user";

const SHOWN_LINES = 20;
const SHOWN_METRICS = 12;
/** How often a warning about the step is given: enough to show that it lasts past the first round. */
const MOST_WARNINGS = 3;

const Line = v.pipe(v.string(), v.parseJson(), v.record(v.string(), v.unknown()));

/** Cuts at blanks outside quotation marks. Nothing else is special, and nothing is expanded. */
export function wordsOf(command: string): string[] {
  const word = /(?:[^\s"']|"[^"]*"|'[^']*')+/g;
  if (command.replace(word, "").trim() !== "") {
    throw new InputError("--trainer has a quotation mark that is never closed");
  }
  const words = (command.match(word) ?? []).map((text) =>
    text.replace(/"([^"]*)"|'([^']*)'/g, "$1$2")
  );
  if (!words[0]) throw new InputError("--trainer needs a command");
  return words;
}

function checkSamples(samples: unknown): asserts samples is number | undefined {
  const isCount = Number.isInteger(samples) && +samples! >= 1 && +samples! <= MAX_SAMPLES;
  if (samples === undefined || isCount) return;
  throw new InputError(`its "samples" is not a whole number from 1 to ${MAX_SAMPLES}`);
}

/** What a command says in the last line of its output that is a JSON object. */
export class Report {
  /** From the last such line that has it, as a logger may print JSON too. */
  samples: unknown;
  spent: unknown;
  /** They may be flat, or under "metrics". */
  metrics: [string, unknown][] = [];

  hear(line: string): void {
    if (!line.trimStart().startsWith("{")) return;
    // Python writes a loss that has diverged in a way that JSON does not allow.
    const mended = line.trim().replace(/([:,[]\s*)(NaN|-?Infinity)(?=\s*[,}\]])/g, '$1"$2"');
    const { success, output } = v.safeParse(Line, mended);
    if (!success) return;
    const { samples = this.samples, spent, metrics, ...rest } = output;
    const entries = Object.entries({ ...rest, ...typeof metrics === "object" && metrics });
    [this.samples, this.spent, this.metrics] = [samples, spent, entries.slice(0, SHOWN_METRICS)];
  }
}

function shown([name, value]: [string, unknown]): string {
  const text = typeof value === "number" ? Number(value.toPrecision(6)) : JSON.stringify(value);
  return `${name} ${text}`.slice(0, 80);
}

/** The metrics that can be plotted. */
function numbersAmong(metrics: object): Scores {
  const numbers = Object.entries(metrics).filter(([, value]) => Number.isFinite(value));
  return Object.fromEntries(numbers.slice(0, SHOWN_METRICS));
}

/** The call that only counts has no noise, so nothing may turn on its model. */
function onlyCounts(share: PrivacyShare | undefined): boolean {
  return share?.mu === 0;
}

async function modelAt(path: string, length: number): Promise<Model> {
  const written = await Deno.stat(path).catch(() => undefined);
  if (!written?.isFile) throw new InputError("it wrote no file at OUT.npy, its last argument");
  const model = await readNpy(path, "OUT.npy");
  if (model.length === length) return model;
  throw new InputError(`OUT.npy has ${model.length} parameters, but MODEL.npy has ${length}`);
}

/** A program's failure, with the end of what it printed. */
class ProgramFailure extends Error {
  constructor(message: string, readonly output: string) {
    super(message);
  }
}

/** Until the median is known, the server's command inherits any guess of its operator's. */
function environmentOf(
  { round, medianSamples, folder, share }: TrainerTurn,
  role: Role,
): Record<string, string> {
  return {
    SWA_ROUND: String(round),
    SWA_FOLDER: folder,
    ...role === "user" && { SWA_MEDIAN_SAMPLES: "" },
    ...medianSamples && { SWA_MEDIAN_SAMPLES: String(medianSamples) },
    ...share && { SWA_PRIVACY: JSON.stringify(share) },
  };
}

/** What the command prints is logged here, and goes nowhere else. */
function byCommand(
  command: readonly string[],
  timeoutMs: number,
  folderFor: (name: string) => string,
  role: Role,
  log: Log,
): TrainerFunction {
  return async (start, data, turn) => {
    const folder = folderFor("call");
    using _ = { [Symbol.dispose]: (): void => discard(folder) };
    const [given, out] = [join(folder, "model.npy"), join(folder, "out.npy")];
    await writeNpy(given, start).catch((error) => {
      throw cannotWrite(error);
    });
    const report = new Report();
    const { failure, stdout, stderr } = await runProgram(
      [...command, given, data, out],
      timeoutMs / 1000,
      { env: environmentOf(turn, role), onLine: (line) => report.hear(line) },
    );
    try {
      if (failure) throw new Error(failure);
      const model = onlyCounts(turn.share) ? start : await modelAt(out, start.length);
      const { samples, spent, metrics } = report;
      if (metrics.length > 0) log(`the trainer on ${data}: ${metrics.map(shown).join(", ")}`);
      return {
        model,
        samples: samples as TrainerResult["samples"],
        spent: spent as TrainerResult["spent"],
        metrics: numbersAmong(Object.fromEntries(metrics)),
      };
    } catch (error) {
      throw new ProgramFailure((error as Error).message, stderr.trim() || stdout);
    }
  };
}

const positive = v.pipe(v.number(), v.finite(), v.gtValue(0));
const Spent = v.array(
  v.tuple([positive, v.number(), v.pipe(v.number(), v.safeInteger(), v.minValue(0))]),
);

/** Steps on a sample of the rows get no credit for that, as the server sees the result of every round. */
function checkSpent(spent: unknown, mu: number): void {
  if (!v.is(Spent, spent) || spent.length === 0) {
    throw new Error(
      'under a budget it must report "spent": [[noise multiplier, sample rate, steps], …]',
    );
  }
  const squared = sum(spent.map(([multiplier, , steps]) => steps / multiplier ** 2));
  if (squared <= mu ** 2) return;
  throw new Error(
    `it spent μ = ${Math.sqrt(squared)}, above its share of ${mu}, so its model is not used`,
  );
}

/** A trainer's part of the {@link Course}. */
type Asked = Pick<Course, "round" | "medianSamples" | "radius">;

/** Runs the party's command or function on `data`. Why it failed is logged, and stays here. */
function checkedTrainer(
  data: unknown,
  { trainer, trainerTimeoutMs = DEFAULTS.trainerTimeoutMs, scratch, onTrained }: WatchedTrainer,
  role: Role,
  log: Log,
): (start: Model, asked: Asked, share?: PrivacyShare) => Promise<TrainerResult> {
  if (typeof data !== "string") {
    throw new InputError("--trainer is handed each party's data unread: give it as a path or name");
  }
  const folderFor = scratch.forParty();
  const isFunction = typeof trainer === "function";
  const train = typeof trainer === "function" ? trainer : byCommand(
    typeof trainer === "string" ? wordsOf(trainer) : trainer!,
    trainerTimeoutMs,
    folderFor,
    role,
    log,
  );
  // A function may change an array that it is given, or has given.
  const apart = (model: Model): Model => isFunction ? Array.from(model) : model;
  let warnings = 0;
  function judgeStep(start: Model, trained: Model, radius: number | undefined): void {
    if (warnings === MOST_WARNINGS) return;
    const warning = role === "server"
      ? dominantEntry(start, trained)
      : radius && mostlyCut(start, trained, radius);
    if (!warning) return;
    warnings++;
    log(`warning: the trainer on ${data}: ${warning}`);
  }
  return async (start, { round, medianSamples, radius }, share) => {
    const turn = {
      round,
      ...medianSamples && { medianSamples },
      ...share && { share },
      get folder(): string {
        // What the call without noise leaves behind must not reach a round.
        return folderFor(onlyCounts(share) ? "count" : "own");
      },
    };
    try {
      // What a function computes before it returns is on the party's own clock.
      const [result, since] = [train(apart(start), data, turn), performance.now()];
      const { model, samples, spent, metrics } = await result;
      const ms = result instanceof Promise ? performance.now() - since : 0;
      const counting = onlyCounts(share);
      if (!counting && (!isNumbers(model) || model.length !== start.length)) {
        throw new Error(`its model is not ${start.length} finite numbers`);
      }
      // Under a budget no refusal may turn on the count, be it none or too many.
      if (!share) checkSamples(samples);
      if (counting && !(Number.isInteger(samples) && samples! >= 0)) {
        throw new Error('under a budget it must report "samples"');
      }
      if (share?.mu) checkSpent(spent, share.mu);
      onTrained?.({ ms, metrics: numbersAmong(metrics ?? {}) });
      if (!counting) judgeStep(start, model, radius);
      return { model: counting ? start : apart(model), samples };
    } catch (error) {
      log(`the trainer on ${data} failed: ${error instanceof Error ? error.message : error}`);
      const lines = error instanceof ProgramFailure ? error.output.split(/[\r\n]+/) : [];
      for (const line of lines.filter(Boolean).slice(-SHOWN_LINES)) {
        log(`  | ${line.slice(0, 500)}`);
      }
      throw new TrainingFailed(`the trainer on ${data} failed`, { cause: error });
    }
  };
}

/** The training of a party without a budget. */
export function trainerOn(
  data: unknown,
  options: WatchedTrainer,
  role: Role,
  log: Log,
): LocalTraining {
  const train = checkedTrainer(data, options, role, log);
  let warned = role === "server";
  return async (start, course) => {
    const { model, samples } = await train(start, course);
    if (samples === undefined && !warned) {
      warned = true;
      log(`notice: the trainer on ${data} printed no "samples", so it counts as 1`);
    }
    return { model, samples: samples ?? 1 };
  };
}

/** The rows of a user with a budget, whose trainer adds the noise and is taken at its word. */
export function privateTrainerOn(data: unknown, options: WatchedTrainer, log: Log): PrivateRows {
  const train = checkedTrainer(data, options, "user", log);
  return {
    // From zeros, as a start of the server's choosing could make the trainer fail on one row.
    count: async (parameters) =>
      Math.min(
        MAX_SAMPLES,
        (await train(new Array<number>(parameters).fill(0), { round: 1 }, { mu: 0, samples: 0 }))
          .samples!,
      ),
    train: async (start, course, { rho, samples }) =>
      (await train(start, course, { mu: Math.sqrt(2 * rho), samples })).model,
    paceOf: () => undefined,
  };
}
