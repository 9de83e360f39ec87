import assert from "node:assert/strict";
import { toyParties } from "../../../lib/test_support.ts";
import type { Rewrite } from "../misbehaviour.ts";
import { PROTOCOLS } from "../run.ts";
import { observe } from "../stage.ts";
import { toyScene } from "../testing.ts";
import { echoedData, packedData, packedModel } from "./decryption_oracle.ts";
import { shiftCiphertext } from "./edits.ts";

for (const protocol of PROTOCOLS) {
  Deno.test(`${protocol}: a user reveals nothing below or above the bounds on E`, async () => {
    // E = 1 is 2^162 times the two sample counts, of 4 each.
    for (const base of [0n, 101n << 166n]) {
      const scene = toyScene(protocol, 4, { maxEntropy: 100 });
      const { leak, refusals } = await observe((scene) => echoedData(scene, base), scene);
      assert.deepEqual(leak, { values: 0, bits: 0 });
      assert.match(refusals.join(), /not between minEntropy and maxEntropy/);
    }
  });
}

Deno.test("a plausible E leaks as many values as fit in it, and nobody notices", async () => {
  const leaks = [];
  for (const protocol of PROTOCOLS) {
    for (const plan of [packedData, packedModel]) {
      const seen = await observe(plan, { ...toyScene(protocol), ...toyParties(4, 3, 6) });
      assert.deepEqual([seen.outcome, seen.refusals, seen.named], ["succeeded", [], []]);
      leaks.push(seen.leak!.values);
    }
  }
  // Of 215 bits: 4 labels and 6 features, or 6 parameters. Of 172: 4 sums, or 5 parameters.
  assert.deepEqual(leaks, [10, 6, 4, 5]);
});

/** The refusals of a user who is sent, in one field, a plaintext that is `amount` too large. */
async function refusalsOf(
  protocol: typeof PROTOCOLS[number],
  exchange: string,
  field: string,
  amount: bigint,
) {
  const rewrite: Rewrite = (body, { state: { key } }) => ({
    [field]: shiftCiphertext(key.publicKey, body[field], 0, amount),
  });
  const plan = { victims: { 1: { requests: { [exchange]: rewrite } } } };
  return (await observe(() => plan, toyScene(protocol))).refusals.join();
}

Deno.test("in the product step, a user accepts only the values that it computes itself", async () => {
  assert.match(await refusalsOf("paper", "product", "values", 1n), /not those of this user's data/);
});

Deno.test("a prover gives no root of a ciphertext that does not hold zero", async () => {
  assert.match(
    await refusalsOf("paper", "zero commit", "zeros", 1n),
    /statement to prove is false/,
  );
});

Deno.test("a user does not compute on a masked value that is too long", async () => {
  assert.match(await refusalsOf("paper", "cubic", "masked", 1n << 200n), /logit is out of range/);
});

Deno.test("a user proves nothing about an inner product whose factors were altered", async () => {
  assert.match(
    await refusalsOf("hardened", "inner product", "masked", 1n),
    /statement to prove is false/,
  );
});
