/**
 * Algorithm 1: the owner of a key shows that ciphertexts u are n-th powers, that is encryptions of
 * zero. It sends a = rⁿ, hears a challenge e, and answers z = r·vᵉ, where vⁿ = u.
 *
 * @module
 */
import { Refusal } from "../errors.ts";
import { multiPower, powers } from "../math/batch.ts";
import { fromBytes, packIntegers } from "../math/bytes.ts";
import { modPow } from "../math/modular.ts";
import { type Random, randomVector } from "../math/random.ts";
import {
  type Answering,
  ask,
  type Asking,
  bytes,
  bytesOf,
  exchange,
  hear,
  telling,
} from "../wire/exchange.ts";
import { unpackUnsigned } from "../wire/packing.ts";
import type { PublicKey } from "./public_key.ts";
import type { SecretKey } from "./secret_key.ts";
import { KAPPA } from "./security.ts";

const Commit = telling(exchange("zero commit", { zeros: bytes }, { commitments: bytes }));
const Respond = exchange("zero respond", { challenge: bytesOf(KAPPA / 8) }, { responses: bytes });

/** The verifier's side. Gives β: whether every one of `zeros` was shown to encrypt zero. */
export function* verifyZeros(
  key: PublicKey,
  zeros: readonly bigint[],
  random: Random,
): Asking<boolean> {
  const { commitments } = yield* ask(Commit, { zeros: key.pack(zeros) });
  const a = key.unpack(commitments, zeros.length);
  const challenge = random.bytes(KAPPA / 8);
  const { responses } = yield* ask(Respond, { challenge });
  const z = unpackUnsigned(responses, zeros.length, key.width);

  // All the equations zⁿ = a·uᵉ are checked in one random combination, for one long power. The
  // right side is a unit, so equality also shows that each z is one.
  const weights = [1n, ...randomVector(random, zeros.length - 1, KAPPA)];
  const fold = (ciphertexts: readonly bigint[]): bigint => key.dot(ciphertexts, weights);
  const expected = key.add([fold(a), modPow(fold(zeros), fromBytes(challenge), key.nSquared)]);
  return key.encrypt(0n, multiPower(z, weights, key.n)) === expected;
}

/** The prover's side, for `count` ciphertexts. */
export function* proveZeros(key: SecretKey, count: number, random: Random): Answering<void> {
  const { publicKey } = key;
  const [request, commit] = yield* hear(Commit);
  const zeros = publicKey.unpack(request.zeros, count);
  // For any other u, z would give away its randomness and so its plaintext.
  if (!key.encryptsZero(zeros)) {
    throw new Refusal("false-statement", "the statement to prove is false");
  }
  const nonces = zeros.map(() => publicKey.randomUnit(random));
  yield* commit({ commitments: publicKey.pack(key.nthPowers(nonces)) });

  const [{ challenge }, respond] = yield* hear(Respond);
  const e = fromBytes(challenge);
  const z = powers(key.nthRoots(zeros), e, publicKey.n).map((v, i) => nonces[i] * v % publicKey.n);
  yield* respond({ responses: packIntegers(z, publicKey.width) });
}
