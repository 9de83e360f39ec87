// The views of robustness.csv that its figures, tables and claims share.
import { mean } from "../../lib/report/statistics.ts";
import { type Attack, ATTACKS } from "./attacks.ts";
import type { Conditions } from "./design.ts";
import { RULE_NAMES } from "./rules.ts";
import type { RobustnessRow } from "./run.ts";
import { type SplitName, SPLITS } from "./splits.ts";
import type { Contestant } from "./trial.ts";

/** Whatever is held against the good users' FedAvg. */
export const CONTESTANTS: readonly Contestant[] = ["benchmark", ...RULE_NAMES];

/** One split under one attack, with means over the seeds. */
export interface Case {
  readonly split: SplitName;
  readonly attack: Attack;
  readonly loss: number;
  readonly excess: number;
  /** The excess of each seed. */
  readonly excesses: readonly number[];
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
    (seeds) => {
      const excesses = seeds.map((row) => row.excess_loss);
      return {
        split: seeds[0].split as SplitName,
        attack: seeds[0].attack as Attack,
        loss: mean(seeds.map((row) => row.test_loss)),
        excess: mean(excesses),
        excesses,
      };
    },
  );
}

/** The case with the greatest excess, among those of the adapted attack or among the others. */
export function worstOf(cases: readonly Case[], adapted = false): Case {
  return cases.filter(({ attack }) => (attack === "adapted") === adapted)
    .reduce((worst, one) => one.excess > worst.excess ? one : worst);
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
