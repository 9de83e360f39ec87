import assert from "node:assert/strict";
import * as fc from "fast-check";
import { rerandomiser } from "../../crypto/fresh_zeros.ts";
import { generateKey } from "../../crypto/secret_key.ts";
import { seededRandom } from "../../math/random.ts";
import { talk } from "../../federation/talk.ts";
import { answerCubic, askCubic } from "./masked_cubic.ts";

Deno.test("Eq. 4 evaluates any cubic, singly and summed", async () => {
  const random = seededRandom("cubic");
  const key = generateKey(512, random);
  const encrypt = key.encryptor(200, random);
  const s = fc.bigInt(-(2n ** 60n), 2n ** 60n);
  const inputs = fc.array(fc.bigInt(1n - 2n ** 90n, 2n ** 90n - 1n), {
    minLength: 1,
    maxLength: 4,
  });
  await fc.assert(
    fc.asyncProperty(fc.tuple(s, s, s, s), inputs, async (cubic, inputs) => {
      const rerandomise = rerandomiser(key.publicKey, inputs.length, random);
      const outcome = await talk(
        askCubic(key.publicKey, cubic, inputs.map(encrypt), 90, rerandomise, random),
        answerCubic(key, encrypt, cubic, inputs.length, 90),
      );
      assert.ok("output" in outcome);
      const expected = inputs.map((l) =>
        cubic[0] + cubic[1] * l + cubic[2] * l ** 2n + cubic[3] * l ** 3n
      );
      assert.deepEqual(inputs.map((_, i) => key.decrypt(outcome.output([i]))), expected);
      assert.equal(
        key.decrypt(outcome.output([...inputs.keys()])),
        expected.reduce((a, b) => a + b),
      );
    }),
    { seed: 1, numRuns: 20 },
  );
});
