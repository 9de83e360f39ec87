/**
 * A proof that an encrypted vector lies in a ball, over the integers and not just modulo n.
 *
 * The prover pads the vector with squares to an x with ‖x‖² = radius². It masks x as z = α + e·x,
 * and the verifier checks ‖z‖² = ‖α‖² + e·2α·x + e²·radius² against ciphertexts fixed before e. That
 * could hold by wrapping around n, so the prover also opens κ masked sums of random subsets of x.
 * One long entry makes each of them long with chance ½ (Baum and Lyubashevsky, 2017).
 *
 * @module
 */
import { Refusal } from "../errors.ts";
import { VALUE_BITS } from "../math/fixed_point.ts";
import { addScaled, carryBits, dot, squareRoot } from "../math/integers.ts";
import { expandVector, type Random, randomVector } from "../math/random.ts";
import {
  type Answering,
  ask,
  type Asking,
  bytes,
  bytesOf,
  exchange,
  hear,
} from "../wire/exchange.ts";
import { packSigned, unpackSigned } from "../wire/packing.ts";
import { type Claim, openingClaims, termsOf, verifyClaims } from "./plaintext_proof.ts";
import type { PublicKey } from "./public_key.ts";
import type { SecretKey } from "./secret_key.ts";
import { KAPPA } from "./security.ts";
import { proveZeros } from "./zero_proof.ts";

/** Taking the largest square each time, 9 suffice for every integer up to 2^88. */
const SQUARES = 9;
const ALPHA_BITS = VALUE_BITS + 2 * KAPPA;

const Commit = exchange("norm commit", {}, {
  padding: bytes,
  alphas: bytes,
  cross: bytes,
  subsetMasks: bytes,
});
const Open = exchange("norm open", { seed: bytesOf(32) }, { openings: bytes, subsetSums: bytes });

function subsetMaskBits(length: number): number {
  return VALUE_BITS + carryBits(length) + KAPPA;
}

/** Bit k of the j-th word says whether subset k holds entry j. */
export function challengeOf(seed: Uint8Array, length: number): { e: bigint; subsets: bigint[][] } {
  const [e, ...words] = expandVector(seed, 1 + length, KAPPA);
  const subsets = Array.from({ length: KAPPA }, (_, k) => words.map((w) => w >> BigInt(k) & 1n));
  return { e, subsets };
}

/** The integers whose squares add up to `slack`, which is below 2^88. */
export function paddingFor(slack: bigint): bigint[] {
  return Array.from({ length: SQUARES }, () => {
    const root = squareRoot(slack);
    slack -= root * root;
    return root;
  });
}

/** The verifier's side. `radius` is a fixed-point value. */
export function* verifyNorm(
  key: PublicKey,
  vector: readonly bigint[],
  radius: bigint,
  random: Random,
): Asking<void> {
  const length = vector.length + SQUARES;
  const commitment = yield* ask(Commit, {});
  const x = [...vector, ...key.unpack(commitment.padding, SQUARES)];
  const alphas = key.unpack(commitment.alphas, length);
  const cross = key.unpack(commitment.cross, 2);
  const subsetMasks = key.unpack(commitment.subsetMasks, KAPPA);

  const seed = random.bytes(32);
  const { e, subsets } = challengeOf(seed, length);
  const opened = yield* ask(Open, { seed });
  const z = unpackSigned(opened.openings, length, ALPHA_BITS + 1);
  // The range check is the width at which the sums are read.
  const subsetSums = unpackSigned(opened.subsetSums, KAPPA, subsetMaskBits(length) + 1);

  const claims: Claim[] = [
    ...openingClaims(alphas, e, x, z),
    { terms: termsOf(cross, [1n, e]), value: dot(z, z) - (e * radius) ** 2n },
    ...subsets.map((subset, k): Claim => ({
      terms: [[subsetMasks[k], 1n], ...termsOf(x, subset)],
      value: subsetSums[k],
    })),
  ];
  yield* verifyClaims(key, claims, "a bounded model", random);
}

/** The prover's side. `encrypt` is called {@link normProofEncryptions} times. */
export function* proveNorm(
  key: SecretKey,
  encrypt: (message: bigint) => bigint,
  vector: readonly bigint[],
  radius: bigint,
  random: Random,
): Answering<void> {
  const [, commit] = yield* hear(Commit);
  const slack = radius * radius - dot(vector, vector);
  if (slack < 0n) throw new Refusal("its model moved further than maxUpdateNorm allows");
  const padding = paddingFor(slack);
  const x = [...vector, ...padding];
  const alphas = randomVector(random, x.length, ALPHA_BITS);
  const subsetMasks = randomVector(random, KAPPA, subsetMaskBits(x.length));
  const send = (messages: bigint[]): Uint8Array => key.publicKey.pack(messages.map(encrypt));
  yield* commit({
    padding: send(padding),
    alphas: send(alphas),
    cross: send([dot(alphas, alphas), 2n * dot(alphas, x)]),
    subsetMasks: send(subsetMasks),
  });

  const [{ seed }, open] = yield* hear(Open);
  const { e, subsets } = challengeOf(seed, x.length);
  const subsetSums = subsets.map((subset, k) => subsetMasks[k] + dot(subset, x));
  yield* open({
    openings: packSigned(addScaled(alphas, e, x), ALPHA_BITS + 1),
    subsetSums: packSigned(subsetSums, subsetMaskBits(x.length) + 1),
  });
  yield* proveZeros(key, 1, random);
}

export function normProofEncryptions(length: number): number {
  return length + 2 * SQUARES + 2 + KAPPA;
}
