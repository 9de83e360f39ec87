import { formatPercent } from "../../lib/report/statistics.ts";
import { type Claim, judge } from "../harness/claims.ts";
import type { Profile } from "../harness/measurement.ts";
import { FEDERATIONS, STRICT_EPSILON } from "./design.ts";
import { TOLERANCE } from "./rebuild.ts";
import { lossOf, meanValue, type Rows, where } from "./select.ts";

const LOSS_TOLERANCE = 0.005;
const FLIPPED_WEIGHT = 0.1;
/** How far from ½ the AUC of a null control may lie. */
const CHANCE_TOLERANCE = 0.03;

const greatest = (values: readonly number[]): number => Math.max(...values);
const isPrivate = ({ epsilon }: Rows[number]): boolean => epsilon !== null;

function learningClaims(rows: Rows, profile: Profile): Claim[] {
  const reasonFor = (subject: "large" | "flipped"): string | undefined => {
    const { users, samples } = FEDERATIONS[subject];
    if (where(rows, { subject })[0].rows! < users * samples) return "the table has too few rows";
    return profile === "quick" ? "it is stated for the mean over many draws" : undefined;
  };
  const [strict, none] = [STRICT_EPSILON, null].map((at) => lossOf(rows, "large", at).loss);
  const share = meanValue(where(rows, { quantity: "flipped_weight", epsilon: STRICT_EPSILON }));
  return [
    judge({
      id: "leakage-costs-little",
      claim:
        `Five users of 2,000 rows learn about as much at ε = ${STRICT_EPSILON} as without privacy.`,
      basis: "exact",
      incomparable: reasonFor("large"),
      measured: `a test loss of ${strict.toFixed(4)} against ${none.toFixed(4)}`,
      criterion: `the mean test loss is at most ${LOSS_TOLERANCE} higher`,
      holds: strict - none <= LOSS_TOLERANCE,
    }),
    judge({
      id: "leakage-gain-still-works",
      claim:
        `At ε = ${STRICT_EPSILON}, gain still finds the 30% of users whose labels are flipped.`,
      basis: "exact",
      incomparable: reasonFor("flipped"),
      measured: `they hold ${formatPercent(share)} of the weight`,
      criterion: `their mean share over all rounds is under ${formatPercent(FLIPPED_WEIGHT, 0)}`,
      holds: share < FLIPPED_WEIGHT,
    }),
  ];
}

function auditClaims(rows: Rows, profile: Profile): Claim[] {
  const audited = where(rows, { part: "audit" }).filter(isPrivate);
  const nearest = greatest(audited.map(({ value, epsilon }) => value / epsilon!));
  const caught = greatest(where(rows, { part: "fault" }).map(({ value }) => value));
  return [
    judge({
      id: "leakage-within-budget",
      claim: "No observer learns more of a canary row than the stated ε allows.",
      basis: "exact",
      measured: `the highest lower bound is ${formatPercent(nearest, 0)} of its ε`,
      criterion: "both 95% lower bounds are below ε, for every observer and budget",
      holds: nearest < 1,
    }),
    judge({
      id: "leakage-audit-has-teeth",
      claim: "The audit catches a user who adds half the noise.",
      basis: "exact",
      incomparable: profile === "quick" ? "it takes more trainings" : undefined,
      measured: `a lower bound of ${caught.toFixed(2)} where ${STRICT_EPSILON} is stated`,
      criterion: "some lower bound is above the stated ε",
      holds: caught > STRICT_EPSILON,
    }),
  ];
}

function rebuildingClaims(rows: Rows): Claim[] {
  const [open] = where(rows, { part: "encrypted", epsilon: null });
  const guarded = where(rows, { quantity: "rows" }).filter(isPrivate);
  const most = greatest(guarded.map(({ value }) => value));
  return [
    judge({
      id: "leakage-rows-without-budget",
      claim: "Without a budget, a server rebuilds rows from one ordinary encrypted round.",
      basis: "exact",
      shows: "leak",
      measured: `${open.value} of ${open.rows} rows, and ${open.control} of as many strangers'`,
      criterion: `more of the users' rows than of strangers', to ${TOLERANCE} deviations a feature`,
      holds: open.value > open.control!,
    }),
    judge({
      id: "leakage-no-row-rebuilt",
      claim: "With a budget, no observer rebuilds a row.",
      basis: "exact",
      measured: `the best of ${guarded.length} attempts rebuilds ${most}`,
      criterion: "none, for every observer and budget",
      holds: most === 0,
    }),
  ];
}

function controlClaim(rows: Rows): Claim {
  const controls = (...parts: string[]): number[] =>
    rows.filter(({ part }) => parts.includes(part)).map(({ control }) => control!);
  const drift = greatest(controls("membership").map((auc) => Math.abs(auc - 0.5)));
  const bound = greatest(controls("audit"));
  const strangers = greatest(controls("rebuilding", "encrypted"));
  return judge({
    id: "leakage-controls",
    claim: "The attacks find nothing where there is nothing to find.",
    basis: "exact",
    measured: `AUC within ${drift.toFixed(3)} of ½, a bound of at most ${bound.toFixed(2)}, ` +
      `and ${strangers} strangers' rows`,
    criterion: `AUC within ${CHANCE_TOLERANCE} of ½, bounds under 0.1, and no stranger's row`,
    holds: drift <= CHANCE_TOLERANCE && bound < 0.1 && strangers === 0,
  });
}

export function claims(rows: Rows, profile: Profile): Claim[] {
  return [
    ...rebuildingClaims(rows),
    ...auditClaims(rows, profile),
    controlClaim(rows),
    ...learningClaims(rows, profile),
  ];
}
