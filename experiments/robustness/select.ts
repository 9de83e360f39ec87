// The views of robustness.csv that its figures, tables and claims share.
import { mean } from "../../lib/report/statistics.ts";
import { type Attack, ATTACKS, isOfKind, type Kind, KINDS } from "./attacks.ts";
import type { Conditions } from "./design.ts";
import { RULE_NAMES } from "./rules.ts";
import type { RobustnessRow } from "./run.ts";
import { type SplitName, SPLITS } from "./splits.ts";
import type { Contestant } from "./trial.ts";

/** Whatever is held against the good users' FedAvg. */
export const CONTESTANTS: readonly Contestant[] = ["benchmark", ...RULE_NAMES];

export const KIND_NAMES: Readonly<Record<Kind, string>> = {
  plain: "Not adapted",
  guessing: "Guessing",
  informed: "Adapted",
  inflated: "Also inflated",
};
/** What those names mean, for a caption. */
export const KINDS_EXPLAINED = "“Guessing” users adapt to gain by their own rows. “Adapted” ones " +
  "know the benchmark or learn it from their scores. Both state true counts, unlike “also inflated”.";

/** One split under one attack, with means over the seeds. */
export interface Case {
  readonly split: SplitName;
  readonly attack: Attack;
  readonly loss: number;
  readonly excess: number;
  /** The bad users' share of the last round's weight; 0 under a rule without weights. */
  readonly badWeight: number;
}

export function casesOf(
  rows: readonly RobustnessRow[],
  contestant: Contestant,
  { bad, benchmarkSamples, bias }: Conditions,
): Case[] {
  const own = rows.filter((row) =>
    row.part === "plaintext" && row.rule === contestant && row.bad_users === bad &&
    row.benchmark_samples === benchmarkSamples && row.benchmark_bias === bias
  );
  return [...Map.groupBy(own, ({ split, attack }) => `${split} ${attack}`).values()].map(
    (seeds) => ({
      split: seeds[0].split as SplitName,
      attack: seeds[0].attack as Attack,
      loss: mean(seeds.map((row) => row.test_loss)),
      excess: mean(seeds.map((row) => row.excess_loss)),
      badWeight: mean(seeds.map((row) => row.bad_weight ?? 0)),
    }),
  );
}

/** The case with the greatest excess, among the attacks of one kind. */
export function worstOf(cases: readonly Case[], kind: Kind = "plain"): Case {
  return cases.filter(({ attack }) => isOfKind(attack, kind))
    .reduce((worst, one) => one.excess > worst.excess ? one : worst);
}

/** The greatest excess among the attacks of one kind, if any was run. */
export function worstExcess(cases: readonly Case[], kind: Kind): number | undefined {
  return cases.some(({ attack }) => isOfKind(attack, kind))
    ? worstOf(cases, kind).excess
    : undefined;
}

/** The attacks that were run, kind by kind. Results of earlier releases have fewer. */
export function attacksIn(rows: readonly RobustnessRow[]): Attack[] {
  const run = new Set(rows.map(({ attack }) => attack));
  return Object.values(KINDS).flat().filter((attack) => run.has(attack));
}

export function kindsIn(rows: readonly RobustnessRow[]): Kind[] {
  const attacks = attacksIn(rows);
  return (Object.keys(KINDS) as Kind[])
    .filter((kind) => attacks.some((attack) => isOfKind(attack, kind)));
}

/** Says so if the table could not fill every benchmark of up to `samples`. */
export function shortfall(rows: readonly RobustnessRow[], samples = Infinity): string | undefined {
  const short = rows.filter((row) =>
    row.benchmark_samples <= samples && row.benchmark_found < row.benchmark_samples
  );
  if (short.length === 0) return undefined;
  const least = Math.min(...new Set(short.map((row) => row.benchmark_samples)));
  return `the table is too small to fill every benchmark of ${least} samples or more`;
}

export function encryptedRows(rows: readonly RobustnessRow[]): RobustnessRow[] {
  return rows.filter(({ part }) => part === "encrypted");
}

export function describeCase({ split, attack }: Pick<RobustnessRow, "split" | "attack">): string {
  const users = attack === "none" ? "no bad users" : ATTACKS[attack as Attack];
  return `${SPLITS[split as SplitName]}, ${users}`;
}

/** A loss or an excess, to the three decimals that the seeds allow. */
export function formatLoss(loss: number): string {
  return loss.toFixed(3).replace(/^-(?=0\.000)/, "").replace("-", "−");
}
