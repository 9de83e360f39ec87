import assert from "node:assert/strict";
import * as fc from "fast-check";
import { builtInLearner } from "../learning/built_in.ts";
import { addScaled, norm } from "../learning/vectors.ts";
import { range } from "../math/integers.ts";
import { seededRandom } from "../math/random.ts";
import { toyData } from "../test_support.ts";
import { privateCount, sharesOf, trainPrivately } from "./mechanism.ts";
import { noiseLength, planOf, rowLengthOf, tooSmallToHelp } from "./plan.ts";

const LEARNERS = [
  { name: "logistic" },
  { name: "softmax", classes: 3 },
  { name: "linear" },
  { name: "network", hidden: 3, classes: 2 },
  { name: "network", hidden: 2 },
];
const ROUND = { rho: 0.1, rounds: 5, samples: 200, rowLength: 2 };
const NO_ROWS = { rows: [], labels: [] };

const rootMeanSquare = (values) => norm(values) / Math.sqrt(values.length);
const distance = (a, b) => norm(addScaled(a, -1, b));
const anyNumber = fc.oneof(fc.double(), fc.integer({ min: -3, max: 3 }), fc.constant(1e9));
const anyRow = fc.tuple(fc.array(anyNumber, { minLength: 1, maxLength: 3 }), anyNumber);
const datasetOf = (pairs) => ({ rows: pairs.map(([x]) => x), labels: pairs.map(([, y]) => y) });

Deno.test("with a huge budget and no clipping, it is plain descent", () => {
  const [data, schedule] = [toyData("plain", 40), { steps: 20, learningRate: 0.002 }];
  for (const description of LEARNERS) {
    const learner = builtInLearner(description);
    const start = learner.initial(2).map((value, j) => value + Math.sin(j) / 4);
    const round = { rho: 1e20, rounds: 1, samples: 40, rowLength: 30 };
    const trained = trainPrivately(description, start, data, schedule, round, seededRandom(1));
    const plain = learner.train(start, data, schedule);
    assert.ok(distance(trained, plain) < 1e-4 * distance(start, plain), description.name);
  }
});

Deno.test("under the same noise, any one row anywhere moves a step by at most the clip", () => {
  const schedule = { steps: 1, learningRate: 0.1 };
  const cases = [fc.constantFrom(...LEARNERS), fc.array(anyRow), anyRow, fc.nat(10), fc.nat(1000)];
  fc.assert(
    fc.property(...cases, (learner, others, row, place, steepness) => {
      const start = builtInLearner(learner).initial(2).map((_, j) => steepness * Math.sin(j));
      const [without, withRow] = [others, others.toSpliced(place, 0, row)].map((pairs) =>
        trainPrivately(learner, start, datasetOf(pairs), schedule, ROUND, seededRandom(1))
      );
      const { learningRate, clip } = planOf(learner, start.length, schedule, ROUND);
      assert.ok(distance(without, withRow) <= learningRate * clip / ROUND.samples * (1 + 1e-8));
    }),
    { seed: 1, numRuns: 1000 },
  );
});

Deno.test("nothing that a server or a file gives makes it throw, or leave the fixed-point range", () => {
  const steps = fc.constantFrom(0, -1, 1, 2.5, 3, NaN);
  const schedules = fc.record({ steps, learningRate: anyNumber });
  const rounds = fc.record({ rounds: anyNumber, samples: anyNumber, rowLength: anyNumber });
  const starts = fc.array(anyNumber, { minLength: 17, maxLength: 17 });
  const cases = [fc.constantFrom(...LEARNERS), starts, fc.array(anyRow), schedules, rounds];
  fc.assert(
    fc.property(...cases, (learner, values, pairs, schedule, round) => {
      const start = values.slice(0, builtInLearner(learner).initial(2).length);
      const [data, terms] = [datasetOf(pairs), { ...round, rho: 0.01 }];
      const model = trainPrivately(learner, start, data, schedule, terms, seededRandom(1));
      assert.equal(model.length, start.length);
      assert.ok(model.every((value) => Math.abs(value) < 2 ** 17));
    }),
    { seed: 1, numRuns: 1000 },
  );
});

Deno.test("a round's noise is what its ρ demands, and as long as foretold", () => {
  const [start, schedule] = [new Array(5000).fill(0), { steps: 7, learningRate: 0.1 }];
  const model = trainPrivately(LEARNERS[0], start, NO_ROWS, schedule, ROUND, seededRandom(1));
  const { steps, learningRate, clip } = planOf(LEARNERS[0], start.length, schedule, ROUND);
  const mostByOneRow = steps * learningRate * clip / ROUND.samples;
  const rho = (mostByOneRow / rootMeanSquare(model)) ** 2 / 2;
  assert.ok(Math.abs(rho / ROUND.rho - 1) < 0.06, `ρ is ${rho}`);
  const foretold = noiseLength(LEARNERS[0], start.length, schedule, ROUND);
  assert.ok(Math.abs(norm(model) / foretold - 1) < 0.03);
});

Deno.test("the count has the noise that its ρ demands, and is never below 20", () => {
  const random = seededRandom(1);
  const errors = range(0, 4000).map(() => privateCount(300, 1 / 800, random) - 300);
  assert.ok(errors.every(Number.isInteger));
  assert.ok(Math.abs(rootMeanSquare(errors) / 20 - 1) < 0.04);
  assert.equal(Math.min(...range(0, 50).map(() => privateCount(0, 1 / 800, random))), 20);
  const { count, round } = sharesOf(1, 7);
  assert.ok(Math.abs(count + 7 * round - 1) < 1e-15);
});

Deno.test("the derived rate is stable on columns that are all the same", () => {
  const rows = toyData("same", 200, 1).rows.map(([x]) => new Array(30).fill(x));
  const data = { rows, labels: rows.map(([x]) => x / 2) };
  const round = { rho: 1e6, rounds: 1, samples: 200, rowLength: rowLengthOf(rows) };
  const [start, schedule] = [new Array(31).fill(0), { steps: 200, learningRate: 1 }];
  const model = trainPrivately(LEARNERS[2], start, data, schedule, round, seededRandom(1));
  assert.ok(distance(model, [0, ...new Array(30).fill(1 / 60)]) < 0.01);
});

Deno.test("the row length counts the bias, and has two digits", () => {
  assert.equal(rowLengthOf([[3, 4], [0, 0]]), 3.7);
});

Deno.test("small users with strict budgets are too small to help", () => {
  const users = (count, samples) => new Array(count).fill({ rho: 0.03, samples });
  assert.ok(tooSmallToHelp(users(3, 100), 24, 100));
  assert.ok(!tooSmallToHelp(users(5, 2000), 24, 500));
  assert.ok(!tooSmallToHelp([...users(2, 100), { rho: Infinity, samples: 100 }], 24, 100));
});
