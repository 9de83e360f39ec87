/**
 * How large each value of a round can be. Everything is checked against these, so nothing wraps.
 *
 * @module
 */
import { KAPPA } from "../crypto/security.ts";
import { InputError } from "../errors.ts";
import { carryBits } from "../math/integers.ts";
import { tagBytes } from "../secagg/masks.ts";
import { MAX_USERS, MIN_USERS } from "../secagg/rules.ts";
import { rangeOf } from "../weighting/entropy/by_entropy.ts";
import type { Sizes } from "../weighting/weighting.ts";
import { carrierOf, entropySettings, weightingOf } from "./measures.ts";
import type { Settings } from "./settings.ts";
import { variantOf } from "./variants.ts";

export { MAX_FEATURES, MAX_SAMPLES } from "../learning/limits.ts";
export { OMEGA_FRACTION_BITS } from "../weighting/entropy/by_entropy.ts";

/** A crafted modulus lets proofs hold modulo a large divisor only. That divisor must still suffice. */
const HEADROOM_BITS = 40;
/** Even the last takes a mean loss of 0.05, which needs nearly every logit within 1 of ±2.9. */
const RAISED_FLOORS: readonly number[] = [0.04, 0.06, 0.08, 0.1];

/** The least and the greatest integer that may stand for E at the given scale. */
export function entropyRange(settings: Settings, sizes: Sizes, scale: bigint): [bigint, bigint] {
  return rangeOf(entropySettings(settings), sizes, scale);
}

/** The radius of the ball in which a user's M must lie. */
export function updateRadius(settings: Settings, features: number): bigint {
  return weightingOf(settings).ball(new Array<bigint>(features + 1).fill(0n)).radius;
}

/** Masks are κ bits longer than any sum of weighted models ω·M. */
export function maskBits(settings: Settings): number {
  return weightingOf(settings).weightBits + carrierOf(settings).carriedBits + carryBits(MAX_USERS) +
    KAPPA;
}

/** Bounds ω·M + R, where R is a signed sum of at most one mask for each user. */
export function maskedModelBits(settings: Settings): number {
  return maskBits(settings) + carryBits(MAX_USERS + 1);
}

/**
 * No other value of either protocol needs a longer key: an honest E, and the squares in the proof of
 * a level, stay under 320 bits, and the audit's values under 440. The openings of a
 * link are shorter than the tags of its packed key. A user's sum of tags must fit too.
 * Checked only modulo each user's own n, colluders could shift an edge's mask by one of their moduli,
 * and leave the difference between the two in the model.
 */
export function keyBitsNeeded(settings: Settings, users: number): number {
  const carrier = carrierOf(settings);
  const most = Math.min(carrier.maxParameters, weightingOf(settings).maxParameters);
  const mask = { length: carrier.carriedLength(most), maskBits: maskBits(settings) };
  const longest = variantOf(settings).accountable
    ? 8 * tagBytes(mask, users) + carryBits(users)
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
    const short = `need a key of ${Math.min(...needs)} bits, not ${settings.keyBits}`;
    if (settings.measure === "gain") throw new InputError(`${users} users ${short}`);
    const crowd = variantOf(settings).accountable && users > MIN_USERS ? ` and ${users} users` : "";
    throw new InputError(
      `with alpha ${settings.alpha}${crowd}, weighted models ${short}: ` +
        "use a longer key, a lower alpha or a higher minEntropy",
    );
  }
  const { minEntropy, maxEntropy } = entropySettings(fitting);
  if (minEntropy >= maxEntropy) {
    throw new InputError("the setting minEntropy must be below maxEntropy");
  }
  return fitting;
}
