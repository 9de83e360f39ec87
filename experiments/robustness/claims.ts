import { type Claim, judge } from "../harness/claims.ts";
import type { Profile } from "../harness/measurement.ts";
import { formatNumber, sum } from "../../lib/report/statistics.ts";
import { TARGETS, USUAL } from "./design.ts";
import type { RobustnessRow } from "./run.ts";
import {
  type Case,
  casesOf,
  CONTESTANTS,
  describeCase,
  encryptedRows,
  formatLoss,
  shortfall,
  worstOf,
} from "./select.ts";
import { nameOf } from "./trial.ts";

/** An excess that nobody would call noise. */
export const CLEAR_HARM = 0.05;
/** The noise in an encrypted score can tip a level, so two runs need not agree exactly. */
const SAME_RUN = 0.001;

function described(one: Case): string {
  return `${formatLoss(one.excess)} (${describeCase(one)})`;
}

function targetClaims(rows: readonly RobustnessRow[], reduced?: string): Claim[] {
  return TARGETS.flatMap((target) => {
    const { bad, benchmarkSamples, tolerance } = target;
    const incomparable = reduced ?? shortfall(rows, benchmarkSamples);
    const ours = worstOf(casesOf(rows, "gain", target));
    const [rival] = CONTESTANTS.filter((one) => one !== "gain")
      .map((one) => ({ name: nameOf(one), ...worstOf(casesOf(rows, one, target)) }))
      .sort((a, b) => a.excess - b.excess);
    const given =
      `With ${bad} bad users who are not adapted, and a benchmark of ${benchmarkSamples}`;
    return [
      judge({
        id: `robustness-near-ideal-${benchmarkSamples}`,
        claim: `${given}, gain is as good as FedAvg over the good users.`,
        basis: "exact",
        incomparable,
        measured: `behind by at most ${described(ours)}`,
        criterion: `in every split and attack, its mean test loss is at most ${tolerance} higher`,
        holds: ours.excess <= tolerance,
      }),
      judge({
        id: `robustness-best-worst-case-${benchmarkSamples}`,
        claim: `${given}, gain has the best worst case.`,
        basis: "exact",
        incomparable,
        measured: `${formatLoss(ours.excess)} against ${described(rival)} for ${rival.name}`,
        criterion:
          "its greatest excess loss is below every other rule's, and the benchmark's alone",
        holds: ours.excess < rival.excess,
      }),
    ];
  });
}

export function claims(rows: readonly RobustnessRow[], profile: Profile): Claim[] {
  const incomparable = profile === "quick" ? "it is set for the paper profile's sizes" : undefined;
  const honest = casesOf(rows, "cross-entropy", USUAL).filter(({ attack }) => attack === "none");
  const harmed = worstOf(honest);
  const adapted = worstOf(casesOf(rows, "gain", USUAL), true);
  const alone = worstOf(casesOf(rows, "benchmark", USUAL), true);
  const encrypted = encryptedRows(rows);
  const drift = Math.max(...encrypted.map((row) => Math.abs(row.excess_loss)));
  const count = (column: "levels" | "other_levels"): number =>
    sum(encrypted.map((row) => row[column]!));
  return [
    ...targetClaims(rows, incomparable),
    judge({
      id: "robustness-entropy-hurts",
      shows: "weakness",
      claim: "The paper's weights can hurt when every user is honest, if their data is uneven.",
      basis: "exact",
      measured: `behind FedAvg by ${described(harmed)}`,
      criterion:
        `in some split, our cross-entropy's test loss is over ${CLEAR_HARM} above FedAvg's`,
      holds: harmed.excess > CLEAR_HARM,
    }),
    judge({
      id: "robustness-adapted-users-hurt",
      shows: "weakness",
      claim: "Users who know the benchmark and adapt to gain do more harm than its target allows.",
      basis: "exact",
      incomparable,
      measured: `behind by ${described(adapted)}; the benchmark alone by ${
        formatLoss(alone.excess)
      } at most`,
      criterion:
        `with a benchmark of ${USUAL.benchmarkSamples}, some split's excess loss is over ` +
        `${TARGETS[0].tolerance}`,
      holds: adapted.excess > TARGETS[0].tolerance,
    }),
    judge({
      id: "robustness-encrypted-agrees",
      claim: "Under encryption, gain gives the model that it gives in plaintext.",
      basis: "exact",
      measured: `test loss off by at most ${formatNumber(drift, 2)}; ` +
        `${count("other_levels")} of ${count("levels")} levels differ`,
      criterion:
        `every round passes its check against plaintext, and the test loss ends within ${SAME_RUN} of a separate plaintext run's`,
      holds: drift <= SAME_RUN,
    }),
  ];
}
