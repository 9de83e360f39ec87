import { InputError } from "../mod.ts";
import { DEFAULTS, RANGES, train } from "../training.ts";
import {
  formatDuration,
  integer,
  list,
  notify,
  Progress,
  runCommand,
  text,
  withDefault,
} from "./support/mod.ts";
import { TABLE_OPTIONS } from "./support/table_options.ts";
import { BUDGET_OPTIONS, runOptions, TRAINING_OPTIONS } from "./support/training_options.ts";
import { progressInWords, runPrinter } from "./support/training_output.ts";

/** A shorter run is not worth a warning. */
const LONG_RUN_MS = 10_000;

const OPTIONS = {
  data: text("FILE", "one table to split at random, instead of a file for each user"),
  users: integer("how many users share --data", RANGES.users),
  benchmarkRows: integer(
    `rows of --data for the benchmark (default: a fifth, at most ${DEFAULTS.train.benchmarkRows})`,
    RANGES.benchmarkRows,
  ),
  testRows: integer(
    "rows of --data to hold out (default: a fifth; none with --benchmark)",
    RANGES.testRows,
  ),
  ...TRAINING_OPTIONS,
  userTest: {
    ...list("FILE", "a user's own held-out samples; once for each user, in their order"),
    parse: (path: string): string[] => [path],
  },
  ...BUDGET_OPTIONS,
  keyBits: withDefault(integer("the size of each Paillier key"), DEFAULTS.train.keyBits),
  seed: integer(
    "make the split, keys and noise repeatable, and so no secret (default: the system's randomness)",
  ),
  workers: integer(
    "threads; 0 for the main one alone (default: one a core, but 0 for a huge table)",
    RANGES.workers,
  ),
  ...TABLE_OPTIONS,
};

export function main(): Promise<never> {
  return runCommand({
    name: "train",
    summary: "Trains a model by secure weighted aggregation, with every party on this machine.",
    usage: [
      "",
      "--benchmark FILE [OPTIONS] USER_FILE...",
      "--data FILE --users N [OPTIONS]",
      "--trainer COMMAND --init FILE.npy --benchmark DATA [OPTIONS] USER_DATA...",
    ],
    options: OPTIONS,
    maxPositionals: Infinity,
    notes: "With no files it runs a short demonstration. Tables may be text or Excel workbooks.\n" +
      "The encryption is real, but one process holds every file, and 1024-bit keys are for trials.\n" +
      "A real deployment uses `serve` and `join`, with 2048-bit keys. See docs/training.md.",
  }, async (values, paths) => {
    if (paths.length > 0 && values.users !== undefined) {
      throw new InputError("give either --data FILE --users N or a file for each user, not both");
    }
    const [printer, progress] = [runPrinter(values.json), new Progress()];
    let rounds = 0;
    await train({
      ...runOptions(values),
      ...printer,
      users: values.users ?? paths,
      onBegin(beginning) {
        printer.onBegin(beginning);
        rounds = beginning.rounds;
        const { estimateMs = 0 } = beginning;
        if (estimateMs <= LONG_RUN_MS) return;
        const besides = values.trainer ? ", besides the trainers' time" : "";
        notify(
          `This will take about ${formatDuration(Number(estimateMs.toPrecision(2)))}${besides}.`,
        );
      },
      onProgress(now) {
        const { round, step, leftMs = 0 } = now;
        const where = round === 0 ? step : `Round ${round} of ${rounds}: ${step}`;
        const left = leftMs > 0 ? `, about ${formatDuration(leftMs)} left` : "";
        progress.update(`${where}, ${progressInWords(now)}${left}`);
      },
    });
  });
}

if (import.meta.main) await main();
