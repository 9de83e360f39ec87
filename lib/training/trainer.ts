/**
 * A party's own program or function does its training. docs/pytorch.md has the contract.
 *
 * The command and the data's path come from this party's options, and the other two paths are made
 * here. Of all that a server sends, only the numbers in MODEL.npy reach the program.
 * @module
 */
import { join } from "node:path";
import * as v from "valibot";
import { encodeNpy, readNpy } from "../data/npy.ts";
import { InputError } from "../errors.ts";
import type { Model } from "../learning/dataset.ts";
import { MAX_SAMPLES } from "../learning/limits.ts";
import { isNumbers } from "../learning/checks.ts";
import { type LocalTraining, TrainingFailed } from "../learning/training.ts";
import type { Log } from "./advice.ts";
import { DEFAULTS } from "./options.ts";
import { atEnd, runProgram } from "./program.ts";

/**
 * Trains for one round from `start`, on what the party gave as its data. `samples` says how many it
 * used, and is 1 if left out. If it throws, the party sits out the round, and no other learns why.
 */
export type TrainerFunction = (start: Model, data: string) =>
  | { readonly model: Model; readonly samples?: number }
  | Promise<{ readonly model: Model; readonly samples?: number }>;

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

const SHOWN_LINES = 20;
const SHOWN_METRICS = 12;

const Line = v.pipe(
  v.string(),
  v.startsWith("{"),
  v.parseJson(),
  v.record(v.string(), v.unknown()),
);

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

/** The last line of the output that is a JSON object. Its metrics may be flat, or under "metrics". */
export function reportIn(stdout: string): { samples?: number; metrics: string[] } {
  const objects = stdout.split(/[\r\n]/).map((line) =>
    // Python writes a loss that has diverged in a way that JSON does not allow.
    v.safeParse(Line, line.trim().replace(/(?<=[:,[]\s*)(NaN|-?Infinity)(?=\s*[,}\]])/g, '"$1"'))
  );
  const { samples, metrics, ...rest } = objects.findLast((line) => line.success)?.output ?? {};
  checkSamples(samples);
  const shown = (value: unknown): string =>
    typeof value === "number" ? String(Number(value.toPrecision(6))) : JSON.stringify(value);
  const entries = Object.entries({ ...rest, ...typeof metrics === "object" && metrics });
  return {
    samples,
    metrics: entries.slice(0, SHOWN_METRICS).map(([name, value]) =>
      `${name} ${shown(value)}`.slice(0, 80)
    ),
  };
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

/** What the command prints is logged here, and goes nowhere else. */
function byCommand(command: readonly string[], timeoutMs: number, log: Log): TrainerFunction {
  return async (start, data) => {
    const folder = Deno.makeTempDirSync({ prefix: "trainer-" });
    using _ = atEnd(() => Deno.removeSync(folder, { recursive: true }));
    const [given, out] = [join(folder, "model.npy"), join(folder, "out.npy")];
    await Deno.writeFile(given, encodeNpy(start));
    const words = [...command, given, data, out];
    const { failure, stdout, stderr } = await runProgram(words, timeoutMs / 1000);
    try {
      if (failure) throw new Error(failure);
      const model = await modelAt(out, start.length);
      const { samples, metrics } = reportIn(stdout);
      if (metrics.length > 0) log(`the trainer on ${data}: ${metrics.join(", ")}`);
      return { model, samples };
    } catch (error) {
      throw new ProgramFailure((error as Error).message, stderr.trim() || stdout);
    }
  };
}

/** Trains on `data` by the party's command or function. Why it failed is logged, and stays here. */
export function trainerOn(
  data: unknown,
  { trainer, trainerTimeoutMs = DEFAULTS.trainerTimeoutMs }: TrainerOptions,
  role: "server" | "user",
  log: Log,
): LocalTraining {
  if (typeof data !== "string") {
    throw new InputError("--trainer is handed each party's data unread: give it as a path or name");
  }
  const train = typeof trainer === "function"
    ? trainer
    : byCommand(typeof trainer === "string" ? wordsOf(trainer) : trainer!, trainerTimeoutMs, log);
  let warned = role === "server";
  return async (start) => {
    try {
      const { model, samples } = await train([...start], data);
      if (!isNumbers(model) || model.length !== start.length) {
        throw new Error(`its model is not ${start.length} finite numbers`);
      }
      checkSamples(samples);
      if (samples === undefined && !warned) {
        warned = true;
        log(`notice: the trainer on ${data} printed no "samples", so it counts as 1`);
      }
      return { model: Array.from(model), samples: samples ?? 1 };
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
