import { diffieHellman } from "node:crypto";
import { demand } from "../errors.ts";
import { importPublic, importSecret, type KeyPair } from "./raw_keys.ts";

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
  demand(shared?.some((byte) => byte !== 0), "a key-agreement key is malformed or of small order");
  return new Uint8Array(shared!);
}
