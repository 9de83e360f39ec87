/**
 * The one way in which anything is learnt from private rows: a sum with noise.
 *
 * Each row gives a vector of integers, no longer than a bound B. Their sum is exact, so adding or
 * removing a row moves it by at most B. With a discrete Gaussian of deviation σ on each entry, it is
 * then B²/2σ²-zCDP (Canonne, Kamath and Steinke 2020, theorem 14).
 *
 * @module
 */
import { InputError } from "../errors.ts";
import type { Random } from "../math/random.ts";
import { discreteGaussian, MAX_SIGMA } from "./gaussian.ts";

/**
 * Doubles are exact up to 2⁵³. That covers B², and the sum of 2²⁷ rows: 134 times as many as a party
 * may hold.
 */
const MAX_BOUND = 2 ** 26;
/** Outweighs all rounding in dividing a budget and in working out σ. */
const MARGIN = 1 + 2 ** -40;

/** The finest B, and a σ, with B²/2σ² < `rho`. */
export function calibrate(rho: number): { bound: number; sigma: number } {
  const mu = Math.sqrt(2 * rho);
  const bound = Math.min(MAX_BOUND, Math.floor(mu * MAX_SIGMA / 2));
  if (!(bound >= 1 && mu < Infinity)) {
    throw new InputError(`no noise can be made for a share of the budget of ρ = ${rho}`);
  }
  return { bound, sigma: Math.ceil(MARGIN * bound / mu) };
}

/**
 * Adds `term` to `sum` as integers, in units of clip/bound, shortened to `clip` if it is longer.
 * The rounding in that needs no analysis: the integers' own length is checked, exactly, and a term
 * that fails adds nothing. So does one with a NaN or an infinity. `term` is left as zeros.
 */
export function addClipped(
  sum: Float64Array,
  term: Float64Array,
  clip: number,
  bound: number,
): void {
  let square = 0;
  for (let j = 0; j < term.length; j++) square += term[j] * term[j];
  const scale = bound / Math.max(clip, Math.sqrt(square));
  // A total of squares only grows, so one that ends within B² was never rounded.
  let exactSquare = 0;
  for (let j = 0; j < term.length; j++) {
    const whole = term[j] = Math.trunc(scale * term[j]);
    exactSquare += whole * whole;
  }
  const fits = exactSquare <= bound * bound;
  for (let j = 0; j < term.length; j++) {
    if (fits) sum[j] += term[j];
    term[j] = 0;
  }
}

/** What is summed: one vector for each row. */
export interface Terms {
  readonly rows: number;
  /** Holds zeros whenever `write` is called. */
  readonly term: Float64Array;
  /** Puts the vector of row `i` into `term`. It must depend on no other row, nor on `i` itself. */
  write(i: number): void;
}

/** The sum of the terms, each shortened to `clip`. It is `rho`-zCDP, whatever they and `clip` are. */
export function noisySum(
  { rows, term, write }: Terms,
  clip: number,
  rho: number,
  random: Random,
): Float64Array {
  const { bound, sigma } = calibrate(rho);
  const sum = new Float64Array(term.length);
  for (let i = 0; i < rows; i++) {
    write(i);
    addClipped(sum, term, clip, bound);
  }
  const noise = discreteGaussian(sigma, random);
  // Any rounding from here on is a function of the exact noisy sum, and so shows nothing more.
  return sum.map((entry) => (entry + noise()) / bound * clip);
}
