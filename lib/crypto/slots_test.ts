import assert from "node:assert/strict";
import * as fc from "fast-check";
import { seededRandom } from "../math/random.ts";
import { generateKey } from "./secret_key.ts";
import { decryptSlots, joinedCount, joinSlots } from "./slots.ts";

Deno.test("signed values survive being joined, also when the slots fill the plaintext", () => {
  const random = seededRandom("slots");
  const key = generateKey(512, random);
  const encrypt = key.encryptor(300, random);
  for (const bits of [20, 101, 254, 509]) {
    const end = 2n ** BigInt(bits) - 1n;
    const value = fc.oneof(fc.bigInt(-end, end), fc.constantFrom(end, -end));
    fc.assert(
      fc.property(fc.array(value, { maxLength: 11 }), (values) => {
        const joined = joinSlots(key.publicKey, values.map(encrypt), bits);
        assert.equal(joined.length, joinedCount(key.publicKey, values.length, bits));
        assert.deepEqual(decryptSlots(key, joined, values.length, bits), values);
      }),
      { seed: 1, numRuns: 15 },
    );
  }
});
