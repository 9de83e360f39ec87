import { mean } from "../learning/vectors.ts";

export { mean, median, sum } from "../learning/vectors.ts";

/** A plotted value. Where it is a mean of repeats, `low` and `high` are the least and greatest. */
export interface Point {
  /** A number, or the name of a group. */
  readonly x: number | string;
  /** The value. */
  readonly y: number;
  /** The lower end of its whisker. */
  readonly low?: number;
  /** The upper end. */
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
