/**
 * How large each value of a round can be. Everything is checked against these, so nothing wraps.
 *
 * @module
 */
import { KAPPA } from "../crypto/security.ts";
import type { Sizes } from "../disparity/measure.ts";
import { InputError } from "../errors.ts";
import { lowestLoss } from "../learning/entropy.ts";
import { INTEGER_BITS, toFixed, VALUE_BITS } from "../math/fixed_point.ts";
import { carryBits } from "../math/integers.ts";
import { tagBytes } from "../secagg/masks.ts";
import { MAX_USERS, MIN_USERS } from "../secagg/rules.ts";
import type { Settings } from "./settings.ts";

export const MAX_SAMPLES = 1_000_000;
export const MAX_FEATURES = 1000;
/** exp(α/E) is at least 1, so this is also the relative precision of every weight. */
export const OMEGA_FRACTION_BITS = 40;
/** A crafted modulus lets proofs hold modulo a large divisor only. That divisor must still suffice. */
const HEADROOM_BITS = 40;
/** Even the last takes a mean loss of 0.05, which needs nearly every logit within 1 of ±2.9. */
const RAISED_FLOORS: readonly number[] = [0.04, 0.06, 0.08, 0.1];

function leastEntropy({ minEntropy, polynomial }: Settings): number {
  // LS and LL each reach the lowest loss at best. The factor leaves room for rounding.
  return minEntropy ?? 2 * lowestLoss(polynomial) * 0.999;
}

function mostEntropy({ maxEntropy, protocol }: Settings): number {
  return maxEntropy ?? (protocol === "hardened" ? 100 : 1e15);
}

/** The least and the greatest integer that may stand for E at the given scale. */
export function entropyRange(settings: Settings, sizes: Sizes, scale: bigint): [bigint, bigint] {
  const terms = settings.reduction === "sum" ? (sizes.samples + sizes.benchmarkSamples) / 2 : 1;
  const scaled = (entropy: number): bigint => BigInt(Math.ceil(entropy * 2 ** 64)) * scale >> 64n;
  return [scaled(leastEntropy(settings)), scaled(mostEntropy(settings) * terms)];
}

/**
 * A gradient on data like the benchmark's is shorter than √parameters, whatever the labels. On data
 * at the ±10 clip it can be ten times that, so there is always room for one such step.
 */
export function updateRadius(settings: Settings, features: number): bigint {
  const travel = Math.max(settings.steps, 10) * settings.learningRate * Math.sqrt(features + 1);
  return toFixed(
    settings.maxUpdateNorm ?? Math.min(travel, 2 ** INTEGER_BITS - 1),
    "maxUpdateNorm",
  );
}

/** Masks are κ bits longer than any sum of weighted models ω·M. */
export function maskBits(settings: Settings): number {
  const growth = Math.ceil(settings.alpha / leastEntropy(settings) * Math.LOG2E) + 1;
  const omegaBits = carryBits(MAX_SAMPLES) + growth + OMEGA_FRACTION_BITS;
  return omegaBits + VALUE_BITS + carryBits(MAX_USERS) + KAPPA;
}

/** Bounds ω·M + R, where R is a signed sum of at most one mask for each user. */
export function maskedModelBits(settings: Settings): number {
  return maskBits(settings) + carryBits(MAX_USERS + 1);
}

/**
 * No other value of either protocol comes near: an honest E stays under 320 bits. A user's sum of
 * tags must fit too. Checked only modulo each user's own n, colluders could shift an edge's mask by
 * one of their moduli, and leave the difference between the two in the model.
 */
function keyBitsNeeded(settings: Settings, users: number): number {
  const longest = settings.protocol === "hardened"
    ? 8 * tagBytes({ length: MAX_FEATURES + 1, maskBits: maskBits(settings) }, users) +
      carryBits(users)
    : maskedModelBits(settings);
  return longest + 2 + HEADROOM_BITS;
}

/**
 * The settings as a run with this many users announces them. A lower E means a longer weight, so
 * where the key is too short for the default floor on E, the floor rises a little.
 */
export function fitToKey(settings: Settings, users: number): Settings {
  const raised = settings.minEntropy === null ? RAISED_FLOORS : [];
  const candidates = [settings, ...raised.map((minEntropy) => ({ ...settings, minEntropy }))];
  const needs = candidates.map((candidate) => keyBitsNeeded(candidate, users));
  const fitting = candidates.find((_, i) => needs[i] <= settings.keyBits);
  if (!fitting) {
    const crowd = settings.protocol === "hardened" && users > MIN_USERS
      ? ` and ${users} users`
      : "";
    throw new InputError(
      `with alpha ${settings.alpha}${crowd}, weighted models need a key of ${Math.min(...needs)} ` +
        `bits, not ${settings.keyBits}: use a longer key, a lower alpha or a higher minEntropy`,
    );
  }
  if (leastEntropy(fitting) >= mostEntropy(fitting)) {
    throw new InputError("the setting minEntropy must be below maxEntropy");
  }
  return fitting;
}
