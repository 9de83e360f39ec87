import assert from "node:assert/strict";
import * as fc from "fast-check";
import { applyScaling, fitScaling } from "../data/scaling.ts";
import { syntheticCredit } from "../data/synthetic.ts";
import { seededRandom } from "../math/random.ts";
import {
  joinedByServer,
  levelOf,
  moveBy,
  plainRound,
  scoreOf,
  unitUpdate,
  yardstickOf,
} from "./gain.ts";
import { LOGISTIC } from "./logistic.ts";
import { evaluate } from "./metrics.ts";
import { weigh } from "./standing.ts";
import { addScaled, dot, norm } from "./vectors.ts";

const RAW = syntheticCredit(200, seededRandom(1));
const BENCHMARK = applyScaling(RAW, fitScaling(RAW)).data;
const SCHEDULE = { steps: 10, learningRate: 0.5 };
const MODEL = LOGISTIC.train(LOGISTIC.initial(23), BENCHMARK, SCHEDULE);
const TRAINED = LOGISTIC.train(MODEL, BENCHMARK, SCHEDULE);

const vectors = fc.array(fc.integer({ min: -100, max: 100 }).map((n) => n / 100), {
  minLength: 24,
  maxLength: 24,
});
const contenders = fc.array(
  fc.record({
    level: fc.integer({ min: -8, max: 7 }),
    samples: fc.integer({ min: 1, max: 1e6 }),
    standing: fc.integer({ min: -20, max: 20 }),
  }),
  { minLength: 3, maxLength: 30 },
);
const check = (property) => fc.assert(property, { seed: 1 });
const weightsOf = (users) => weigh(users).map(({ weight }) => weight);
const even = (levels) => levels.map((level) => ({ level, samples: 100, standing: 0 }));

Deno.test("a score is the fall in the benchmark's true loss, up to one factor", async () => {
  const yardstick = yardstickOf(LOGISTIC, MODEL, BENCHMARK, TRAINED);
  const fall = (unit) =>
    evaluate(MODEL, BENCHMARK).loss -
    evaluate(addScaled(MODEL, yardstick.radius, unit), BENCHMARK).loss;
  const factor = 1e-6 / fall(yardstick.slope.map((entry) => 1e-6 * entry));
  await check(fc.property(vectors, (direction) => {
    const unit = direction.map((entry) => 0.02 * entry / (norm(direction) || 1));
    const [score, linear] = [scoreOf(unit, yardstick), dot(yardstick.slope, unit)];
    // What is left is the cubic term, far below the quadratic one.
    assert.ok(Math.abs(score - factor * fall(unit)) <= 0.05 * (linear - score));
  }));
});

Deno.test("with no Hessian, the server's own step scores best and its reverse worst", async () => {
  const yardstick = yardstickOf({ ...LOGISTIC, curvature: undefined }, MODEL, BENCHMARK, TRAINED);
  const own = unitUpdate(MODEL, TRAINED, yardstick.radius);
  await check(fc.property(vectors.filter((vector) => norm(vector) > 0), (direction) => {
    const score = scoreOf(direction.map((entry) => entry * norm(own) / norm(direction)), yardstick);
    assert.ok(score < scoreOf(own, yardstick));
    assert.ok(score > scoreOf(own.map((entry) => -entry), yardstick));
  }));
});

Deno.test("a benchmark with nothing to learn still gives a radius and finite scores", () => {
  const flat = { rows: [[0], [0]], labels: [0, 1] };
  const yardstick = yardstickOf(LOGISTIC, [0, 0], flat, LOGISTIC.train([0, 0], flat, SCHEDULE));
  assert.ok(yardstick.radius > 0);
  assert.ok(Number.isFinite(scoreOf(unitUpdate([0, 0], [3, 4], yardstick.radius), yardstick)));
});

Deno.test("only an update beyond the radius is clipped, and updates are averaged by weight", () => {
  const units = [[4, 5], [61, 81]].map((trained) => unitUpdate([1, 1], trained, 10));
  assert.deepEqual(units, [[0.3, 0.4], [0.6, 0.8]]);
  assert.deepEqual(moveBy([1, 1], 10, units, [3, 1]), [4.75, 6]);
});

Deno.test("there are 16 levels, each holding its lower end", () => {
  const scores = [-50, -1, -0.875, -1e-9, 0, 0.124, 0.125, 0.875, 1];
  assert.deepEqual(scores.map(levelOf), [-8, -8, -7, -1, 0, 0, 1, 7, 7]);
});

Deno.test("weights are whole, from 1 to 16, and a higher level never lowers one's own", async () => {
  await check(fc.property(contenders, (users) => {
    const weights = weightsOf(users);
    assert.ok(weights.every((weight) => Number.isInteger(weight) && weight >= 1 && weight <= 16));
    assert.ok(weightsOf(users.with(0, { ...users[0], level: 7 }))[0] >= weights[0]);
  }));
});

