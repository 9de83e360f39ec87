/**
 * Changes to the packed fields of a message. Widths are read off the honest message.
 *
 * @module
 */
import type { PublicKey } from "../../../lib/crypto/public_key.ts";
import { packIntegers, unpackIntegers } from "../../../lib/math/bytes.ts";

/** Adds `amount` to the plaintext of the ciphertext at `place`. */
export function shiftCiphertext(
  key: PublicKey,
  packed: Uint8Array,
  place: number,
  amount: bigint,
): Uint8Array {
  return shiftCiphertexts(key, packed, place, [amount]);
}

/** The same for several in a row. A negative `first` counts from the end. */
export function shiftCiphertexts(
  key: PublicKey,
  packed: Uint8Array,
  first: number,
  amounts: readonly bigint[],
): Uint8Array {
  const ciphertexts = key.unpackChecked(packed);
  const shifted = amounts.map((amount, i) => key.shift(ciphertexts.at(first + i)!, amount));
  return key.pack(ciphertexts.toSpliced(first, shifted.length, ...shifted));
}

/** Packs integers, signed or not, into as many bytes as `honest` has. */
export function packLike(honest: Uint8Array, values: readonly bigint[]): Uint8Array {
  const width = honest.length / values.length;
  return packIntegers(values.map((value) => BigInt.asUintN(8 * width, value)), width);
}

/** Adds `amountAt(place)` to each of `count` packed integers. */
export function shiftIntegers(
  packed: Uint8Array,
  count: number,
  amountAt: (place: number) => bigint,
): Uint8Array {
  const values = unpackIntegers(packed, packed.length / count);
  return packLike(packed, values.map((value, place) => value + amountAt(place)));
}

/** Flips the lowest bit of one byte; by default the last. */
export function flipBit(bytes: Uint8Array, place = -1): Uint8Array {
  return bytes.with(place, bytes.at(place)! ^ 1);
}
