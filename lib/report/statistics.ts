import { mean } from "../learning/vectors.ts";

export { mean, median, sum } from "../learning/vectors.ts";

/** A plotted value. Where it is a mean of repeats, `low` and `high` are the least and greatest. */
export interface Point {
  readonly x: number | string;
  readonly y: number;
  readonly low?: number;
  readonly high?: number;
}

/** One point for each distinct x, in order of appearance. Rows that share an x are repeats. */
export function pointsOf<R>(
  rows: readonly R[],
  x: (row: R) => number | string,
  y: (row: R) => number,
): Point[] {
  return [...Map.groupBy(rows, x)].map(([x, repeats]) => {
    const values = repeats.map(y);
    if (values.length === 1) return { x, y: values[0] };
    return { x, y: mean(values), low: Math.min(...values), high: Math.max(...values) };
  });
}

/** A least-squares line, and the share of the variance of y that it explains. */
export interface LinearFit {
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

/** `value` to so many significant digits, never rounding its whole part: 1,235, 1.20, 3.10e-9. */
export function formatNumber(value: number, digits = 3): string {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-4 || size >= 1e12) return value.toExponential(digits - 1);
  const whole = size >= 10 ** (digits - 1);
  return whole ? Math.round(value).toLocaleString("en-US") : value.toPrecision(digits);
}

/** A share as a percentage: 0.0142 is "1.4%". */
export function formatPercent(share: number, decimals = 1): string {
  return `${(100 * share).toFixed(decimals)}%`;
}
