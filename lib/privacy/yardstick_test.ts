import assert from "node:assert/strict";
import { builtInLearner } from "../learning/built_in.ts";
import { scoreOf, unitUpdate, yardstickOf } from "../learning/gain.ts";
import { toyData } from "../test_support.ts";
import { widened, yardstickUnderNoise } from "./yardstick.ts";

const FLAT = { radius: 3, slope: [1, 0], bend: 0.3 };

Deno.test("a full step with the expected noise is not clipped, and scores as it would without", () => {
  const wide = widened(FLAT, 4);
  assert.ok(Math.abs(wide.radius - 5) < 1e-12);
  const scoreUnder = (yardstick, trained) =>
    scoreOf(unitUpdate([0, 0], trained, yardstick.radius), yardstick);
  assert.ok(Math.abs(scoreUnder(wide, [3, 4]) - scoreUnder(FLAT, [3, 0])) < 1e-12);
});

Deno.test("no noise, nonsense or a Hessian leaves a yardstick alone, and widening has a limit", () => {
  for (const noise of [0, -1, NaN]) assert.equal(widened(FLAT, noise), FLAT);
  const curved = { ...FLAT, bend: [[1, 0], [0, 1]] };
  assert.equal(widened(curved, 4), curved);
  assert.deepEqual(widened(FLAT, Infinity).slope, [64, 0]);
});

Deno.test("the server goes by the median user, whatever a minority states", () => {
  const [description, benchmark] = [{ name: "network", hidden: 3, classes: 2 }, toyData("b", 30)];
  const [learner, schedule] = [builtInLearner(description), { steps: 50, learningRate: 1 }];
  const start = learner.initial(2);
  const among = (...users) => yardstickUnderNoise(description, start, benchmark, schedule, users);
  const usual = { rho: 0.01, rounds: 5, samples: 500, rowLength: 2 };
  const odd = { ...usual, rho: 1e-12, samples: 20 };
  const plain = yardstickOf(learner, start, benchmark, learner.train(start, benchmark, schedule));
  assert.deepEqual(among(undefined, odd, undefined), plain);
  assert.deepEqual(among(usual, odd, usual), among(usual, usual, usual));
  assert.notDeepEqual(among(usual, usual, undefined), plain);
});
