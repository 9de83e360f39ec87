import { formatNumber, formatPercent, sum } from "../statistics.ts";
import type { Table } from "../table.ts";
import { counted } from "../../data/table/messages.ts";
import type { Costs, StepCost } from "../../federation/meter.ts";
import { type Step, STEPS } from "../../wire/roll_call.ts";
import { printable } from "../printable.ts";
import { metricName } from "./figures.ts";
import {
  type Comparison,
  type Member,
  type RunPage,
  type SitePage,
  WEIGHTS_CAVEAT,
} from "./record.ts";

type Rounds = RunPage["rounds"];
export type Listing = Omit<Table, "id">;

/** Rising numbers, with runs joined: "rounds 1–3, 7". */
function roundsNamed(numbers: readonly number[]): string {
  const starts = numbers.filter((one, i) => numbers[i - 1] !== one - 1);
  const ends = numbers.filter((one, i) => numbers[i + 1] !== one + 1);
  const spans = starts.map((start, i) => start === ends[i] ? start : `${start}–${ends[i]}`);
  return `${numbers.length === 1 ? "round" : "rounds"} ${spans.join(", ")}`;
}

export function formatScore(score: number | null | undefined): string {
  return typeof score === "number" ? formatNumber(score, 4) : "–";
}

function formatWeight(weight: number | null): string {
  if (weight === null) return "–";
  return weight > 0 && weight < 1e-4 ? "< 0.01%" : formatPercent(weight, 2);
}

export function userTable(members: readonly Member[]): Listing {
  return {
    title: "The users, heaviest first",
    caption: "The mean counts a round that a user missed as 0.",
    header: ["User", "Samples", "Mean weight", "Last weight"],
    rows: members.map(({ name, samples, weights, meanWeight }, i) => [
      `#${i + 1} ${printable(name)}`,
      samples.toLocaleString("en-US"),
      formatWeight(meanWeight),
      formatWeight(weights.at(-1)!),
    ]),
  };
}

/** A row for each user and cause, those who cheated first. None if nobody was ever left out. */
export function absenceTable(rounds: Rounds): Listing | undefined {
  const absences = rounds.flatMap(({ users }, i) =>
    users.filter(({ absence }) => absence).map((user) => ({ ...user, round: i + 1 }))
  );
  if (absences.length === 0) return undefined;
  const cheated = ({ absence }: typeof absences[number]): number =>
    Number(absence!.kind === "cheated");
  const alike = Map.groupBy(
    absences.toSorted((a, b) => cheated(b) - cheated(a)),
    ({ name, status }) => JSON.stringify([name, status]),
  );
  const kinds = Array.from(
    Map.groupBy(
      absences,
      ({ absence }) => [absence!.kind, absence!.step].filter(Boolean).join(" in "),
    ),
    ([kind, own]) => `${kind}, ${counted(new Set(own.map(({ name }) => name)).size, "user")}`,
  );
  return {
    title: "Users who were not in a round's sum",
    caption: printable(`In all: ${kinds.join("; ")}.`),
    header: ["User", "Why", "Rounds"],
    rows: Array.from(alike.values(), (own) => [
      printable(own[0].name),
      printable(own[0].status),
      roundsNamed(own.map(({ round }) => round)),
    ]),
  };
}

const COSTS: Readonly<Record<keyof StepCost, readonly [title: string, unit: number]>> = {
  userMs: ["User (s)", 1e3],
  userBytes: ["User (MB)", 1e6],
  serverMs: ["Server (s)", 1e3],
  serverBytes: ["Server (MB)", 1e6],
};
const COST_HEADER = Object.values(COSTS).map(([title]) => title);
const ROUND = STEPS.filter((step) => step !== "Setup");

/** The mean over `runs` of what `steps` cost together. */
function costCells(runs: readonly Costs[], steps: readonly Step[]): string[] {
  return Object.entries(COSTS).map(([field, [, unit]]) => {
    const values = runs.flatMap((run) => steps.map((step) => run[step]?.[field as keyof StepCost]));
    return runs.length === 0
      ? "–"
      : formatNumber(sum(values.map((x) => x ?? 0)) / runs.length / unit);
  });
}

/** None if no round's costs are known. */
export function costTable(rounds: Rounds): Listing | undefined {
  const known = rounds.flatMap(({ costs }) => costs ?? []);
  if (known.length === 0) return undefined;
  const unknown = rounds.flatMap(({ costs }, i) => costs ? [] : [i + 1]);
  const setups = known.filter(({ Setup }) => Setup);
  return {
    title: "What a round cost, by step",
    caption: `Means over ${counted(known.length, "round")}. Seconds are a party's own computing, ` +
      "with its trainer's, and megabytes what it sent and received. The user is the mean user, and the server's " +
      "figures cover all users. Setup precedes the rounds, and is not in the total." +
      (unknown.length > 0 ? ` The checkpoint had no costs for ${roundsNamed(unknown)}.` : ""),
    header: ["Step", ...COST_HEADER],
    rows: [
      ["Setup", ...costCells(setups, ["Setup"])],
      ...ROUND.map((step) => [step, ...costCells(known, [step])]),
      ["A round", ...costCells(known, ROUND)],
    ],
  };
}

export function roundTable(rounds: Rounds): Listing {
  const scores = [...new Set(rounds.flatMap(({ metrics }) => Object.keys(metrics ?? {})))];
  return {
    title: "Round by round",
    caption: "Costs leave Setup out. A dash is a value that is undefined, or was not kept.",
    header: ["Round", "Users in the sum", ...scores.map(metricName), ...COST_HEADER],
    rows: rounds.map(({ users, metrics, costs }, i) => [
      `${i + 1}`,
      `${users.filter(({ absence }) => !absence).length} of ${users.length}`,
      ...scores.map((key) => formatScore(metrics?.[key])),
      ...costCells(costs ? [costs] : [], ROUND),
    ]),
  };
}

const COMPARED = ["accuracy", "balancedAccuracy", "auc", "loss", "r2", "rmse"];

export function comparisonTable(comparisons: readonly Comparison[]): Listing {
  const keys = COMPARED.filter((key) => key in comparisons[0].shared);
  return {
    title: "Trained alone → the shared model",
    caption:
      "Both are scored on the same held-out rows. The verdict rests on the loss, row by row, " +
      "and is unclear where chance could explain the difference, at 95%.",
    header: ["Party", "Held-out rows", ...keys.map(metricName), "Joining"],
    rows: comparisons.map(({ name, rows, alone, shared, verdict, converged }) => [
      printable(name),
      rows.toLocaleString("en-US"),
      ...keys.map((key) => `${formatScore(alone[key])}\u00a0→\u00a0${formatScore(shared[key])}`),
      `${verdict}${converged ? "" : " (alone, it had not converged)"}`,
    ]),
  };
}

export function siteScoreTable({ shared, byRound = [] }: Comparison): Listing {
  const keys = Object.keys(shared);
  return {
    title: "The shared model on the held-out rows, round by round",
    caption: "A dash is a value that is undefined, or a model that this user did not see.",
    header: ["Round", ...keys.map(metricName)],
    rows: byRound.map((
      scores,
      i,
    ) => [`${i + 1}`, ...keys.map((key) => formatScore(scores?.[key]))]),
  };
}

export function siteWeightTable(rounds: SitePage["rounds"]): Listing {
  return {
    title: "This user's weight",
    caption: WEIGHTS_CAVEAT,
    header: ["Round", "This user had"],
    rows: rounds.map(({ weight = "no part in it" }, i) => [`${i + 1}`, weight]),
  };
}
