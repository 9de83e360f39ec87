/**
 * The score of `gain` under encryption: slope·u − uᵀ·bend·u, from Enc(u) alone.
 *
 * @module
 */
import { answerInnerProduct, askInnerProduct } from "../../crypto/inner_product.ts";
import type { PublicKey } from "../../crypto/public_key.ts";
import type { SecretKey } from "../../crypto/secret_key.ts";
import type { Yardstick } from "../../learning/gain.ts";
import { INTEGER_BITS, toFixed, VALUE_BITS } from "../../math/fixed_point.ts";
import { carryBits } from "../../math/integers.ts";
import { type Random, randomBits } from "../../math/random.ts";
import type { Answering, Asking } from "../../wire/exchange.ts";
import type { Scale } from "../weighting.ts";
import { unitRadius, UPDATE_BITS } from "./update.ts";

const COEFFICIENT_BITS = 24;
/** The fraction bits of a score. */
export const SCORE_BITS = 2 * UPDATE_BITS + COEFFICIENT_BITS;
/**
 * The user reads its own score. The server adds noise of up to 2^-NOISE_BITS, or the exact value
 * would spell out many of the benchmark's coefficients each round. More noise would tip more levels,
 * and two runs of one job that differ in one weight show that user's update.
 */
const NOISE_BITS = 16;

/** A yardstick for updates, or with a `scale` for their sketches. */
export interface ScaledYardstick extends Yardstick {
  readonly scale?: Scale;
  /** Gives a second score, with the same bend. */
  readonly secondSlope?: Yardstick["slope"];
}

export function slopesOf({ slope, secondSlope }: ScaledYardstick): Yardstick["slope"][] {
  return secondSlope ? [slope, secondSlope] : [slope];
}

function fixed(coefficient: number): bigint {
  return toFixed(coefficient, "the curvature", COEFFICIENT_BITS);
}

/** A multiple of the identity; or the lower triangle L with uᵀ·bend·u = u·Lu. */
function fixedBend({ bend }: Yardstick): bigint | bigint[][] {
  return typeof bend === "number"
    ? fixed(bend)
    : bend.map((row, j) =>
      row.slice(0, j + 1).map((entry, k) => fixed(k < j ? entry + bend[k][j] : entry))
    );
}

/** Bounds Lu, given an update that has passed the norm proof. */
function factorBits(parameters: number): number {
  return INTEGER_BITS + COEFFICIENT_BITS + VALUE_BITS + carryBits(parameters);
}

/** The server's side, which gives a score for each slope. `update` and `padding` must have passed the norm proof. */
export function* askScores(
  key: PublicKey,
  yardstick: ScaledYardstick,
  update: readonly bigint[],
  padding: readonly bigint[],
  random: Random,
): Asking<bigint[]> {
  const bend = fixedBend(yardstick);
  const { bits, radius } = yardstick.scale ??
    { bits: UPDATE_BITS, radius: unitRadius(update.length) };
  let bent: bigint;
  if (typeof bend === "bigint") {
    // The norm proof showed ‖u‖² = radius² − ‖padding‖², which takes nine products for any model.
    const slack = yield* askInnerProduct(key, padding, padding, VALUE_BITS, random);
    bent = key.shift(key.dot([slack], [-bend]), bend * radius ** 2n);
  } else {
    const factor = bend.map((row) => key.dot(update.slice(0, row.length), row));
    bent = yield* askInnerProduct(key, update, factor, factorBits(update.length), random);
  }
  const noiseBits = SCORE_BITS - NOISE_BITS;
  // The linear term holds the update once, and the other twice.
  const [once, twice] = [1, 2].map((times) => 1n << BigInt(2 * UPDATE_BITS - times * bits));
  return slopesOf(yardstick).map((slope) => {
    const noise = randomBits(random, noiseBits + 1) - (1n << BigInt(noiseBits));
    return key.shift(key.dot([key.dot(update, slope.map(fixed)), bent], [once, -twice]), noise);
  });
}

/** The user's side. `curved` says whether the server's bend is a matrix. */
export function answerScore(
  key: SecretKey,
  curved: boolean,
  update: readonly bigint[],
  padding: readonly bigint[],
  random: Random,
): Answering<void> {
  return curved
    ? answerInnerProduct(key, update, factorBits(update.length), random)
    : answerInnerProduct(key, padding, VALUE_BITS, random);
}
