/**
 * The integers that a user encrypts under `gain`: its clipped update, dithered.
 *
 * A server may give all users but one a weight that is a multiple of some d. If updates lie on a
 * grid, the sum modulo d steps of that grid then depends on the last user alone. There are two
 * grids, and dither covers each: that of the integers, and that of the trained values (`grid.ts`).
 *
 * @module
 */
import { KAPPA } from "../../crypto/security.ts";
import type { Model } from "../../learning/dataset.ts";
import { toFixed, VALUE_BITS } from "../../math/fixed_point.ts";
import { carryBits } from "../../math/integers.ts";
import { fractionsFrom, type Random, randomVector } from "../../math/random.ts";
import { gridOf } from "./grid.ts";

/** An update lies in the unit ball, so all but one of a value's bits can be fraction bits. */
export const UPDATE_BITS = VALUE_BITS - 1;
export const UPDATE_ONE = 1n << BigInt(UPDATE_BITS);

/** The least common multiple of 1 to 16. Dither from this range is uniform modulo every weight. */
const DITHER = 720_720n;

/**
 * The width of the dither that each entry needs before it is clipped: one step of its grid. Any
 * multiple of a value so dithered is uniform modulo that multiple of the step. A step below one unit
 * of the integers is lost in rounding to them, and needs none.
 */
export function coarseSteps(start: Model, trained: Model, radius: number): Float64Array {
  const [steps, unit] = [gridOf(start, trained), radius / Number(UPDATE_ONE)];
  for (let j = 0; j < steps.length; j++) if (steps[j] < unit) steps[j] = 0;
  return steps;
}

/** The move from `start` to `trained`, dithered over its grid, clipped to `radius` and divided by it. */
export function ditheredUpdate(
  start: Model,
  trained: Model,
  radius: number,
  random: Random,
): Float64Array {
  // One array serves for the steps, the move and the update, as it may hold millions.
  const update = coarseSteps(start, trained, radius);
  const uniform = fractionsFrom(random.fork("grid"));
  let square = 0;
  for (let j = 0; j < update.length; j++) {
    // Added to the move, which is small: the trained value may have no bits left below its step.
    update[j] = trained[j] - start[j] + update[j] * (uniform() - 0.5);
    square += update[j] * update[j];
  }
  const unit = Math.max(radius, Math.sqrt(square));
  for (let j = 0; j < update.length; j++) update[j] /= unit;
  return update;
}

/** The integers for an update in the unit ball, each dithered. */
export function fixedUpdate(update: ArrayLike<number>, random: Random): bigint[] {
  return randomVector(random, update.length, carryBits(Number(DITHER)) + KAPPA).map((draw, j) =>
    toFixed(update[j], "the update", UPDATE_BITS) + draw % DITHER - DITHER / 2n
  );
}

/** The unit ball, with room for dither and rounding: 3·10⁻⁵ more at 100,000 parameters. */
export function unitRadius(parameters: number): bigint {
  return UPDATE_ONE + DITHER * BigInt(Math.ceil(Math.sqrt(parameters)));
}
