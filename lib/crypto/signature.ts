import { type KeyObject, sign as nativeSign, verify as nativeVerify } from "node:crypto";
import { leftInDoubt, type Signed } from "./ed25519_lanes.ts";
import { importPublic, importSecret, type KeyPair } from "./raw_keys.ts";

export const SIGNATURE_BYTES = 64;

/** The Ed25519 key pair of a 32-byte secret. */
export function signingKeys(secret: Uint8Array): KeyPair {
  return importSecret("ed25519", secret);
}

export function sign(keys: KeyPair, message: Uint8Array): Uint8Array {
  return new Uint8Array(nativeSign(null, message, keys.secret));
}

/** Decoding a key takes a quarter as long as verifying, and a roster's keys come up again and again. */
const decoded = new Map<string, KeyObject>();
const KEPT_KEYS = 2 ** 14;

function decode(publicKey: Uint8Array): KeyObject {
  if (decoded.size > KEPT_KEYS) decoded.clear();
  return decoded.getOrInsertComputed(publicKey.toHex(), () => importPublic("ed25519", publicKey));
}

export function verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  try {
    return nativeVerify(null, message, decode(publicKey), signature);
  } catch {
    return false;
  }
}

/** Whether {@link verify} passes all. A vector back end passes several at a time, and refuses none. */
export function verifyAll(items: readonly Signed[]): boolean {
  return leftInDoubt(items).every((item) => verify(item.publicKey, item.message, item.signature));
}
