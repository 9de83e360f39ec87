import { powerTables } from "../math/batch.ts";
import type { Random } from "../math/random.ts";
import type { PublicKey } from "./public_key.ts";
import { KAPPA, SMALL_FACTOR_BITS } from "./security.ts";

/** With longer exponents, the tables of a 4096-bit key would take most of a gigabyte. */
const MAX_WINDOW = 8;

/** The number of independent rⁿ in a pool, and the bits of the exponent put on each. */
export function poolShape(keyBits: number): { size: number; window: number } {
  const entropy = keyBits + 2 * KAPPA + 2;
  const againstTorsion = 2 * KAPPA + Math.ceil(keyBits / SMALL_FACTOR_BITS) + 2;
  const size = Math.max(againstTorsion, Math.ceil(entropy / MAX_WINDOW));
  return { size, window: Math.ceil(entropy / size) };
}

/**
 * `count` encryptions of zero, each within 2^-κ of uniform even for the owner of the key. Adding
 * one to a ciphertext erases what its randomness says about how it was computed.
 *
 * For many, each is a product of small random powers from one pool of independent rⁿ. By the
 * leftover hash lemma that is uniform, even given the pool, if two exponent vectors rarely give the
 * same product. The exponents hold 2κ more bits than the group, so they are rarely equal. They may
 * also differ by multiples of some d, which hides the group's d-torsion: most likely for d = 2,
 * with chance 2^-size. A modulus with no small factor has at most bits/16 primes, which bounds the
 * rank of that torsion whoever chose the key. README.md has the sum.
 */
export function freshZeros(key: PublicKey, count: number, random: Random): bigint[] {
  const independent = (length: number): bigint[] =>
    key.nthPowers(Array.from({ length }, () => key.randomUnit(random)));
  const { size, window } = poolShape(key.bits);
  if (count < 1.5 * size) return independent(count);
  const products = powerTables(independent(size), window, key.nSquared);
  const width = Math.ceil(size * window / 8);
  const digits = new Uint8Array(count * width);
  for (let i = 0; i < count; i++) digits.set(random.bytes(width), i * width);
  return products(digits, width);
}

/** Makes up to `uses` ciphertexts fit to be shown to the key's owner. */
export function rerandomiser(
  key: PublicKey,
  uses: number,
  random: Random,
): (ciphertext: bigint) => bigint {
  const zeros = freshZeros(key, uses, random);
  return (ciphertext) => {
    const zero = zeros.pop();
    if (zero === undefined) throw new RangeError(`more than ${uses} ciphertexts to re-randomise`);
    return ciphertext * zero % key.nSquared;
  };
}
