import assert from "node:assert/strict";
import * as fc from "fast-check";
import { drawFederation } from "../../lib/data/split.ts";
import { syntheticCredit } from "../../lib/data/synthetic.ts";
import { zeroModel } from "../../lib/learning/dataset.ts";
import { seededRandom } from "../../lib/math/random.ts";
import { sum } from "../../lib/report/statistics.ts";
import { binLogits, logitsOf } from "./logits.ts";
import { stepOf } from "./methods.ts";
import { corrupt } from "./noise.ts";
import { focusWeights } from "./weightings.ts";

const random = seededRandom(1);
const SIZES = { users: 10, samples: 40, benchmarkSamples: 30, testSamples: 10 };
const SPLIT = drawFederation(syntheticCredit(500, random), SIZES, random);
const close = (actual: readonly number[], expected: readonly number[]) =>
  expected.forEach((value, i) =>
    assert.ok(Math.abs(actual[i] - value) < 1e-9, `${actual} ≠ ${expected}`)
  );

Deno.test("FOCUS's weights are those of §2.3", () => {
  // softmax is (1, 2, 5)/8, so n·C is (7, 12, 3)/8.
  close(focusWeights([1, 2, 1], [1, 2, 5].map((x) => Math.log(x) / 2), 2), [
    7 / 22,
    12 / 22,
    3 / 22,
  ]);
});

Deno.test("FOCUS can take away one user's share at most, whatever the entropies", () => {
  const entropies = fc.array(fc.integer({ min: 0, max: 5000 }), { minLength: 20, maxLength: 20 });
  fc.assert(
    fc.property(entropies, (entropies) => {
      const weights = focusWeights(entropies.map(() => 500), entropies, 1);
      assert.ok(sum(weights.slice(0, 6)) > 5 / 19 - 1e-9);
    }),
    { seed: 1 },
  );
});

Deno.test("exactly the stated shares of users and labels are flipped, and central training sees none", () => {
  const cohort = corrupt(SPLIT, { noisyShare: 0.3, flipRate: 0.25 }, random);
  const flips = cohort.users.map(({ labels }, i) =>
    labels.filter((label, j) => label !== SPLIT.users[i].data.labels[j]).length
  );
  assert.deepEqual(flips, [10, 10, 10, 0, 0, 0, 0, 0, 0, 0]);
  assert.deepEqual(cohort.pooled.labels, SPLIT.users.flatMap(({ data }) => data.labels));
});

Deno.test("each method computes its own entropy", () => {
  // With no features and balanced labels every model stays at zero, so every logit is 0.
  const data = { rows: [[0], [0], [0], [0]], labels: [0, 1, 0, 1] };
  const cohort = { benchmark: data, users: [data, data], noisy: 0, pooled: data };
  const entropy = (method: Parameters<typeof stepOf>[0]) =>
    stepOf(method, 1, [0, 0], cohort).entropies![0];
  close(
    [entropy("printed"), entropy("focus"), entropy("default"), entropy("default-exact")],
    [4 * 0.74428, 8 * Math.LN2, 2 * 0.74428, 2 * Math.LN2],
  );
});

Deno.test("every logit of LS and LL is counted, and binned with the polynomial's error", () => {
  const cohort = corrupt(SPLIT, { noisyShare: 0, flipRate: 0 }, random);
  const start = zeroModel(SPLIT.benchmark);
  const first = stepOf("default", 5, start, cohort);
  const logits = logitsOf(start, [first, stepOf("default", 5, first.model, cohort)], cohort);
  assert.equal(logits.length, 2 * 10 * (30 + 40));
  assert.equal(logits.filter((logit) => logit === 0).length, 10 * 40);
  close(binLogits([0, 0, 0, -30]).flatMap(Object.values), [
    -29.75,
    0.25,
    0.74428 - 15 + 77.076,
    0.25,
    0.75,
    0.74428 - Math.LN2,
  ]);
});
