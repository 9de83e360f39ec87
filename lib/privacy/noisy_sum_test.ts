import assert from "node:assert/strict";
import * as fc from "fast-check";
import { InputError } from "../errors.ts";
import { MAX_SIGMA } from "./gaussian.ts";
import { addClipped, calibrate } from "./noisy_sum.ts";

Deno.test("B²/2σ² is below ρ, in exact arithmetic", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 2 ** 30 }), fc.nat(60), (numerator, shift) => {
      const { bound, sigma } = calibrate(numerator / 2 ** shift);
      assert.ok(sigma <= MAX_SIGMA);
      assert.ok(
        BigInt(bound) ** 2n << BigInt(shift) < 2n * BigInt(sigma) ** 2n * BigInt(numerator),
      );
    }),
    { seed: 1, numRuns: 2000 },
  );
  for (const rho of [0, -1, NaN, Infinity, 1e-30]) assert.throws(() => calibrate(rho), InputError);
});

Deno.test("whatever the term and the clip, what is added is whole and no longer than B", () => {
  const anyNumber = fc.oneof(fc.double(), fc.integer(), fc.double({ min: -2, max: 2 }));
  const bounds = fc.oneof(fc.constant(2 ** 26), fc.integer({ min: 1, max: 2 ** 26 }));
  fc.assert(
    fc.property(fc.array(anyNumber, { maxLength: 5 }), anyNumber, bounds, (values, clip, bound) => {
      const [sum, term] = [new Float64Array(values.length), Float64Array.from(values)];
      addClipped(sum, term, clip, bound);
      assert.ok(sum.reduce((total, x) => total + BigInt(x) ** 2n, 0n) <= BigInt(bound) ** 2n);
      assert.ok(term.every((x) => x === 0));
    }),
    { seed: 1, numRuns: 10_000, examples: [[[1e-170, 1e-170], 1e-171, 2 ** 26]] },
  );
});

Deno.test("a long term is shortened, and a short one kept", () => {
  const sum = new Float64Array(2);
  addClipped(sum, Float64Array.of(48, -64), 2, 1000);
  assert.deepEqual([...sum], [600, -800]);
  addClipped(sum, Float64Array.of(1, 0.5), 2, 1000);
  assert.deepEqual([...sum], [1100, -550]);
});
