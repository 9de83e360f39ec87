import assert from "node:assert/strict";
import * as fc from "fast-check";
import { InputError } from "../errors.ts";
import { checkBudget, epsilonOf, gaussianDelta, normalBelow, rhoOf } from "./accountant.ts";

const near = (actual, expected, share) =>
  assert.ok(Math.abs(actual / expected - 1) < share, `${actual} is not ${expected}`);

Deno.test("the Gaussian curve has the values of Google's differential-privacy library", () => {
  near(gaussianDelta(0.1, 0.1), 0.008751768145810, 1e-12);
  near(gaussianDelta(Math.log(3), 0.5), 0.004159742234000802, 1e-12);
  near(gaussianDelta(Math.log(3), 1), 0.10985556344445052, 1e-12);
  near(gaussianDelta(0, 2), 0.6826894921370859, 1e-12);
  near(gaussianDelta(1, 3), 0.78760074, 1e-8);
});

Deno.test("Φ keeps its precision in the tail, and where its two methods meet", () => {
  near(normalBelow(-2), 0.022750131948179195, 1e-13);
  near(normalBelow(-2 + 1e-15), 0.022750131948179195, 1e-13);
  near(normalBelow(-10), 7.619853024160527e-24, 1e-13);
});

Deno.test("ρ converts to ε as in OpenDP", () => {
  near(epsilonOf(1 / 32, 1e-3), 0.6880024554878085, 1e-14);
  assert.equal(epsilonOf(0, 1e-5), 0);
});

Deno.test("a budget's ρ is safe, all but the largest, and within the exact Gaussian curve", () => {
  const power = (min, max) => fc.double({ min, max, noNaN: true }).map((x) => 10 ** x);
  fc.assert(
    fc.property(power(-2, 3), power(-12, -2), (epsilon, delta) => {
      const rho = rhoOf({ epsilon, delta });
      assert.ok(epsilonOf(rho, delta) < epsilon);
      assert.ok(epsilonOf(rho * 1.00002, delta) > epsilon);
      assert.ok(gaussianDelta(epsilon, Math.sqrt(2 * rho)) < delta);
    }),
    { seed: 1 },
  );
});

Deno.test("a budget outside the limits is refused by name", () => {
  assert.deepEqual(checkBudget({ epsilon: 1 }), { epsilon: 1, delta: 1e-5 });
  for (const epsilon of [0, -1, 1001, NaN, Infinity, "1", undefined]) {
    assert.throws(() => checkBudget({ epsilon }), /^InputError: epsilon must be .* 0.01 to 1000/);
  }
  for (const delta of [0, 0.5, NaN]) {
    assert.throws(() => checkBudget({ epsilon: 1, delta }), /^InputError: delta must be/);
  }
  assert.throws(() => checkBudget(null), InputError);
});
