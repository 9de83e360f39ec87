import assert from "node:assert/strict";
import { seededRandom } from "../math/random.ts";
import { expandMask, pairSeed } from "./masks.ts";

const seed = seededRandom("mask").bytes(32);

Deno.test("every bit of a seed changes every entry of its mask", () => {
  const rules = {
    graph: "secagg",
    corruptFraction: 0,
    dropoutFraction: 0,
    run: seed,
    length: 3,
    maskBits: 443,
    accountable: true,
  } as const;
  const seeds = Array.from(
    { length: 256 },
    (_, bit) => seed.with(bit >> 3, seed[bit >> 3] ^ 1 << bit % 8),
  );
  const entries = [seed, ...seeds].flatMap((seed) => expandMask(seed, rules, 5));
  assert.equal(new Set(entries).size, 257 * 4);
});

Deno.test("a pair seed is the same at both ends, and differs by round and by pair", () => {
  const [one, two] = [Uint8Array.of(1), Uint8Array.of(2)];
  assert.deepEqual(pairSeed(seed, one, 3, 7), pairSeed(seed, one, 7, 3));
  assert.notDeepEqual(pairSeed(seed, one, 3, 7), pairSeed(seed, two, 3, 7));
  assert.notDeepEqual(pairSeed(seed, one, 3, 7), pairSeed(seed, one, 3, 8));
});
