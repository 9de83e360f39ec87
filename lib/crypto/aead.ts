import { activeSymmetric } from "../math/backends/choice.ts";
import { NONCE_BYTES, TAG_BYTES } from "../math/backends/symmetric.ts";
import { toBytes } from "../math/bytes.ts";

export { TAG_BYTES };
export const AEAD_KEY_BYTES = 16;

/** AES-128-GCM. One key must never be used with the same `counter` twice. */
export function seal(key: Uint8Array, counter: bigint, plaintext: Uint8Array): Uint8Array {
  return activeSymmetric().seal(key, toBytes(counter, NONCE_BYTES), plaintext);
}

/** The plaintext, or undefined if `sealed` was not made with this key and counter. */
export function open(key: Uint8Array, counter: bigint, sealed: Uint8Array): Uint8Array | undefined {
  if (sealed.length < TAG_BYTES) return undefined;
  return activeSymmetric().open(key, toBytes(counter, NONCE_BYTES), sealed);
}
