/**
 * What `train`, `serve` and `join` print of a run.
 *
 * @module
 */
import type { Schema } from "../../data.ts";
import type { Comparison, RunOptions, RunProgress, ScoredRound, Scores } from "../../training.ts";
import { alignColumns, notify, print, printable } from "./terminal.ts";

/** A longer model is left out of `--json`, where it would take 20 bytes a parameter. `--out` has it. */
const MOST_PRINTED_PARAMETERS = 100_000;

export function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

/** How many users are through an exchange, and how far a large model and their updates have come. */
export function progressInWords({ done, total, transfer }: RunProgress): string {
  const moved = transfer &&
    ` (model ${percent(transfer.model)} sent, updates ${percent(transfer.update)} received)`;
  return `${done} of ${total} users${moved ?? ""}`;
}

/** Prints `results` for `--json`, after what says how to read a model's parameters. */
export function printJson({ features, learner, target }: Schema, results: object): void {
  const layout = learner?.name === "outside" ? { learner } : { features, learner, target };
  const unlessLarge = (name: string, value: unknown): unknown =>
    name === "model" && Array.isArray(value) && value.length > MOST_PRINTED_PARAMETERS
      ? undefined
      : value;
  print(printable(JSON.stringify({ ...layout, ...results }, unlessLarge)));
}

/** Prints rounds as they finish. With `json`, stdout is the JSON's alone, and gets it at the end. */
export function runPrinter(
  json: boolean,
): Required<Pick<RunOptions, "onBegin" | "onRound" | "onEnd">> {
  const say = (line: string): void => (json ? notify : print)(printable(line));
  return {
    onBegin: ({ description }) => description.forEach(say),
    onRound({ round, scoreLine, users, caveat }): void {
      const heading = printable(`Round ${round}${scoreLine ? `: ${scoreLine}` : ""}`);
      if (json) notify(heading);
      else print(`\n${[heading, ...userTable(users)].join("\n  ")}`);
      if (caveat) say(caveat);
    },
    onEnd(
      { schema, carrier, rounds, converged, privacy, baselines, saved: { out, report } },
    ): void {
      if (baselines) {
        ["", ...comparisonLines([baselines.benchmark, ...baselines.users])].forEach(say);
      }
      if (json) printJson(schema, { carrier, rounds, converged, privacy, baselines });
      else if (out ?? report) print("");
      if (out) say(`Saved the model of round ${rounds.length} to ${out}.`);
      if (report) say(`Saved the report to ${report}.`);
    },
  };
}

function userTable(users: ScoredRound["users"]): string[] {
  const score = users.some(({ level }) => level !== undefined) ? "level" : "entropy";
  return alignColumns([
    ["user", "samples", score, "weight", "status"],
    ...users.map(({ name, samples, entropy, level, weight, status }) => [
      name,
      String(samples),
      level?.toString() ?? entropy?.toFixed(4) ?? "-",
      weight > 0 && weight < 1e-4 ? weight.toExponential(0) : weight.toFixed(4),
      status,
    ]),
  ], "lrrrl");
}

const SCORE_NAMES = {
  accuracy: "accuracy",
  balancedAccuracy: "balanced accuracy",
  auc: "AUC",
  loss: "loss",
  r2: "R²",
  rmse: "RMSE",
};

function scoresIn({ shared }: Comparison): [key: string, name: string][] {
  return Object.entries(SCORE_NAMES).filter(([key]) => key in shared);
}

/** One site's scores of each round and of its model alone, and the verdict. */
export function siteLines(comparison: Comparison): string[] {
  const { rows, byRound = [], alone, sentence } = comparison;
  const scores = scoresIn(comparison);
  const cells = (of: Scores): string[] => scores.map(([key]) => of[key]?.toFixed(4) ?? "-");
  const table = alignColumns([
    ["model", ...scores.map(([, name]) => name)],
    ...byRound.flatMap((of, i) => of ? [[`shared, round ${i + 1}`, ...cells(of)]] : []),
    ["this site alone", ...cells(alone)],
  ], `l${"r".repeat(scores.length)}`);
  const heading = `On this user's ${rows} held-out row${rows === 1 ? "" : "s"}:`;
  return [heading, ...table.map((line) => `  ${line}`), sentence];
}

/** A row for each party, and the verdict in words for those whose held-out rows are their own. */
function comparisonLines(comparisons: readonly Comparison[]): string[] {
  const scores = scoresIn(comparisons[0]);
  const table = alignColumns([
    ["party", "rows", ...scores.map(([, name]) => name), "joining"],
    ...comparisons.map(({ name, rows, alone, shared, verdict, converged }) => [
      name,
      String(rows),
      ...scores.map(([key]) => [alone, shared].map((of) => of[key]?.toFixed(4) ?? "-").join(" → ")),
      converged ? verdict : `${verdict} *`,
    ]),
  ], `lr${"r".repeat(scores.length)}l`);
  const notes = [
    "The verdict rests on the loss, and is unclear where chance could explain the difference.",
    ...comparisons.some(({ converged }) => !converged) ? ["* Alone, it had not converged."] : [],
    ...comparisons.filter(({ byRound }) => byRound).map((one) => `${one.name}: ${one.sentence}`),
  ];
  return [
    "On held-out rows, each party's model trained alone → the shared model:",
    ...[...table, ...notes].map((line) => `  ${line}`),
  ];
}
