/**
 * L-BFGS: descent that learns the loss's curvature from its own last steps. It needs no learning
 * rate, and far fewer passes over the rows where columns are correlated or a class is rare.
 *
 * @module
 */
import type { Model } from "./dataset.ts";
import type { Slope } from "./descent.ts";
import { dot } from "./vectors.ts";

/** How many steps are remembered. */
const MEMORY = 8;
/** The share of the fall promised by the gradient that a step must achieve (Armijo's condition). */
const SUFFICIENT_FALL = 1e-4;
/** A step that fails is tried again at this share of its length. */
const RETREAT = 0.25;
/** The search ends once the gradient has shrunk to this share of the first. */
const TOLERANCE = 0.01;

/** A step, and the change that it made to the gradient. */
interface Secant {
  readonly step: Float64Array;
  readonly change: Float64Array;
}

function addTo(vector: Float64Array, factor: number, other: Float64Array): Float64Array {
  for (let j = 0; j < vector.length; j++) vector[j] += factor * other[j];
  return vector;
}

/** The gradient, divided by the curvature that `secants` suggest. The newest comes first. */
function newtonStep(gradient: Float64Array, secants: readonly Secant[]): Float64Array {
  const direction = gradient.slice();
  if (secants.length === 0) return direction;
  const alongs = secants.map(({ step, change }) => {
    const along = dot(step, direction) / dot(step, change);
    addTo(direction, -along, change);
    return along;
  });
  const [newest] = secants;
  const scale = dot(newest.step, newest.change) / dot(newest.change, newest.change);
  return secants.reduceRight<Float64Array>(
    (sum, { step, change }, i) =>
      addTo(sum, alongs[i] - dot(change, sum) / dot(step, change), step),
    direction.map((entry) => scale * entry),
  );
}

/** Goes downhill from `start`, with at most `passes` calls of `slopeAt`. The loss never rises. */
export function minimise(
  slopeAt: (model: Float64Array) => Slope,
  start: Model,
  passes: number,
): Model {
  let model: Float64Array = Float64Array.from(start);
  let here = slopeAt(model);
  let secants: Secant[] = [];
  const flat = TOLERANCE ** 2 * dot(here.gradient, here.gradient);
  for (let pass = 1, rate = 1; pass < passes && dot(here.gradient, here.gradient) > flat; pass++) {
    const direction = newtonStep(here.gradient, secants);
    const next = addTo(model.slice(), -rate, direction);
    const there = slopeAt(next);
    if (there.loss <= here.loss - SUFFICIENT_FALL * rate * dot(direction, here.gradient)) {
      const step = addTo(next.slice(), -1, model);
      const change = addTo(there.gradient.slice(), -1, here.gradient);
      // A network's loss may bend the wrong way, which says nothing of where its minimum is.
      if (dot(step, change) > 0) secants = [{ step, change }, ...secants].slice(0, MEMORY);
      [model, here, rate] = [next, there, 1];
    } else rate *= RETREAT;
  }
  return Array.from(model);
}
