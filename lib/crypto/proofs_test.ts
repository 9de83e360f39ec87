import assert from "node:assert/strict";
import * as fc from "fast-check";
import { dot } from "../math/integers.ts";
import { seededRandom } from "../math/random.ts";
import { talk } from "../federation/talk.ts";
import { answerInnerProduct, askInnerProduct } from "./inner_product.ts";
import { paddingFor, proveNorm, verifyNorm } from "./norm_proof.ts";
import { termsOf, verifyClaims, verifyPlaintexts } from "./plaintext_proof.ts";
import { generateKey } from "./secret_key.ts";
import { proveZeros, verifyZeros } from "./zero_proof.ts";

const random = seededRandom("proofs");
const key = generateKey(512, random);
const { publicKey } = key;
const encrypt = key.encryptor(500, random);
const ACCEPTED = { output: undefined };
const REJECTED = { exit: { kind: "cheated", code: "violation", reason: "the proof of m fails" } };

/** A key that goes on with the proof whatever the ciphertext holds. */
const shameless = {
  publicKey,
  encryptsZero: () => true,
  nthPowers: (units: bigint[]) => key.nthPowers(units),
  nthRoots: (values: bigint[]) => key.nthRoots(values),
} as unknown as typeof key;

Deno.test("Algorithm 1 gives β = 1 for zeros only", async () => {
  for (
    const [plaintexts, beta] of [[[0n], true], [[0n, 0n], true], [[1n], false], [
      [1n, -1n],
      false,
    ]] as const
  ) {
    const verifier = verifyZeros(publicKey, plaintexts.map(encrypt), random);
    assert.deepEqual(await talk(verifier, proveZeros(shameless, plaintexts.length, random)), {
      output: beta,
    });
  }
});

Deno.test("Algorithm 2 accepts scalars and vectors, and rejects an error in any coordinate", async () => {
  for (const truth of [[-5n], [0n, 2n ** 44n, -(2n ** 300n)]]) {
    const ciphertexts = truth.map(encrypt);
    for (let wrong = -1; wrong < truth.length; wrong++) {
      const claimed = truth.map((m, i) => i === wrong ? m + 1n : m);
      const claims = ciphertexts.map((c, i) => ({ terms: termsOf([c], [1n]), value: claimed[i] }));
      for (const prover of [key, shameless]) {
        const outcomes = [
          await talk(
            verifyPlaintexts(publicKey, ciphertexts, claimed, "m", random),
            proveZeros(prover, truth.length, random),
          ),
          await talk(verifyClaims(publicKey, claims, "m", random), proveZeros(prover, 1, random)),
        ];
        assert.deepEqual(outcomes, wrong < 0 ? [ACCEPTED, ACCEPTED] : [REJECTED, REJECTED]);
      }
    }
  }
});

Deno.test("errors that would cancel in a plain sum do not cancel in a batch", async () => {
  const claims = [[3n, 4n], [4n, 3n]].map(([m, value]) => ({
    terms: termsOf([encrypt(m)], [1n]),
    value,
  }));
  assert.deepEqual(
    await talk(verifyClaims(publicKey, claims, "m", random), proveZeros(shameless, 1, random)),
    REJECTED,
  );
});

Deno.test("nine squares make up any slack, the worst case for eight included", () => {
  const exact = (slack: bigint) => dot(paddingFor(slack), paddingFor(slack)) === slack;
  const examples: [bigint][] = [[0n], [7223n], [42600227803223n], [2n ** 88n]];
  fc.assert(fc.property(fc.bigInt(0n, 2n ** 88n), exact), { seed: 1, examples });
});

Deno.test("the norm proof admits a vector on the sphere, and not one just outside", async () => {
  const prove = (vector: bigint[], proverRadius: bigint, radius: bigint) =>
    talk(
      verifyNorm(publicKey, vector.map(encrypt), radius, random),
      proveNorm(key, encrypt, vector, proverRadius, random),
    );
  const padding = async (vector: bigint[], radius: bigint) => {
    const outcome = await prove(vector, radius, radius);
    return "output" in outcome && outcome.output.map((c) => key.decrypt(c));
  };
  const largest = 2n ** 44n - 1n;
  assert.deepEqual(await padding([3n, -4n], 5n), new Array(9).fill(0n));
  assert.deepEqual(await padding([-largest, 0n], largest), new Array(9).fill(0n));
  assert.match(JSON.stringify(await prove([4n, -4n], 5n, 5n)), /refused.*maxUpdateNorm/);
  assert.match(JSON.stringify(await prove([4n, -4n], 6n, 5n)), /cheated.*bounded model/);
});

Deno.test("the inner product is right, and a user who multiplies by another vector is caught", async () => {
  const theta = [2n ** 44n - 1n, -7n, 0n];
  const v = [-(2n ** 99n), 11n, 5n];
  const run = (used: bigint[]) =>
    talk(
      askInnerProduct(publicKey, theta.map(encrypt), v.map(encrypt), 100, random),
      answerInnerProduct(key, used, 100, random),
    );
  const honest = await run(theta);
  assert.equal("output" in honest && key.decrypt(honest.output), dot(theta, v));
  assert.match(JSON.stringify(await run([theta[0], -7n, 1n])), /cheated.*inner product/);
});
