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
import { unitUpdate } from "../../learning/gain.ts";
import { addScaled } from "../../learning/vectors.ts";
import { toFixed, VALUE_BITS } from "../../math/fixed_point.ts";
import { carryBits } from "../../math/integers.ts";
import { type Random, randomVector } from "../../math/random.ts";
import { gridOf } from "./grid.ts";

/** An update lies in the unit ball, so all but one of a value's bits can be fraction bits. */
export const UPDATE_BITS = VALUE_BITS - 1;
export const UPDATE_ONE = 1n << BigInt(UPDATE_BITS);

/** The least common multiple of 1 to 16. Dither from this range is uniform modulo every weight. */
const DITHER = 720_720n;
const UNIFORM_BITS = 53;

/**
 * The width of the dither that each entry needs before it is clipped: one step of its grid. Any
 * multiple of a value so dithered is uniform modulo that multiple of the step. A step below one unit
 * of the integers is lost in rounding to them, and needs none.
 */
export function coarseSteps(start: Model, trained: Model, radius: number): number[] {
  return gridOf(start, trained).map((step) => step < radius / Number(UPDATE_ONE) ? 0 : step);
}

export function fixedUpdate(
  start: Model,
  trained: Model,
  radius: number,
  random: Random,
): bigint[] {
  const steps = coarseSteps(start, trained, radius);
  const uniform = randomVector(random.fork("grid"), steps.length, UNIFORM_BITS);
  // Added to the move, which is small: the trained value may have no bits left below its step.
  const move = addScaled(trained, -1, start)
    .map((entry, j) => entry + steps[j] * (Number(uniform[j]) / 2 ** UNIFORM_BITS - 0.5));
  const draws = randomVector(random, move.length, carryBits(Number(DITHER)) + KAPPA);
  return unitUpdate(move.map(() => 0), move, radius).map((value, j) =>
    toFixed(value, "the update", UPDATE_BITS) + draws[j] % DITHER - DITHER / 2n
  );
}

/** The unit ball, with room for dither and rounding: 3·10⁻⁵ more at 100,000 parameters. */
export function unitRadius(parameters: number): bigint {
  return UPDATE_ONE + DITHER * BigInt(Math.ceil(Math.sqrt(parameters)));
}
