import { diffieHellman } from "node:crypto";
import { demand } from "../errors.ts";
import { activeBackend } from "../math/backends/choice.ts";
import { concatBytes } from "../math/bytes.ts";
import { importPublic, importSecret, KEY_BYTES, type KeyPair } from "./raw_keys.ts";

/** The X25519 key pair of a 32-byte secret. */
export function agreementKeys(secret: Uint8Array): KeyPair {
  return importSecret("x25519", secret);
}

/** The raw X25519 secret shared with the owner of `theirs`. Hash it before use. */
export function agree(ours: KeyPair, theirs: Uint8Array): Uint8Array {
  let shared: Uint8Array | undefined;
  try {
    shared = diffieHellman({ privateKey: ours.secret, publicKey: importPublic("x25519", theirs) });
  } catch {
    // Reported below: some runtimes throw on a point of small order, and others give zeros.
  }
  return checked(shared);
}

/** {@link agree} with each of many, one to each lane of a vector back end. */
export function agreeAll(ours: KeyPair, theirs: readonly Uint8Array[]): Uint8Array[] {
  const { x25519 } = activeBackend();
  if (!x25519 || theirs.some((key) => key.length !== KEY_BYTES)) {
    return theirs.map((key) => agree(ours, key));
  }
  const points = concatBytes(...theirs);
  x25519(ours.raw, points);
  return theirs.map((_, i) => checked(points.subarray(i * KEY_BYTES, (i + 1) * KEY_BYTES)));
}

function checked(shared: Uint8Array | undefined): Uint8Array {
  demand(shared?.some((byte) => byte !== 0), "a key-agreement key is malformed or of small order");
  return new Uint8Array(shared!);
}
