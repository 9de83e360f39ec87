/**
 * The loss in integers. Both protocols use these scales, so they reach the very same E.
 *
 * @module
 */
import type { PublicKey } from "../../crypto/public_key.ts";
import type { Dataset } from "../../learning/dataset.ts";
import { mutualCrossEntropy, type PlainView } from "../../learning/entropy.ts";
import type { LearningSettings } from "../../learning/settings.ts";
import {
  FRACTION_BITS,
  INTEGER_BITS,
  ONE,
  toFixed,
  toFixedVector,
  VALUE_BITS,
} from "../../math/fixed_point.ts";
import { carryBits } from "../../math/integers.ts";
import type { Sizes } from "../weighting.ts";
import type { EncryptedMeasure } from "./measure.ts";

/** A logit θ·x has twice the fraction bits of a value. Coefficients are given as many. */
const DOUBLE_BITS = 2 * FRACTION_BITS;
export const DOUBLE_ONE = ONE * ONE;
/** The scale of c2·l², to which the lower terms are raised. */
const LOSS_ONE = DOUBLE_ONE ** 3n;

/** c0, c1 and c2, each at the scale {@link DOUBLE_ONE}. */
export function fixedPolynomial({ polynomial }: LearningSettings): bigint[] {
  return polynomial.map((c, k) => toFixed(c, `coefficient ${k} of the polynomial`, DOUBLE_BITS));
}

/** Each row in fixed point, led by the constant 1 that multiplies the bias. */
export function fixedRows({ rows }: Dataset): bigint[][] {
  return rows.map((row) => [ONE, ...toFixedVector(row, "a sample")]);
}

/** The magnitude of any logit is below 2 to this power. */
export function logitBits({ features }: Sizes): number {
  return 2 * VALUE_BITS + carryBits(features + 1);
}

/** Likewise for one sample's loss. */
export function lossBits(sizes: Sizes): number {
  return 2 * logitBits(sizes) + INTEGER_BITS + DOUBLE_BITS + 2;
}

/** The part of the mutual cross-entropy that does not depend on how it is computed. */
export function crossEntropyDefinition(
  settings: LearningSettings,
): Pick<EncryptedMeasure, "entropy" | "scale"> {
  return {
    entropy: (view: PlainView): number => mutualCrossEntropy(view, settings),
    scale(sizes: Sizes): bigint {
      const [samples, benchmarkSamples] = divisors(sizes, settings);
      return LOSS_ONE * samples * benchmarkSamples;
    },
  };
}

/** Eq. 1: Enc(E) from the encrypted sums LS and LL, over a common denominator. */
export function addLosses(
  key: PublicKey,
  ls: bigint,
  ll: bigint,
  sizes: Sizes,
  settings: LearningSettings,
): bigint {
  return key.dot([ls, ll], divisors(sizes, settings));
}

function divisors(sizes: Sizes, { reduction }: LearningSettings): [bigint, bigint] {
  return reduction === "mean" ? [BigInt(sizes.samples), BigInt(sizes.benchmarkSamples)] : [1n, 1n];
}
