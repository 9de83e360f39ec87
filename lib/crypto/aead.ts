import { createCipheriv, createDecipheriv } from "node:crypto";
import { concatBytes, toBytes } from "../math/bytes.ts";

export const AEAD_KEY_BYTES = 16;
export const TAG_BYTES = 16;
const NONCE_BYTES = 12;

/** AES-128-GCM. One key must never be used with the same `counter` twice. */
export function seal(key: Uint8Array, counter: bigint, plaintext: Uint8Array): Uint8Array {
  const cipher = createCipheriv("aes-128-gcm", key, toBytes(counter, NONCE_BYTES));
  return concatBytes(cipher.update(plaintext), cipher.final(), cipher.getAuthTag());
}

/** The plaintext, or undefined if `sealed` was not made with this key and counter. */
export function open(key: Uint8Array, counter: bigint, sealed: Uint8Array): Uint8Array | undefined {
  if (sealed.length < TAG_BYTES) return undefined;
  const decipher = createDecipheriv("aes-128-gcm", key, toBytes(counter, NONCE_BYTES));
  decipher.setAuthTag(sealed.subarray(-TAG_BYTES));
  try {
    return concatBytes(decipher.update(sealed.subarray(0, -TAG_BYTES)), decipher.final());
  } catch {
    return undefined;
  }
}
