/**
 * Several short plaintexts side by side in one ciphertext. Shifting one into place takes a quarter
 * of the squarings that re-randomising its own ciphertext would.
 *
 * @module
 */
import type { PublicKey } from "./public_key.ts";
import type { SecretKey } from "./secret_key.ts";

/** How many values below 2^bits in magnitude one plaintext holds, each with its sign. */
function slotsOf(key: PublicKey, bits: number): number {
  return Math.floor((key.bits - 2) / (bits + 1));
}

export function joinedCount(key: PublicKey, count: number, bits: number): number {
  return Math.ceil(count / slotsOf(key, bits));
}

export function joinSlots(key: PublicKey, ciphertexts: readonly bigint[], bits: number): bigint[] {
  const [slots, shift] = [slotsOf(key, bits), 1n << BigInt(bits + 1)];
  return Array.from(
    { length: joinedCount(key, ciphertexts.length, bits) },
    (_, i) =>
      ciphertexts.slice(i * slots, (i + 1) * slots)
        .reduceRight((high, low) => key.dot([high, low], [shift, 1n])),
  );
}

/** The `count` values in ciphertexts made by {@link joinSlots}. */
export function decryptSlots(
  key: SecretKey,
  joined: readonly bigint[],
  count: number,
  bits: number,
): bigint[] {
  return joined.flatMap((ciphertext) => {
    let rest = key.decrypt(ciphertext);
    return Array.from({ length: slotsOf(key.publicKey, bits) }, () => {
      const value = BigInt.asIntN(bits + 1, rest);
      rest = rest - value >> BigInt(bits + 1);
      return value;
    });
  }).slice(0, count);
}