Deno.test("no standing is above 0, and one that a release banked buys nothing", async () => {
  await check(fc.property(contenders, (users) => {
    const spent = users.map((user) => ({ ...user, standing: Math.min(0, user.standing) }));
    assert.deepEqual(weigh(users), weigh(spent));
    assert.ok(weigh(users).every(({ standing }) => standing <= 0));
    assert.ok(weigh(users).filter(({ standing }) => standing === 0).length >= users.length / 2);
  }));
});

Deno.test("a user who has outscored the others for long pays for a strike as a newcomer would", () => {
  let users = even([0, -2, -2]);
  for (let round = 0; round < 20; round++) {
    const weighed = weigh(users);
    assert.deepEqual(weighed.map(({ weight }) => weight), [8, 8, 8]);
    users = users.map((user, i) => ({ ...user, standing: weighed[i].standing }));
  }
  assert.deepEqual(weigh(users.with(0, { ...users[0], level: -8 })), weigh(even([-8, -2, -2])));
});

Deno.test("only a level above both 0 and the median doubles a weight, and for that round alone", () => {
  assert.deepEqual(weightsOf(even([0, -1, -1])), [8, 8, 8]);
  assert.deepEqual(weightsOf(even([1, -1, -1])), [16, 8, 8]);
  assert.deepEqual(weightsOf(even([7, 3, 3])), [16, 8, 8]);
  assert.deepEqual(weigh(even([7, 3, 3])).map(({ standing }) => standing), [0, 0, 0]);
});

Deno.test("boosted users share the weight of 15% of all, and none gets over four times", () => {
  const ends = (count, users) => {
    const weights = weightsOf(even(Array.from({ length: users }, (_, i) => Number(i < count))));
    return `${weights[0]}:${weights.at(-1)}`;
  };
  assert.deepEqual([1, 2, 3, 6].map((count) => ends(count, 20)), ["16:4", "16:6", "16:8", "12:8"]);
  assert.deepEqual([ends(1, 5), ends(2, 5), ends(1, 100)], ["16:8", "16:8", "16:4"]);
});

Deno.test("the server's step is clipped like a user's, and no inflated count shuts it out", () => {
  // Its step of (0, 8) is cut to (0, 2). It has 100 rows of 500, as the last count is cut to 200.
  const own = { model: [1, 9], samples: 100 };
  for (const count of [200, 1e9]) {
    assert.deepEqual(joinedByServer([1, 1], 2, [6, 1], [100, 100, count], own), [5, 1.4]);
  }
});

Deno.test("a claim of more than twice the median samples earns nothing more", () => {
  const claiming = (samples) =>
    weightsOf(even([0, 0, 0]).with(0, { level: 0, samples, standing: 0 }));
  assert.deepEqual(claiming(1e9), claiming(200));
  assert.ok(claiming(200)[1] < claiming(100)[1]);
});

Deno.test("one bad round takes a user's weight, and good rounds give it back by degrees", () => {
  let users = even([-8, 2, 2]);
  const history = Array.from({ length: 25 }, () => {
    const weighed = weigh(users);
    users = weighed.map(({ standing }) => ({ level: 2, samples: 100, standing }));
    return weighed[0].weight;
  });
  assert.equal(history[0], 1);
  assert.deepEqual(history, history.toSorted((a, b) => a - b));
  assert.ok(history[2] < history[24] / 2);
  assert.equal(history[24], weightsOf(users)[1]);
});

Deno.test("a plain round, worked by hand", () => {
  const near = (actual, expected) =>
    expected.forEach((value, i) => assert.ok(Math.abs(actual[i] - value) < 1e-12, `${actual}`));
  // The server's step is (2, 0), so the radius is 3 and a score is u₀ − 0.3·|u|².
  const learner = { train: () => assert.fail("nobody trains here") };
  const start = [1, 1];
  const yardstick = yardstickOf(learner, start, BENCHMARK, [3, 1]);
  // In units of the radius the updates are (1, 0) once clipped, (0, 0.5) and (−0.5, 0).
  const [a, b, c] = [
    { trained: [7, 1], samples: 100, standing: 0 },
    { trained: [1, 2.5], samples: 100, standing: -0.5 },
    { trained: [-0.5, 1], samples: 1000, standing: 0 },
  ];
  const round = plainRound(start, yardstick, [a, b, c]);
  near(round.scores, [0.7, -0.075, -0.575]);
  assert.deepEqual(round.levels, [5, -1, -5]);
  // 0.7·standing + 0.35·level is 1.75, −0.7 and −1.75. Only what is below their median is kept.
  near(round.standings, [0, 0, -1.05]);
  // Sizes are capped at 200, and a's level doubles its weight: 16/2, 8/2 and 8·e^−0.55 = 4.62.
  near(round.weights, [8 / 17, 4 / 17, 5 / 17]);
  near(round.model, [1 + 3 * 5.5 / 17, 1 + 3 * 2 / 17]);

  // At level 0, a has 8/2. Though b has left, it is still the median.
  const given = plainRound(start, yardstick, [{ ...a, level: 0 }, { ...b, summed: false }, c]);
  near(given.weights, [4 / 9, 0, 5 / 9]);
  const kept = plainRound(start, yardstick, [a, b, c].map((user) => ({ ...user, keptWeight: 2 })));
  near(kept.model, [1.5, 1.5]);
});
