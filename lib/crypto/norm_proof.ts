/**
 * Proofs that an encrypted vector lies in a ball, and that an encrypted number is not negative. Both
 * hold over the integers, and not just modulo n.
 *
 * Both show that ‖x‖² = T. In the first, x is the vector padded with square roots and T is radius².
 * In the second, x is padding alone and T is the number. The prover masks x as z = α + e·x, and the
 * verifier checks ‖z‖² = ‖α‖² + e·2α·x + e²·T against ciphertexts fixed before e. That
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
  telling,
} from "../wire/exchange.ts";
import { packSigned, unpackSigned } from "../wire/packing.ts";
import { claimWeights, termsOf, verifyClaims } from "./plaintext_proof.ts";
import type { PublicKey } from "./public_key.ts";
import type { SecretKey } from "./secret_key.ts";
import { KAPPA, openingMaskBits } from "./security.ts";
import { Subsets } from "./subsets.ts";
import { proveZeros } from "./zero_proof.ts";

/** What a proof is sized for: entries below 2^bits, of which `squares` are padding. */
interface Shape {
  readonly bits: number;
  readonly squares: number;
}

/** Taking the largest square each time, 9 suffice for every integer up to 2^88, and 10 up to 2^175. */
const BALL: Shape = { bits: VALUE_BITS, squares: 9 };
const NUMBER: Shape = { bits: 68, squares: 10 };

/** A number can be proved non-negative if it is below 2 to this power. */
export const NON_NEGATIVE_BITS = 2 * NUMBER.bits;

const Commit = exchange("norm commit", {}, {
  padding: bytes,
  alphas: bytes,
  cross: bytes,
  subsetMasks: bytes,
});
const Open = telling(
  exchange("norm open", { seed: bytesOf(32) }, { openings: bytes, subsetSums: bytes }),
);

function subsetMaskBits({ bits }: Shape, length: number): number {
  return bits + carryBits(length) + KAPPA;
}

function expandChallenge(seed: Uint8Array, length: number): { e: bigint; words: bigint[] } {
  const [e, ...words] = expandVector(seed, 1 + length, KAPPA);
  return { e, words };
}

/** The challenge written out, with each subset as a row of zeros and ones. */
export function challengeOf(seed: Uint8Array, length: number): { e: bigint; subsets: bigint[][] } {
  const { e, words } = expandChallenge(seed, length);
  const subsets = Array.from({ length: KAPPA }, (_, k) => words.map((w) => w >> BigInt(k) & 1n));
  return { e, subsets };
}

/** The integers whose squares add up to `slack`. */
export function paddingFor(slack: bigint, length = BALL.squares): bigint[] {
  return Array.from({ length }, () => {
    const root = squareRoot(slack);
    slack -= root * root;
    return root;
  });
}

/** The verifier's side. `radius` is below 2^VALUE_BITS. Gives the encrypted padding. */
export function verifyNorm(
  key: PublicKey,
  vector: readonly bigint[],
  radius: bigint,
  random: Random,
): Asking<bigint[]> {
  const total = key.shift(1n, radius * radius);
  return verifySquares(key, BALL, vector, total, "a bounded model", random);
}

/** The prover's side. `encrypt` is called {@link normProofEncryptions} times. Gives the padding. */
export function proveNorm(
  key: SecretKey,
  encrypt: (message: bigint) => bigint,
  vector: readonly bigint[],
  radius: bigint,
  random: Random,
): Answering<bigint[]> {
  return proveSquares(key, encrypt, BALL, vector, radius * radius, random);
}

export function normProofEncryptions(length: number, { squares }: Shape = BALL): number {
  return length + 2 * squares + 2 + KAPPA;
}

/** The verifier's side. `what` names the proof if it fails. */
export function* verifyNonNegative(
  key: PublicKey,
  ciphertext: bigint,
  what: string,
  random: Random,
): Asking<void> {
  yield* verifySquares(key, NUMBER, [], ciphertext, what, random);
}

