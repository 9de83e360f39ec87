import assert from "node:assert/strict";
import * as fc from "fast-check";
import { InputError } from "../errors.ts";
import { fixedExp, ONE, ratio, toFixed } from "./fixed_point.ts";

Deno.test("signed values survive to half a unit in the last place", () => {
  const inRange = fc.double({ min: -131071.99, max: 131071.99, noNaN: true });
  fc.assert(fc.property(inRange, (x) => Math.abs(ratio(toFixed(x, "x"), ONE) - x) <= 2 ** -28), {
    seed: 1,
  });
});

Deno.test("both ends of the range fit, and the next value is an error that names it", () => {
  const end = 2 ** 17 - 2 ** -27;
  assert.equal(toFixed(end, "x"), 2n ** 44n - 1n);
  assert.equal(toFixed(-end, "x"), 1n - 2n ** 44n);
  for (const value of [2 ** 17, -(2 ** 17), 2 ** 17 - 2 ** -29, 1e308, NaN, Infinity]) {
    assert.throws(
      () => toFixed(value, "the income"),
      (e) => e instanceof InputError && /the income/.test(e.message),
    );
  }
});

Deno.test("ratio divides integers too long for a double", () => {
  assert.equal(ratio(-3n * 10n ** 400n, 4n * 10n ** 400n), -0.75);
  assert.equal(ratio(0n, 10n ** 400n), 0);
  assert.equal(ratio(1n, 2n ** 1000n), 2 ** -1000);
});

Deno.test("fixedExp agrees with Math.exp over the whole range of weights", () => {
  assert.equal(fixedExp(0n, 1n, 40), 2n ** 40n);
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 600 * 64 }), (x) => {
      const exact = Math.exp(x / 64);
      return Math.abs(ratio(fixedExp(BigInt(x), 64n, 40), 2n ** 40n) / exact - 1) < 1e-11;
    }),
    { seed: 1 },
  );
});
