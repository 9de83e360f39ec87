import { type Claim, judge } from "../harness/claims.ts";
import type { Profile } from "../harness/measurement.ts";
import { formatNumber, formatPercent, sum } from "../../lib/report/statistics.ts";
import type { Kind } from "./attacks.ts";
import { type Conditions, IDLE_SHARE, type Target, TARGETS, USUAL } from "./design.ts";
import type { RobustnessRow } from "./run.ts";
import {
  attacksIn,
  type Case,
  casesOf,
  CONTESTANTS,
  describeCase,
  encryptedRows,
  formatLoss,
  shortfall,
  worstOf,
} from "./select.ts";
import { type Contestant, nameOf } from "./trial.ts";

/** An excess that nobody would call noise. */
export const CLEAR_HARM = 0.05;
/** The noise in an encrypted score can tip a level, so two runs need not agree exactly. */
const SAME_RUN = 0.001;

function described(one: Case): string {
  return `${formatLoss(one.excess)} (${describeCase(one)})`;
}

/** Results from before the idle users came are judged as they were then: on this, with 500. */
const EARLIER_TOLERANCE = 0.01;

function isEarlier(rows: readonly RobustnessRow[]): boolean {
  return !attacksIn(rows).includes("idle");
}

function honestCases(rows: readonly RobustnessRow[], rule: Contestant, at: Conditions): Case[] {
  return casesOf(rows, rule, at).filter(({ attack }) => attack === "none");
}

function targetClaims(rows: readonly RobustnessRow[], target: Target, reduced?: string): Claim[] {
  const { bad, benchmarkSamples } = target;
  const incomparable = reduced ?? shortfall(rows, benchmarkSamples);
  const worst = (kind: Kind): Case => worstOf(casesOf(rows, "gain", target), kind);
  const given = (users: string): string => `With ${users}, and a benchmark of ${benchmarkSamples}`;
  const near = (id: string, users: string, found: Case, tolerance: number): Claim =>
    judge({
      id: `robustness-${id}-${benchmarkSamples}`,
      claim: `${given(users)}, gain stays near FedAvg over the good users.`,
      basis: "exact",
      incomparable,
      measured: `behind by at most ${described(found)}`,
      criterion: `in every split and such case, its mean test loss is at most ${tolerance} higher`,
      holds: found.excess <= tolerance,
    });
  const [ours, plain] = [worst("plain"), `${bad} bad users who are not adapted`];
  const [rival] = CONTESTANTS.filter((one) => one !== "gain")
    .map((one) => ({ name: nameOf(one), ...worstOf(casesOf(rows, one, target)) }))
    .sort((a, b) => a.excess - b.excess);
  const best = judge({
    id: `robustness-best-worst-case-${benchmarkSamples}`,
    claim: `${given(plain)}, gain has the best worst case.`,
    basis: "exact",
    incomparable,
    measured: `${formatLoss(ours.excess)} against ${described(rival)} for ${rival.name}`,
    criterion: "its greatest excess loss is below every other rule's, and the benchmark's alone",
    holds: ours.excess < rival.excess,
  });
  if (isEarlier(rows)) {
    const usual = benchmarkSamples === USUAL.benchmarkSamples;
    return [near("near-ideal", plain, ours, usual ? EARLIER_TOLERANCE : target.blind), best];
  }
  return [
    near("honest", "no bad users", worstOf(honestCases(rows, "gain", target)), target.honest),
    near("near-ideal", plain, ours, target.blind),
    best,
    near(
      "guessing",
      `${bad} bad users who adapt by their own rows alone`,
      worst("guessing"),
      target.blind,
    ),
    near(
      "informed",
      `${bad} bad users who learn the benchmark but state true counts`,
      worst("informed"),
      target.informed,
    ),
  ];
}

function idleClaim(rows: readonly RobustnessRow[], incomparable?: string): Claim {
  const shares = TARGETS.map((target) =>
    casesOf(rows, "gain", target).find((one) => one.split === "even" && one.attack === "idle")!
      .badWeight
  );
  return judge({
    id: "robustness-idle",
    claim: `Under gain, ${USUAL.bad} users who send zeros hold well under half of the weight.`,
    basis: "exact",
    incomparable,
    measured: shares.map((share, i) =>
      `${formatPercent(share)} with a benchmark of ${TARGETS[i].benchmarkSamples}`
    ).join(", "),
    criterion: `on the even split, their mean share of the last round is at most ${
      formatPercent(IDLE_SHARE, 0)
    }`,
    holds: Math.max(...shares) <= IDLE_SHARE,
  });
}

function adaptedClaim(rows: readonly RobustnessRow[], incomparable?: string): Claim {
  const [kind, who, tolerance] = isEarlier(rows)
    ? ["informed", "adapt to gain", EARLIER_TOLERANCE] as const
    : ["inflated", "also inflate their counts", TARGETS[0].informed] as const;
  const adapted = worstOf(casesOf(rows, "gain", USUAL), kind);
  const alone = formatLoss(worstOf(casesOf(rows, "benchmark", USUAL), kind).excess);
  return judge({
    id: "robustness-adapted-users-hurt",
    shows: "weakness",
    claim: `Users who know the benchmark and ${who} do more harm than gain's target allows.`,
    basis: "exact",
    incomparable,
    measured: `behind by ${described(adapted)}; the benchmark alone by ${alone} at most`,
    criterion:
      `with a benchmark of ${USUAL.benchmarkSamples}, some split's excess loss is over ${tolerance}`,
    holds: adapted.excess > tolerance,
  });
}

export function claims(rows: readonly RobustnessRow[], profile: Profile): Claim[] {
  const incomparable = profile === "quick" ? "it is set for the paper profile's sizes" : undefined;
  const harmed = worstOf(honestCases(rows, "cross-entropy", USUAL));
  const encrypted = encryptedRows(rows);
  const drift = Math.max(...encrypted.map((row) => Math.abs(row.excess_loss)));
  const count = (column: "levels" | "other_levels"): number =>
    sum(encrypted.map((row) => row[column]!));
  return [
    ...TARGETS.flatMap((target) => targetClaims(rows, target, incomparable)),
    ...isEarlier(rows) ? [] : [idleClaim(rows, incomparable)],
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
    adaptedClaim(rows, incomparable),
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
