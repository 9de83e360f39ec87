import assert from "node:assert/strict";
import { builtInLearner } from "./built_in.ts";
import { LOGISTIC } from "./logistic.ts";
import { radiusOf, tetheredRadius } from "./radius.ts";

const near = (actual, expected) => assert.ok(Math.abs(actual - expected) < 1e-12, `${actual}`);
// The tether is 200 in round 1, and 0.3 from round 31.
const [FIRST, LATE] = [1, 40];

Deno.test("off the tether, the radius follows the server's step, and never vanishes", () => {
  near(radiusOf([1, 1], [4, 5]), 7.5);
  near(radiusOf([30, 40], [30, 40]), 0.15);
  near(radiusOf([0, 0], [0, 0]), 0.003);
});

Deno.test("a linear model's radius takes no account of a step across the model", () => {
  for (const across of [0, 1, 100]) {
    near(tetheredRadius(LOGISTIC, [5, 0], [5, across], FIRST), 0.6 * 200 / 203);
    near(tetheredRadius(LOGISTIC, [5, 0], [5, across], LATE), 0.6 / 11);
    near(tetheredRadius(LOGISTIC, [0.5, 0], [0.5, across], LATE), 0.12 / 11);
  }
});

Deno.test("it takes in a step along the model, outwards or back, and a quarter of one from zero", () => {
  for (const along of [4, -4]) {
    near(tetheredRadius(LOGISTIC, [5, 0], [5 + along, 0], FIRST), 4);
    near(tetheredRadius(LOGISTIC, [5, 0], [5 + along, 3], FIRST), 5 * 0.8 ** 4);
  }
  near(tetheredRadius(LOGISTIC, [0, 0], [3, 4], FIRST), 1.25);
});

Deno.test("a network's radius follows the whole step", () => {
  const network = builtInLearner({ name: "network", hidden: 2 });
  near(tetheredRadius(network, [5, 0], [5, 2], FIRST), 3);
  near(tetheredRadius(network, [5, 0], [5, 0], FIRST), 0.05 * Math.sqrt(200));
});
