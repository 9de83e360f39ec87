import assert from "node:assert/strict";
import { seededRandom } from "../../lib/math/random.ts";
import { audit, withHalfTheNoise } from "./canary.ts";
import { rhoAt } from "./federation.ts";

const [EPSILON, RUNS] = [3, 2000];

/** The audit of a victim who states ε = 3, and spends `rho`. */
function assertWithinBudget(rho) {
  for (const [observer, { found, control }] of Object.entries(audit(rho, RUNS, seededRandom(1)))) {
    assert.ok(found.direct < EPSILON && found.gaussian < EPSILON, `${observer} learns too much`);
    assert.ok(found.gaussian > EPSILON / 2, `${observer} is too weak to be an audit`);
    assert.ok(control.gaussian < 0.1, `${observer} finds what is not there`);
  }
}

Deno.test("the mechanism passes the canary audit, and fails it with half the noise", () => {
  assertWithinBudget(rhoAt(EPSILON));
  assert.throws(() => assertWithinBudget(withHalfTheNoise(rhoAt(EPSILON))), /learns too much/);
});
