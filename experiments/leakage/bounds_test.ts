import assert from "node:assert/strict";
import { seededRandom } from "../../lib/math/random.ts";
import { discreteGaussian } from "../../lib/privacy/gaussian.ts";
import { lowerBounds, upperLimit } from "./bounds.ts";

Deno.test("the limits are Clopper and Pearson's", () => {
  assert.ok(Math.abs(upperLimit(0, 100) - (1 - 0.025 ** (1 / 100))) < 1e-12);
  assert.ok(Math.abs(upperLimit(9, 10) - 0.975 ** (1 / 10)) < 1e-12);
  assert.ok(Math.abs(upperLimit(5, 10) - 0.8129) < 1e-4);
  assert.equal(upperLimit(10, 10), 1);
});

Deno.test("for Gaussians one deviation apart, the bounds come near their ε from below", () => {
  const draw = discreteGaussian(1000, seededRandom(1));
  const scores = (shift) => Array.from({ length: 5000 }, () => draw() + shift);
  // At δ = 10⁻⁵, μ = 1 is ε = 4.377.
  const { direct, gaussian } = lowerBounds(scores(0), scores(1000));
  assert.ok(1 < direct && direct < gaussian && 3.5 < gaussian && gaussian < 4.377);
  assert.deepEqual(lowerBounds(scores(0), scores(0)), { direct: 0, gaussian: 0 });
});
