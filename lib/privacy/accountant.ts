/**
 * Privacy is accounted in ρ, of zero-concentrated differential privacy (zCDP), because spends of ρ
 * simply add. Users state ε and δ, and this module converts. Neighbouring data sets differ by adding
 * or removing one row. "CKS" is Canonne, Kamath and Steinke, "The Discrete Gaussian for Differential
 * Privacy", 2020.
 *
 * @module
 */
import { InputError } from "../errors.ts";

/** With or without any one row, every outcome is at most e^ε times as likely, plus δ. */
export interface Budget {
  /** ε, from 0.01 to 1,000. Less is more private. */
  readonly epsilon: number;
  /** δ, from 10⁻¹² to 0.01. It should be well below one over the number of rows. */
  readonly delta: number;
}

export const DEFAULT_DELTA = 1e-5;
export const BUDGET_LIMITS = {
  epsilon: { min: 0.01, max: 1000 },
  delta: { min: 1e-12, max: 0.01 },
} as const;

/** The budget with its default δ. Throws `InputError` outside {@link BUDGET_LIMITS}. */
export function checkBudget(given: { readonly epsilon: number; readonly delta?: number }): Budget {
  const budget = { epsilon: given?.epsilon, delta: given?.delta ?? DEFAULT_DELTA };
  for (const name of ["epsilon", "delta"] as const) {
    const [value, { min, max }] = [budget[name], BUDGET_LIMITS[name]];
    if (typeof value === "number" && value >= min && value <= max) continue;
    const shown = typeof value === "string" ? JSON.stringify(value) : String(value);
    throw new InputError(`${name} must be a number from ${min} to ${max}, not ${shown}`);
  }
  return budget;
}

/** The last point from `low` towards `high` at which `holds`, which changes only once. */
export function lastWhere(holds: (x: number) => boolean, low: number, high: number): number {
  for (let middle; (middle = (low + high) / 2) > low && middle < high;) {
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * The ε that a spend of `rho` amounts to (CKS, corollary 13). Every order α > 1 gives a true bound,
 * so the search for the best one need not be exact.
 */
export function epsilonOf(rho: number, delta: number): number {
  if (rho === 0) return 0;
  const surprise = (alpha: number): number => -Math.log(alpha * delta);
  const alpha = lastWhere((a) => rho * (a - 1) ** 2 < surprise(a), 1 + 2 ** -40, 1 / delta);
  return Math.max(0, alpha * rho + surprise(alpha) / (alpha - 1) + Math.log1p(-1 / alpha));
}

/**
 * The ρ that a budget allows. It is rounded down to six digits, with a margin far above any error of
 * floating point, so that it is safe, and the same on every platform.
 */
export function rhoOf({ epsilon, delta }: Budget): number {
  const most = lastWhere((rho) => epsilonOf(rho, delta) <= epsilon, 0, epsilon + 1) * (1 - 1e-9);
  const exponent = Math.floor(Math.log10(most)) - 5;
  return Number(`${Math.floor(most / 10 ** exponent)}e${exponent}`);
}

/** Φ, the standard normal distribution function, with a small relative error also in its tail. */
export function normalBelow(x: number): number {
  if (x > 0) return 1 - normalBelow(-x);
  const density = Math.exp(-x * x / 2) / Math.sqrt(2 * Math.PI);
  if (x > -2) {
    let series = 0;
    for (let k = 61; k >= 1; k -= 2) series = (1 + series * x * x) / k;
    return 0.5 + density * x * series;
  }
  // Laplace's continued fraction.
  let fraction = -x;
  for (let k = 150; k >= 1; k--) fraction = k / fraction - x;
  return density / fraction;
}

/**
 * The exact δ at `epsilon` of telling N(0, 1) from N(μ, 1), a test that costs ρ = μ²/2. Audits are
 * read against this curve. No promise rests on it, as it is proved for continuous noise only.
 */
export function gaussianDelta(epsilon: number, mu: number): number {
  const tail = (side: number): number => normalBelow(side * mu / 2 - epsilon / mu);
  return tail(1) - Math.exp(epsilon + Math.log(tail(-1)));
}
