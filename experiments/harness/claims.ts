import { formatNumber, formatPercent, mean, type Point } from "../../lib/report/statistics.ts";

export const VERDICTS = ["reproduced", "not reproduced", "not comparable"] as const;

/** What is asserted, before anything is measured. */
export interface Statement {
  /** Unique among all experiments; start it with the experiment's id. */
  readonly id: string;
  /** One sentence. */
  readonly claim: string;
  /** Whether the verdict rests on timings, and so may differ on another machine. */
  readonly basis: "timing" | "exact";
  /** Why this run cannot judge the claim, if so. The verdict is then `not comparable`. */
  readonly incomparable?: string;
  /** Who asserts it, if that is not whoever the experiment is from. */
  readonly origin?: "paper" | "ours";
  /** Set if it is bad news that the claim holds. It is then shown as a warning. */
  readonly shows?: "leak" | "weakness";
}

/** An entry of claims.json, which leaves out `shows`. */
export interface Claim extends Omit<Statement, "incomparable"> {
  /** What the paper reports; "not reported" for a claim of this project's own. */
  readonly paper: string;
  /** What this run found, with its unit. */
  readonly measured: string;
  /** Whether the criterion is met, where this run can judge it. */
  readonly verdict: "reproduced" | "not reproduced" | "not comparable";
  /** The rule that gave the verdict, with its tolerance. */
  readonly criterion: string;
}

/** A claim under any rule: `criterion` says it in words, and `holds` is its outcome. */
export function judge(
  statement: Statement & { paper?: string; measured: string; criterion: string; holds: boolean },
): Claim {
  const { id, claim, basis, incomparable, origin, shows } = statement;
  const { paper = "not reported", measured, criterion, holds } = statement;
  const outcome = holds ? "reproduced" : "not reproduced";
  return {
    id,
    claim,
    paper,
    measured,
    verdict: incomparable ? "not comparable" : outcome,
    criterion: incomparable ? `${criterion}; not applied: ${incomparable}` : criterion,
    basis,
    ...origin && { origin },
    ...shows && { shows },
  };
}

/** A figure of the paper, met within a relative `tolerance`. `unit` is appended: "×", " MB". */
export function judgeNear(
  { paper, measured, tolerance, unit = "", ...statement }:
    & Statement
    & { paper: number; measured: number; tolerance: number; unit?: string },
): Claim {
  return judge({
    ...statement,
    paper: `${paper}${unit}`,
    measured: `${formatNumber(measured)}${unit}`,
    criterion: `within ${formatPercent(tolerance, 0)} of the paper's value`,
    holds: Math.abs(measured - paper) <= tolerance * Math.abs(paper),
  });
}

/** A least-squares line, and the share of the variance of y that it explains. */
interface LinearFit {
  readonly slope: number;
  readonly intercept: number;
  /** R², taken as 1 where y is constant. */
  readonly r2: number;
}

export function linearFit(points: readonly Point[]): LinearFit {
  const [xs, ys] = [points.map(({ x }) => Number(x)), points.map(({ y }) => y)];
  const covariance = (a: number[], b: number[]): number => {
    const [meanA, meanB] = [mean(a), mean(b)];
    return mean(a.map((value, i) => (value - meanA) * (b[i] - meanB)));
  };
  const [xx, xy, yy] = [covariance(xs, xs), covariance(xs, ys), covariance(ys, ys)];
  if (!(xx > 0)) throw new RangeError("a line needs two distinct, numeric values of x");
  const slope = xy / xx;
  return { slope, intercept: mean(ys) - slope * mean(xs), r2: yy === 0 ? 1 : xy * xy / (xx * yy) };
}

// A parabola through x = 1, 2, 3, 4, 5 or x = 1, 2, 4, 8 already reaches an R² of 0.96.
const LINEAR_R2 = 0.98;

/** Linear growth: each of the series lies on a rising straight line. */
export function judgeLinear(
  { series, paper = "linear", ...statement }:
    & Statement
    & { series: readonly { readonly points: readonly Point[] }[]; paper?: string },
): Claim {
  if (series.length === 0 || series.some(({ points }) => points.length < 3)) {
    throw new RangeError(`${statement.id}: any two points lie on a line, so measure three or more`);
  }
  const fits = series.map(({ points }) => linearFit(points));
  const worst = Math.min(...fits.map(({ r2 }) => r2));
  const rising = fits.every(({ slope }) => slope > 0);
  return judge({
    ...statement,
    paper,
    measured: `R² = ${worst.toFixed(4)}` +
      (fits.length > 1 ? `, the lowest of ${fits.length} series` : "") +
      (rising ? "" : ", not rising"),
    criterion: `every series fits a rising line with R² ≥ ${LINEAR_R2}`,
    holds: rising && worst >= LINEAR_R2,
  });
}
