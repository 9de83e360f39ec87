/**
 * The product step of §4.1: Enc(Σ y·h) when both the labels y and the values h are encrypted. The
 * user reveals h + r, proved against Enc(r), and gives Enc(y·r), which nothing proves.
 *
 * @module
 */
import { openingClaims, verifyClaims } from "../../crypto/plaintext_proof.ts";
import type { PublicKey } from "../../crypto/public_key.ts";
import type { SecretKey } from "../../crypto/secret_key.ts";
import { KAPPA } from "../../crypto/security.ts";
import { proveZeros } from "../../crypto/zero_proof.ts";
import { demand } from "../../errors.ts";
import { addScaled, dot } from "../../math/integers.ts";
import { type Random, randomVector } from "../../math/random.ts";
import { type Answering, ask, type Asking, bytes, exchange, hear } from "../../wire/exchange.ts";
import { packSigned, unpackSigned } from "../../wire/packing.ts";

const Multiply = exchange("product", { values: bytes }, {
  masked: bytes,
  masks: bytes,
  labelledMasks: bytes,
});

/** The server's side, for values below 2^bits. */
export function* askProducts(
  key: PublicKey,
  labels: readonly bigint[],
  values: readonly bigint[],
  bits: number,
  rerandomise: (ciphertext: bigint) => bigint,
  random: Random,
): Asking<bigint> {
  const reply = yield* ask(Multiply, { values: key.pack(values.map(rerandomise)) });
  const masked = unpackSigned(reply.masked, values.length, bits + KAPPA + 1);
  const masks = key.unpack(reply.masks, values.length);
  const labelledMasks = key.unpack(reply.labelledMasks, values.length);
  yield* verifyClaims(key, openingClaims(masks, 1n, values, masked), "the product step", random);
  return key.dot([key.dot(labels, masked), key.add(labelledMasks)], [1n, -1n]);
}

/** The user's side. It knows what the values must be, and calls `encrypt` twice for each. */
export function* answerProducts(
  key: SecretKey,
  encrypt: (message: bigint) => bigint,
  labels: readonly number[],
  values: readonly bigint[],
  bits: number,
  random: Random,
): Answering<void> {
  const { publicKey } = key;
  const [request, reply] = yield* hear(Multiply);
  // One random combination checks them all, for one decryption.
  const weights = randomVector(random, values.length, KAPPA);
  const combined = publicKey.dot(publicKey.unpack(request.values, values.length), weights);
  demand(
    key.encryptsZero(publicKey.shift(combined, -dot(weights, values))),
    "the product step's values are not those of this user's data",
  );
  const masks = randomVector(random, values.length, bits + KAPPA);
  yield* reply({
    masked: packSigned(addScaled(masks, 1n, values), bits + KAPPA + 1),
    masks: publicKey.pack(masks.map(encrypt)),
    labelledMasks: publicKey.pack(masks.map((r, i) => encrypt(BigInt(labels[i]) * r))),
  });
  yield* proveZeros(key, 1, random);
}