/** The prover's side, for a `value` from 0 to below 2^NON_NEGATIVE_BITS. */
export function* proveNonNegative(key: SecretKey, value: bigint, random: Random): Answering<void> {
  const encrypt = key.encryptor(normProofEncryptions(0, NUMBER), random);
  yield* proveSquares(key, encrypt, NUMBER, [], value, random);
}

function* verifySquares(
  key: PublicKey,
  shape: Shape,
  vector: readonly bigint[],
  total: bigint,
  what: string,
  random: Random,
): Asking<bigint[]> {
  const length = vector.length + shape.squares;
  const commitment = yield* ask(Commit, {});
  const padding = key.unpack(commitment.padding, shape.squares);
  const x = [...vector, ...padding];
  const alphas = key.unpack(commitment.alphas, length);
  const cross = key.unpack(commitment.cross, 2);
  const subsetMasks = key.unpack(commitment.subsetMasks, KAPPA);

  const seed = random.bytes(32);
  const { e, words } = expandChallenge(seed, length);
  const opened = yield* ask(Open, { seed });
  const z = unpackSigned(opened.openings, length, openingMaskBits(shape.bits) + 1);
  // The range check is the width at which the sums are read.
  const subsetSums = unpackSigned(opened.subsetSums, KAPPA, subsetMaskBits(shape, length) + 1);

  // A random combination of three kinds of claim, in which each ciphertext appears once:
  //   α_j + e·x_j = z_j,   ‖α‖² + e·2α·x + e²·T = ‖z‖²,   and mask_k + Σ_{j in subset k} x_j = sum_k.
  const ofOpenings = claimWeights(length, random);
  const [ofNorm, ...ofSubsets] = claimWeights(1 + KAPPA, random);
  const terms = [
    ...termsOf(alphas, ofOpenings),
    ...termsOf(x, addScaled(new Subsets(words).spread(ofSubsets), e, ofOpenings)),
    ...termsOf([...cross, total], [ofNorm, ofNorm * e, ofNorm * e * e]),
    ...termsOf(subsetMasks, ofSubsets),
  ];
  const value = dot(ofOpenings, z) + ofNorm * dot(z, z) + dot(ofSubsets, subsetSums);
  yield* verifyClaims(key, [{ terms, value }], what, random);
  return padding;
}

function* proveSquares(
  key: SecretKey,
  encrypt: (message: bigint) => bigint,
  shape: Shape,
  vector: readonly bigint[],
  total: bigint,
  random: Random,
): Answering<bigint[]> {
  const [, commit] = yield* hear(Commit);
  const slack = total - dot(vector, vector);
  if (slack < 0n) throw new Refusal("bounds", "its model moved further than maxUpdateNorm allows");
  const padding = paddingFor(slack, shape.squares);
  const x = [...vector, ...padding];
  const alphas = randomVector(random, x.length, openingMaskBits(shape.bits));
  const subsetMasks = randomVector(random, KAPPA, subsetMaskBits(shape, x.length));
  const send = (messages: bigint[]): Uint8Array => key.publicKey.pack(messages.map(encrypt));
  yield* commit({
    padding: send(padding),
    alphas: send(alphas),
    cross: send([dot(alphas, alphas), 2n * dot(alphas, x)]),
    subsetMasks: send(subsetMasks),
  });

  const [{ seed }, open] = yield* hear(Open);
  const { e, words } = expandChallenge(seed, x.length);
  const subsetSums = addScaled(subsetMasks, 1n, new Subsets(words).sums(x));
  yield* open({
    openings: packSigned(addScaled(alphas, e, x), openingMaskBits(shape.bits) + 1),
    subsetSums: packSigned(subsetSums, subsetMaskBits(shape, x.length) + 1),
  });
  yield* proveZeros(key, 1, random);
  return padding;
}
