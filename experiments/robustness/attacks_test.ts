import assert from "node:assert/strict";
import { syntheticCredit } from "../../lib/data/synthetic.ts";
import { zeroModel } from "../../lib/learning/dataset.ts";
import { scoreOf } from "../../lib/learning/gain.ts";
import { dot, median, norm } from "../../lib/learning/vectors.ts";
import { seededRandom } from "../../lib/math/random.ts";
import { mean } from "../../lib/report/statistics.ts";
import { mostHarmful } from "./adapted.ts";
import { corrupt, updatesOf } from "./attacks.ts";
import { EVERY_ATTACK } from "./design.ts";
import { deal, populate } from "./splits.ts";
import { testLoss, trainUnder } from "./trial.ts";

const random = seededRandom(1);
const SIZES = { users: 10, samples: 100 };
const POPULATION = populate(deal(syntheticCredit(3000, random), "even", SIZES, random), 200);
const under = (attack) => corrupt(POPULATION, attack, 3, random);
const sent = (attack) => updatesOf(zeroModel(POPULATION.benchmark), under(attack));

Deno.test("every attack changes the bad users' updates, and no other's", () => {
  const honest = sent("none");
  for (const attack of EVERY_ATTACK.slice(1)) {
    const changed = sent(attack).map((update, i) => Number(String(update) !== String(honest[i])));
    assert.equal(changed.join(""), "1110000000", attack);
  }
  assert.deepEqual(sent("reversed")[0], honest[0].map((entry) => -3 * entry));
  const biases = honest.slice(3).map(([bias]) => bias);
  const deviation = Math.sqrt(mean(biases.map((bias) => bias ** 2)) - mean(biases) ** 2);
  assert.ok(Math.abs(sent("little")[0][0] - (mean(biases) - 1.5 * deviation)) < 1e-9);
});

Deno.test("the adapted update is as harmful as a search of the whole disc finds", () => {
  const harm = [-0.6, 0.8];
  const axis = Array.from({ length: 201 }, (_, i) => i / 100 - 1);
  const disc = axis.flatMap((x) => axis.map((y) => [x, y])).filter((u) => norm(u) <= 1);
  for (const bend of [0.3, [[2, 0.3], [0.3, 0.2]]]) {
    for (const least of [-0.25, 0, 0.1]) {
      const yardstick = { radius: 1, slope: [1, 0], bend };
      const allowed = disc.filter((u) => scoreOf(u, yardstick) >= least);
      const found = mostHarmful(harm, yardstick, least);
      assert.ok(scoreOf(found, yardstick) >= least && norm(found) < 1 + 1e-9);
      assert.ok(dot(found, harm) > Math.max(...allowed.map((u) => dot(u, harm))) - 0.01);
    }
  }
});

Deno.test("adapted users outrank the good ones under gain, and harm it most", () => {
  const last = (attack) => trainUnder("gain", under(attack), 15).at(-1);
  const { levels, model } = last("adapted");
  assert.ok(levels[0] > median(levels.slice(3)));
  for (const attack of EVERY_ATTACK.slice(0, -1)) {
    assert.ok(testLoss(last(attack).model, POPULATION.test) < testLoss(model, POPULATION.test));
  }
});
