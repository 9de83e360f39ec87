/**
 * The paper's carrier: each parameter is encrypted by itself, so the update is the very vector that
 * is scored, masked and summed.
 *
 * @module
 */
import * as v from "valibot";
import { normProofEncryptions, proveNorm, verifyNorm } from "../crypto/norm_proof.ts";
import type { PublicKey } from "../crypto/public_key.ts";
import type { SecretKey } from "../crypto/secret_key.ts";
import { VALUE_BITS } from "../math/fixed_point.ts";
import { addScaled } from "../math/integers.ts";
import type { Random } from "../math/random.ts";
import { MAX_USERS } from "../secagg/rules.ts";
import type { Ball, Topic } from "../weighting/weighting.ts";
import {
  type Answering,
  ask,
  type Asking,
  bytes,
  count,
  exchange,
  hear,
} from "../wire/exchange.ts";
import { packFloats, unpackFloats } from "../wire/packing.ts";
import type { Carrier } from "./carrier.ts";

const Upload = exchange("encrypted model", {}, { model: bytes, samples: v.exactOptional(count) });

export const PAILLIER: Carrier = {
  // Each costs a user three ciphertexts a round.
  maxParameters: 100_000,
  maxUsers: MAX_USERS,
  carriedLength: (parameters) => parameters,
  carriedBits: VALUE_BITS,
  announce: ({ model, announced }) => packFloats([...model, ...announced]),
};

/** The topic of a model of this `length`, beside which the weighting `announces` so many numbers. */
export function readTopic(announcement: Uint8Array, length: number, announces: number): Topic {
  const told = unpackFloats(announcement, length + announces);
  return { model: told.slice(0, length), announced: told.slice(length) };
}

/** The server's side. With a `ball`, the user proves that its vector lies in it, which adds padding. */
export function* receiveVector(
  key: PublicKey,
  length: number,
  ball: Ball | undefined,
  random: Random,
): Asking<{ vector: bigint[]; padding: bigint[]; samples?: number }> {
  const { model, samples } = yield* ask(Upload, {});
  const vector = key.unpack(model, length);
  if (!ball) return { vector, padding: [], samples };
  const { centre, radius } = ball;
  const move = vector.map((c, j) => centre[j] === 0n ? c : key.shift(c, -centre[j]));
  return { vector, padding: yield* verifyNorm(key, move, radius, random), samples };
}

/** The user's side, which may state its number of `samples` anew. Gives the padding. */
export function* sendVector(
  key: SecretKey,
  { vector, samples }: { readonly vector: readonly bigint[]; readonly samples?: number },
  ball: Ball | undefined,
  random: Random,
): Answering<bigint[]> {
  const [, reply] = yield* hear(Upload);
  const { length } = vector;
  const encrypt = key.encryptor(length + (ball ? normProofEncryptions(length) : 0), random);
  yield* reply({
    model: key.publicKey.pack(vector.map(encrypt)),
    ...samples !== undefined && { samples },
  });
  if (!ball) return [];
  return yield* proveNorm(key, encrypt, addScaled(vector, -1n, ball.centre), ball.radius, random);
}
