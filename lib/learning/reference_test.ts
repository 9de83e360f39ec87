import assert from "node:assert/strict";
import * as fc from "fast-check";
import { toyData } from "../test_support.ts";
import { lowestLoss, mutualCrossEntropy, polynomialLoss } from "./entropy.ts";
import { trainLocally } from "./logistic.ts";
import { evaluate } from "./metrics.ts";
import { weightsOf } from "./reference.ts";
import { DEFAULT_LEARNING } from "./settings.ts";

function assertNear(actual: number, expected: number, tolerance = 1e-9) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected}`);
}

Deno.test("a training step follows the numerical gradient of the loss", () => {
  const data = toyData("gradient", 30);
  const start = [0.3, -0.2, 0.7];
  const next = trainLocally(start, data, { steps: 1, learningRate: 0.5 });
  start.forEach((value, j) => {
    const [up, down] = [1e-5, -1e-5].map((h) => evaluate(start.with(j, value + h), data).loss);
    assertNear(next[j], value - 0.5 * (up - down) / 2e-5);
  });
});

Deno.test("the polynomial is within 0.1 of the true loss on [-4, 4], and has the stated minimum", () => {
  let least = Infinity;
  for (let l = -4; l <= 4; l += 1 / 1024) {
    const p = 1 / (1 + Math.exp(-l));
    assertNear(polynomialLoss(l, 1, DEFAULT_LEARNING), -Math.log(p), 0.1);
    assertNear(polynomialLoss(l, 0, DEFAULT_LEARNING), -Math.log(1 - p), 0.1);
    least = Math.min(least, polynomialLoss(l, 0, DEFAULT_LEARNING));
  }
  assertNear(lowestLoss(DEFAULT_LEARNING.polynomial), least, 1e-7);
});

Deno.test("E on a case small enough to do on paper", () => {
  const view = {
    benchmark: { rows: [[1], [2]], labels: [1, 0] },
    data: { rows: [[3]], labels: [1] },
    localModel: [0, 1],
    globalModel: [-1, 0],
  };
  // With P(l) = 1 + l², the losses are 1 and 5 on the benchmark, and 3 on the user's sample.
  const settings = { ...DEFAULT_LEARNING, polynomial: [1, 0, 1] as const };
  assert.equal(mutualCrossEntropy(view, settings), 3 + 3);
  assert.equal(mutualCrossEntropy(view, { ...settings, reduction: "sum" }), 6 + 3);
  assert.equal(
    mutualCrossEntropy(view, { ...settings, reduction: "sum", loss: "one-sided" }),
    1 + 3,
  );
});

Deno.test("Eq. 5, also where exp(α/E) overflows a double", () => {
  assertNear(
    weightsOf([10, 30], [1, 2], 2)[0],
    10 * Math.E ** 2 / (10 * Math.E ** 2 + 30 * Math.E),
  );
  assert.deepEqual(weightsOf([10, 30], [1, 2], 0), [0.25, 0.75]);
  assert.deepEqual(weightsOf([1, 1], [0.001, 1], 5), [1, 0]);
});

Deno.test("AUC equals the count over all pairs", () => {
  const sample = fc.tuple(fc.integer({ min: -3, max: 3 }), fc.constantFrom(0, 1));
  fc.assert(
    fc.property(fc.array(sample, { minLength: 1, maxLength: 30 }), (samples) => {
      const scoresOf = (label: number) => samples.filter(([, y]) => y === label).map(([x]) => x);
      const wins = scoresOf(1).flatMap((p) => scoresOf(0).map((n) => (Math.sign(p - n) + 1) / 2));
      const { auc } = evaluate([0, 1], {
        rows: samples.map(([x]) => [x]),
        labels: samples.map(([, y]) => y),
      });
      assert.equal(auc, wins.length ? wins.reduce((a, b) => a + b) / wins.length : null);
    }),
    { seed: 1 },
  );
});
