import { createCipheriv, createDecipheriv, hash } from "node:crypto";
import { concatBytes } from "../bytes.ts";

export const TAG_BYTES = 16;
export const NONCE_BYTES = 12;

/** One way of computing SHA-256 and AES. All give the same bytes. */
export interface Symmetric {
  sha256(message: Uint8Array): Uint8Array;
  /** AES-256-CTR from a counter of zero. Each call gives the next `length` bytes. */
  keyStream(key: Uint8Array): (length: number) => Uint8Array;
  /** AES-128-GCM: the ciphertext, and then its tag. */
  seal(key: Uint8Array, nonce: Uint8Array, plaintext: Uint8Array): Uint8Array;
  /** Undefined if the tag is wrong. `sealed` is at least as long as a tag. */
  open(key: Uint8Array, nonce: Uint8Array, sealed: Uint8Array): Uint8Array | undefined;
}

/** Deno's own, which needs no permission. */
export const BUILT_IN: Symmetric = {
  sha256: (message) => Uint8Array.fromHex(hash("sha256", message, "hex")),
  keyStream(key) {
    const cipher = createCipheriv("aes-256-ctr", key, new Uint8Array(16));
    // A plain array, because the `slice` of a Buffer would not copy.
    return (length) => new Uint8Array(cipher.update(new Uint8Array(length)));
  },
  seal(key, nonce, plaintext) {
    const cipher = createCipheriv("aes-128-gcm", key, nonce);
    return concatBytes(cipher.update(plaintext), cipher.final(), cipher.getAuthTag());
  },
  open(key, nonce, sealed) {
    const decipher = createDecipheriv("aes-128-gcm", key, nonce);
    decipher.setAuthTag(sealed.subarray(-TAG_BYTES));
    try {
      return concatBytes(decipher.update(sealed.subarray(0, -TAG_BYTES)), decipher.final());
    } catch {
      return undefined;
    }
  },
};
