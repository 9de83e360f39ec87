/**
 * A parcel carries one holder's shares of a dealer's two secrets: sealed with AES-128-GCM, and with
 * a digest of each share in the clear. The holder checks the digests on receipt and the server when
 * a share is revealed, so a false share is pinned on the holder and a false secret on the dealer.
 *
 * @module
 */
import { AEAD_KEY_BYTES, open, seal, TAG_BYTES } from "../crypto/aead.ts";
import { digest } from "../crypto/hash.ts";
import { SHARE_BYTES } from "../crypto/shamir.ts";
import { concatBytes, equalBytes } from "../math/bytes.ts";

/** Only second preimages matter: a dealer that found a collision would be blamed for it itself. */
const SHARE_DIGEST_BYTES = 16;
const SEALED_BYTES = 2 * SHARE_BYTES + TAG_BYTES;
export const PARCEL_BYTES = SEALED_BYTES + 2 * SHARE_DIGEST_BYTES;

/** A user's two shared secrets, numbered by their place in a parcel. */
export const SELF_SEED = 0;
export const MASK_KEY = 1;
export type Secret = typeof SELF_SEED | typeof MASK_KEY;
const SECRETS: readonly Secret[] = [SELF_SEED, MASK_KEY];

export interface Address {
  readonly context: Uint8Array;
  readonly dealer: number;
  readonly holder: number;
}

/** Bound to the round and the direction, so each key seals exactly one message. */
export function parcelKey(agreed: Uint8Array, { context, dealer, holder }: Address): Uint8Array {
  return digest("parcel key", context, dealer, holder, agreed).subarray(0, AEAD_KEY_BYTES);
}

export function shareIn(shares: Uint8Array, secret: Secret): Uint8Array {
  return shares.subarray(secret * SHARE_BYTES, (secret + 1) * SHARE_BYTES);
}

function shareDigest(share: Uint8Array, { context, dealer, holder }: Address): Uint8Array {
  return digest("share", context, dealer, holder, share).subarray(0, SHARE_DIGEST_BYTES);
}

export function wrapParcel(shares: Uint8Array, key: Uint8Array, address: Address): Uint8Array {
  const digests = SECRETS.map((secret) => shareDigest(shareIn(shares, secret), address));
  return concatBytes(seal(key, 0n, shares), ...digests);
}

export function isDealtShare(
  share: Uint8Array,
  secret: Secret,
  parcel: Uint8Array,
  address: Address,
): boolean {
  const start = SEALED_BYTES + secret * SHARE_DIGEST_BYTES;
  return equalBytes(
    shareDigest(share, address),
    parcel.subarray(start, start + SHARE_DIGEST_BYTES),
  );
}

/** Both shares, or undefined if the parcel does not open or its digests are false. */
export function openParcel(
  parcel: Uint8Array,
  key: Uint8Array,
  address: Address,
): Uint8Array | undefined {
  const shares = open(key, 0n, parcel.subarray(0, SEALED_BYTES));
  const sound = shares &&
    SECRETS.every((secret) => isDealtShare(shareIn(shares, secret), secret, parcel, address));
  return sound ? shares : undefined;
}
