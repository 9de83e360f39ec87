/**
 * Whether a run has converged, judged by the global models alone. So the server can tell, and tells
 * the same after a restart.
 *
 * @module
 */
import type { Model } from "./dataset.ts";
import { type Regimen, tetherIn } from "./regimen.ts";
import { distance, norm } from "./vectors.ts";

/** A run has converged once this many rounds together change the model by less than this share. */
export const SETTLED = { rounds: 3, change: 0.01 };
/** A default run ends here, converged or not. By then the tether is at its shortest. */
export const MOST_ROUNDS = 30;
/** On a longer tether, unlike sites can rest at the mean of their own fits, far from the pooled one. */
const LONGEST_TETHER = 8;
/** Fixed point and dither alone move a parameter by less than this share of the largest. */
const ROUNDING = 1e-6;

export interface Convergence {
  readonly state: "converged" | "moving" | "never moved";
  /** Over the last rounds, as a share. */
  readonly change: number;
}

/** `models` are those after each round. There must be one, and only the last four are read. */
export function convergenceOf(
  first: Model,
  models: readonly Model[],
  regimen: Regimen | undefined,
): Convergence {
  const last = models.at(-1)!;
  const rounding = ROUNDING * first.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
  const recent = models.slice(-1 - SETTLED.rounds);
  if (recent.every((model) => model.every((value, j) => Math.abs(value - first[j]) < rounding))) {
    return { state: "never moved", change: 0 };
  }
  const moveFrom = (model: Model): number => distance(last, model);
  // A tether reaches far whatever the data. Steps may be too short, or refine a long model, so there
  // a move is small only beside the whole way.
  const unit = regimen?.tethered ? Math.max(1, norm(last)) : moveFrom(first) || 1;
  const change = moveFrom(models.at(-1 - SETTLED.rounds) ?? first) / unit;
  const early = regimen?.tethered && tetherIn(models.length) > LONGEST_TETHER;
  return { state: change < SETTLED.change && !early ? "converged" : "moving", change };
}
