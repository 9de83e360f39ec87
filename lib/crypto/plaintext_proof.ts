/**
 * Algorithm 2, PPoPK: the server checks what a user says its ciphertexts hold. The user's side is
 * always `proveZeros`.
 *
 * @module
 */
import { demand, Refusal, Violation } from "../errors.ts";
import { type Random, randomBits } from "../math/random.ts";
import type { Asking } from "../wire/exchange.ts";
import { rerandomiser } from "./fresh_zeros.ts";
import type { PublicKey } from "./public_key.ts";
import { KAPPA } from "./security.ts";
import { verifyZeros } from "./zero_proof.ts";

/** The claim that Σ coefficient · Dec(ciphertext) = value, modulo n. */
export interface Claim {
  readonly terms: readonly (readonly [ciphertext: bigint, coefficient: bigint])[];
  readonly value: bigint;
}

/** The paper's form, with one proof of zero for each coordinate. `what` names it if it fails. */
export function* verifyPlaintexts(
  key: PublicKey,
  ciphertexts: readonly bigint[],
  plaintexts: readonly bigint[],
  what: string,
  random: Random,
): Asking<void> {
  const rerandomise = rerandomiser(key, ciphertexts.length, random);
  const differences = ciphertexts.map((c, i) => rerandomise(key.shift(c, -plaintexts[i])));
  const charge = `the proof of ${what} fails`;
  demand(yield* heldToIt(charge, verifyZeros(key, differences, random)), charge);
}

/** One refusal is a confession: an honest user can always prove what it has claimed. */
export function* heldToIt<Result>(charge: string, asking: Asking<Result>): Asking<Result> {
  try {
    return yield* asking;
  } catch (error) {
    const confessed = error instanceof Refusal && error.code === "false-statement";
    throw confessed ? new Violation(charge) : error;
  }
}

/**
 * The batched form: one proof of zero for a random combination of any number of claims. The weights
 * are drawn after the claims are fixed, so a false one survives with chance 2^-κ.
 */
export function* verifyClaims(
  key: PublicKey,
  claims: readonly Claim[],
  what: string,
  random: Random,
): Asking<void> {
  const weights = claims.length === 1 ? [1n] : claimWeights(claims.length, random);
  const [ciphertexts, coefficients]: bigint[][] = [[], []];
  let value = 0n;
  claims.forEach((claim, i) => {
    value += weights[i] * claim.value;
    for (const [ciphertext, coefficient] of claim.terms) {
      ciphertexts.push(ciphertext);
      coefficients.push(weights[i] * coefficient);
    }
  });
  const combined = key.dot(ciphertexts, coefficients);
  yield* verifyPlaintexts(key, [combined], [value], what, random);
}

/** The weights of that combination, for a verifier who can form it faster from its structure. */
export function claimWeights(count: number, random: Random): bigint[] {
  return Array.from({ length: count }, () => randomBits(random, KAPPA));
}

/** Pairs ciphertexts with their coefficients. */
export function termsOf(
  ciphertexts: readonly bigint[],
  coefficients: readonly bigint[],
): Claim["terms"] {
  return ciphertexts.map((ciphertext, i) => [ciphertext, coefficients[i]]);
}

/** The claims that each opening is mask + e·value, as in every Σ-protocol here. */
export function openingClaims(
  masks: readonly bigint[],
  e: bigint,
  values: readonly bigint[],
  openings: readonly bigint[],
): Claim[] {
  return openings.map((value, i) => ({ terms: [[masks[i], 1n], [values[i], e]], value }));
}
