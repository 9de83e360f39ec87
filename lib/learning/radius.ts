/**
 * The radius C, to which `gain` clips every update of a round. It follows from the round's number,
 * the global model and the server's own step, so a restarted server finds the same.
 *
 * @module
 */
import type { Model } from "./dataset.ts";
import type { Learner } from "./learner.ts";
import { tetherIn } from "./regimen.ts";
import { addScaled, distance, dot, norm } from "./vectors.ts";

// docs/protocol.md says how the constants below were chosen, and what they trade.

/** The radius, in lengths of the server's own step. */
export const RADIUS_IN_STEPS = 1.5;
/**
 * Where the benchmark has nothing left to teach, users can still move the model by this share of its
 * length. As they move it away, the server's own step grows, and the radius with it.
 */
const LEAST_SHARE = 0.003;
/** A network's least radius, in roots of the tether. A step on a few hundred rows is twice that. */
const LEAST_IN_ROOTS = 0.05;
/** A linear model's least radius is this share of its length, and half as much on this tether. */
const ALLOWANCE = { share: 0.12, halvedAt: 3 };

/** For any training but a tether's. `trained` is what the server made of `model`. */
export function radiusOf(model: Model, trained: Model): number {
  const step = distance(trained, model);
  return Math.max(RADIUS_IN_STEPS * step, LEAST_SHARE * Math.max(1, norm(model)));
}

/**
 * A linear model grows from zero, and soon comes near its fit. From then on the server's step is the
 * benchmark's noise, and a radius to match would be spent by bad users alone. But noise points every
 * way. So the step counts only as far as it lies along the model: by the fourth power of their cosine.
 */
export function tetheredRadius(
  { curvature: isLinear }: Learner,
  model: Model,
  trained: Model,
  round: number,
): number {
  const [step, tether] = [addScaled(trained, -1, model), tetherIn(round)];
  if (!isLinear) return Math.max(RADIUS_IN_STEPS * norm(step), LEAST_IN_ROOTS * Math.sqrt(tether));
  const lengths = norm(step) * norm(model);
  // Zero has no direction, and counts as halfway.
  const cosine = lengths > 0 ? dot(step, model) / lengths : Math.SQRT1_2;
  const share = ALLOWANCE.share * tether / (tether + ALLOWANCE.halvedAt);
  return Math.max(cosine ** 4 * norm(step), share * Math.max(1, norm(model)));
}
