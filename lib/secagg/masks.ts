import { digest } from "../crypto/hash.ts";
import { KAPPA } from "../crypto/security.ts";
import { carryBits, dot } from "../math/integers.ts";
import { expandVector } from "../math/random.ts";
import type { Rules } from "./rules.ts";
import { mostCorrupt } from "./thresholds.ts";

export const SEED_BYTES = 32;

type MaskSize = Pick<Rules, "length" | "maskBits">;

/** The seed that two neighbours derive from the agreement of their masking keys. */
export function pairSeed(
  agreed: Uint8Array,
  context: Uint8Array,
  a: number,
  b: number,
): Uint8Array {
  return digest("pair seed", context, Math.min(a, b), Math.max(a, b), agreed);
}

/** The lower-numbered end of an edge adds its mask and the other subtracts it. A self mask is added. */
export function signOf(user: number, other: number): bigint {
  return user <= other ? 1n : -1n;
}

/**
 * Colluders choose which of them survive after seeing the challenge. Each thereby doubles their
 * chance that false masks cancel in the tags, so each adds one bit to the challenge.
 */
function challengeBits(users: number): number {
  return KAPPA + mostCorrupt(users);
}

function blindingBits({ length, maskBits }: MaskSize, users: number): number {
  return maskBits + challengeBits(users) + carryBits(length) + KAPPA;
}

export function tagBytes(rules: MaskSize, users: number): number {
  return Math.ceil((blindingBits(rules, users) + 1) / 8);
}

/** PRG(seed). Under accountable rules one longer entry follows, which blinds the mask's tag. */
export function expandMask(seed: Uint8Array, rules: Rules, users: number): bigint[] {
  const mask = expandVector(seed, rules.length, rules.maskBits);
  if (!rules.accountable) return mask;
  return [...mask, ...expandVector(digest("blinding", seed), 1, blindingBits(rules, users))];
}

/** (ρ, 1). A mask's tag is its inner product with this: linear, and hiding thanks to the blinding. */
export function tagWeights(challenge: Uint8Array, rules: Rules, users: number): bigint[] {
  return [...expandVector(challenge, rules.length, challengeBits(users)), 1n];
}

/** Gives the tag of any seed's mask under one challenge. */
export function tagger(
  challenge: Uint8Array,
  rules: Rules,
  users: number,
): (seed: Uint8Array) => bigint {
  const weights = tagWeights(challenge, rules, users);
  return (seed) => dot(weights, expandMask(seed, rules, users));
}
