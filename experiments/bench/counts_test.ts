import assert from "node:assert/strict";
import { modPow, withoutGmp } from "../../lib/math/modular.ts";
import { multiPower } from "../../lib/math/multi_power.ts";
import { fixedBase } from "../../lib/math/power_table.ts";
import { randomBits, randomVector, seededRandom } from "../../lib/math/random.ts";
import { chainCount, fixedBaseCount, powers, single, slidingWindow } from "./counts.ts";
import { floorMs } from "./floor.ts";

const random = seededRandom("counts");

/** Runs the library on a modulus that counts how often it is reduced by. */
function assertCounts(expected: number, work: (modulus: bigint) => unknown) {
  let reductions = 0;
  const modulus = { valueOf: () => (reductions++, 1_000_003n) };
  withoutGmp(() => work(modulus as unknown as bigint));
  assert.ok(
    expected <= reductions && reductions <= 1.08 * expected,
    `the library reduces ${reductions} times, and the count is ${expected}`,
  );
}

Deno.test("a power's count is just below what the library does", () => {
  const exponent = randomBits(random, 1024) | 1n << 1023n;
  assertCounts(slidingWindow(1024), (modulus) => modPow(3n, exponent, modulus));
});

Deno.test("a fixed base's count is just below what the library does", () => {
  const exponents = randomVector(random, 2000, 512);
  assertCounts(fixedBaseCount(512, 2000), (m) => exponents.map(fixedBase(3n, 512, 2000, m)));
});

Deno.test("a chain's count is just below what the library does", () => {
  const exponents = randomVector(random, 200, 80);
  const bases = exponents.map(() => 3n);
  assertCounts(chainCount(exponents), (modulus) => multiPower(exponents, modulus)(bases));
  // x³·y² = (xy)²·x, and x⁵ = (x²)²·x.
  assert.deepEqual([[3n, 2n], [5n, 0n], [1n], []].map(chainCount), [3, 3, 0, 0]);
});

Deno.test("a floor prices only long powers at GMP's rate", () => {
  const costs = [{ modulusBits: 8, bigintMs: 3, gmpMs: 1 }];
  const counts = [single(8, 10), { ...powers(8, 8, 1), multiplications: 100 }];
  assert.deepEqual([true, false].map((gmp) => floorMs(counts, costs, gmp)), [130, 330]);
});
