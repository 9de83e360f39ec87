/**
 * A lattice key as Paillier plaintexts: up to eight coefficients side by side in each, which makes it
 * an eighth of the work. A slot is wide enough for the sums that the proof of the link opens.
 *
 * @module
 */
import { KAPPA } from "../../crypto/security.ts";
import { carryBits, chunks } from "../../math/integers.ts";
import { NOISE_BITS } from "./noise.ts";
import { DEGREE, RESIDUE_BITS } from "./ring.ts";

const SUM_BITS = carryBits(DEGREE - 1);
/** The masks over a sum of some of a key's coefficients, and over their products with an h. */
export const SUBSET_MASK_BITS = NOISE_BITS + SUM_BITS + KAPPA;
export const PRODUCT_MASK_BITS = SUBSET_MASK_BITS + RESIDUE_BITS;

/** What the proof leaves room for in a cheat's coefficient: the difference of two opened sums. */
const PROVED_BITS = SUBSET_MASK_BITS + 2;
/** Even a cheat's products with h, less an opening, with their sign, do not reach the next slot. */
const SLOT_BITS = PROVED_BITS + RESIDUE_BITS + SUM_BITS + 2;

/** The slots of one plaintext. A third of the modulus stays free for SecAgg's masks and tags. */
export function slotsFor(keyBits: number): number {
  return [8, 4, 2].find((slots) => 256 * slots <= keyBits) ?? 1;
}

/** Bounds an honest user's plaintexts. */
export function packedBits(slots: number): number {
  return SLOT_BITS * (slots - 1) + NOISE_BITS + 1;
}

/** Bounds a plaintext whose slots are all in use. */
export function fullBits(slots: number): number {
  return SLOT_BITS * slots;
}

export function toSlots(values: readonly bigint[]): bigint {
  return values.reduceRight((packed, value) => (packed << BigInt(SLOT_BITS)) + value, 0n);
}

/** The signed values in `packed`. The last takes all that is left, so nothing is lost. */
export function fromSlots(packed: bigint, slots: number): bigint[] {
  const values: bigint[] = [];
  while (values.length < slots - 1) {
    values.push(BigInt.asIntN(SLOT_BITS, packed));
    packed = packed - values.at(-1)! >> BigInt(SLOT_BITS);
  }
  return [...values, packed];
}

export function packKey(key: ArrayLike<number>, slots: number): bigint[] {
  return chunks(Array.from(key, BigInt), slots).map(toSlots);
}

/** The coefficients of a packed key, or of a weighted sum of such keys. */
export function unpackKey(packed: readonly bigint[]): bigint[] {
  return packed.flatMap((plaintext) => fromSlots(plaintext, DEGREE / packed.length));
}
