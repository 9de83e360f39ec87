// The default training in the clear, against Newton's method on the pooled rows.

import assert from "node:assert/strict";
import { seededRandom } from "../math/random.ts";
import { evaluateClasses } from "./assessment.ts";
import { builtInLearner } from "./built_in.ts";
import { convergenceOf } from "./convergence.ts";
import { subset } from "./dataset.ts";
import { defaultRun } from "./default_round.ts";
import { evaluate } from "./metrics.ts";
import { minimise } from "./minimise.ts";
import { balancedWeights, decaysOf, trainByRegimen } from "./regimen.ts";
import { dot, mean, norm } from "./vectors.ts";

const LOGISTIC = { name: "logistic" };

/** Draws rows of standard normal features, or whatever `sample` makes of those. */
function source(seed, features, sample) {
  const random = seededRandom(seed);
  const uniform = () => (new DataView(random.bytes(4).slice().buffer).getUint32(0) + 0.5) / 2 ** 32;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return (count, ...more) => {
    const drawn = Array.from(
      { length: count },
      () => sample(Array.from({ length: features }, normal), uniform(), ...more),
    );
    return { rows: drawn.map(([row]) => row), labels: drawn.map(([, label]) => label) };
  };
}

const byLogit = (bias, weights) => (row, u) => [
  row,
  Number(u < 1 / (1 + Math.exp(-bias - dot(weights, row)))),
];
const pool = (parts) => ({
  rows: parts.flatMap(({ rows }) => rows),
  labels: parts.flatMap(({ labels }) => labels),
});

/** The fit with a penalty of 1 on all but the biases, by Newton's method with Gauss-Jordan steps. */
function newton(description, data) {
  const [learner, width] = [builtInLearner(description), data.rows[0].length + 1];
  let model = learner.initial(width - 1);
  for (let step = 0; step < 12; step++) {
    const { gradient, hessian } = learner.curvature(model, data);
    const decay = (j) => (j % width === 0 ? 1e-6 : 1) / data.rows.length;
    const system = hessian.map((row, j) => [
      ...row.map((entry, k) => entry + (j === k ? decay(j) : 0)),
      gradient[j] + decay(j) * model[j],
    ]);
    system.forEach((pivot, j) =>
      system.forEach((row, i) => {
        if (i !== j) system[i] = row.map((entry, k) => entry - row[j] / pivot[j] * pivot[k]);
      })
    );
    model = model.map((value, j) => value - system[j].at(-1) / system[j][j]);
  }
  return model;
}

/** A default run, which must converge in under 30 rounds. */
function federate(learner, benchmark, users) {
  const models = defaultRun(benchmark, users, { learner });
  assert.ok(models.length < 30, "it did not converge");
  return models.at(-1);
}

Deno.test("minimise crosses a valley that is 10,000 times steeper one way than the other", () => {
  const slopeAt = ([x, y]) => ({
    loss: (x ** 2 + 1e-4 * (y - 50) ** 2) / 2,
    gradient: Float64Array.of(x, 1e-4 * (y - 50)),
  });
  const [x, y] = minimise(slopeAt, [0.001, 0], 20);
  assert.ok(Math.abs(x) < 1e-3 && Math.abs(y - 50) < 1, `${[x, y]}`);
});

Deno.test("a class of 1% gets the pooled fit's ranking and its rate", () => {
  const draw = source("rare", 3, byLogit(-5.6, [1.2, -0.8, 0.4]));
  const [test, benchmark, ...users] = [8000, 500, 1200, 1200, 1200].map((count) => draw(count));
  const all = pool([benchmark, ...users]);
  const [ours, theirs] = [federate(LOGISTIC, benchmark, users), newton(LOGISTIC, all)];
  assert.ok(evaluate(ours, test).auc > evaluate(theirs, test).auc - 0.01);
  const risk = mean(all.rows.map((row) => builtInLearner(LOGISTIC).predict(ours, row)[1]));
  assert.ok(Math.abs(risk / mean(all.labels) - 1) < 0.25, `${risk} for ${mean(all.labels)}`);
});

Deno.test("a rare class that one user of 20 holds most of is learnt as if it were pooled", () => {
  const draw = source("hoard", 8, byLogit(-4.3, [0.6, -0.5, 0.4]));
  const [test, benchmark, all] = [20000, 500, 6000].map((count) => draw(count));
  const positives = [...all.labels.keys()].filter((i) => all.labels[i]);
  const hoard = new Set(positives.slice(0, 0.8 * positives.length));
  const order = [...hoard, ...all.labels.keys().filter((i) => !hoard.has(i))];
  const users = Array.from(
    { length: 20 },
    (_, i) => subset(all, order.slice(300 * i, 300 * (i + 1))),
  );
  const [ours, theirs] = [
    federate(LOGISTIC, benchmark, users),
    newton(LOGISTIC, pool([benchmark, all])),
  ]
    .map((model) => evaluate(model, test).loss);
  assert.ok(ours < theirs + 0.004, `${ours} against ${theirs}`);
});

Deno.test("more columns than the benchmark has positives end near the pooled fit", () => {
  const weights = Array.from({ length: 24 }, (_, j) => Math.sin(j * j) * 0.6);
  const draw = source("wide", 24, byLogit(-4.5, weights));
  const [test, benchmark, ...users] = [4000, 150, 300, 300, 300].map((count) => draw(count));
  assert.ok(benchmark.labels.filter(Boolean).length < 24);
  const [ours, theirs] = [
    federate(LOGISTIC, benchmark, users),
    newton(LOGISTIC, pool([benchmark, ...users])),
  ].map((model) => evaluate(model, test).auc);
  assert.ok(ours > theirs - 0.01, `${ours} against ${theirs}`);
});

Deno.test("sites with different classes are no worse than the benchmark alone", () => {
  const softmax = { name: "softmax", classes: 4 };
  const centres = [[1, 1, 0], [1, -1, 0], [-1, 0, 1], [-1, 0, -1]];
  const draw = source("sites", 3, (noise, u, classes = [0, 1, 2, 3]) => {
    const label = classes[Math.floor(u * classes.length)];
    return [noise.map((x, j) => 0.7 * x + centres[label][j]), label];
  });
  const [test, benchmark] = [draw(4000), draw(60)];
  const users = [[0, 1], [2], [3]].map((classes) => draw(80, classes));
  const [ours, alone] = [federate(softmax, benchmark, users), newton(softmax, benchmark)]
    .map((model) => evaluateClasses(builtInLearner(softmax), model, test).accuracy);
  assert.ok(ours >= alone, `${ours} against ${alone}`);
});

Deno.test("a benchmark that is flat, or separable, does not hold the users back", () => {
  const draw = source("flat", 2, byLogit(0, [2, -1]));
  const users = [200, 200, 200].map((count) => draw(count));
  const flat = { rows: [[1, 1], [1, 1], [1, -1], [1, -1]], labels: [0, 1, 0, 1] };
  const separable = { rows: [[9, 0], [-9, 0]], labels: [1, 0] };
  for (const benchmark of [flat, separable]) {
    const theirs = newton(LOGISTIC, pool([benchmark, ...users]));
    const gap = federate(LOGISTIC, benchmark, users).map((value, j) => value - theirs[j]);
    assert.ok(norm(gap) < 0.1 * norm(theirs), `${gap}`);
  }
});

Deno.test("a regression on unlike sites does not stop at the mean of their own fits", () => {
  const linear = { name: "linear" };
  const draw = source("curve", 1, ([x], _, at) => [[at + x / 2], (at + x / 2) ** 3 / 3]);
  const users = [-1, 0, 1].map((at) => draw(300, at));
  const benchmark = pool([-1, 0, 1].map((at) => draw(30, at)));
  const all = pool([benchmark, ...users]);
  const [ours, theirs] = [federate(linear, benchmark, users), newton(linear, all)];
  assert.ok(Math.abs(ours[1] / theirs[1] - 1) < 0.1, `${ours} against ${theirs}`);
});

Deno.test("a class weight counts a row as that many copies would", () => {
  const data = source("weights", 2, byLogit(-1, [1, 1]))(40);
  const positives = { rows: data.rows.filter((_, i) => data.labels[i]) };
  positives.labels = positives.rows.map(() => 1);
  const copied = pool([data, positives, positives]);
  const fit = (rows, more) =>
    trainByRegimen([0, 0, 0], rows, {
      ...{ steps: 500, learningRate: 1, round: 1 },
      regimen: { tethered: false, penalty: 1, parties: 1, ...more },
    });
  const expected = newton(LOGISTIC, copied);
  fit(data, { classWeights: [1, 3] }).forEach((value, j) =>
    assert.ok(Math.abs(value - expected[j]) < 1e-4)
  );
  assert.deepEqual(balancedWeights({ labels: [0, 0, 0, 1] }, 2), [0.67, 2]);
});

Deno.test("the penalty spares each bias, and is shared among the parties", () => {
  const decays = (learner) =>
    decaysOf(learner, builtInLearner(learner).initial(2), { penalty: 12, parties: 3 }, 4).join("");
  assert.equal(decays(LOGISTIC), "011");
  assert.equal(decays({ name: "softmax", classes: 3 }), "011011011");
  assert.equal(decays({ name: "network", hidden: 3, classes: 2 }), "011011011" + "01110111");
  const regimen = { penalty: 1, parties: 1, featurePenalties: [4, 1] };
  const hidden = decaysOf({ name: "network", hidden: 2 }, new Array(9), regimen, 1);
  assert.equal(hidden.join(""), "041041" + "011");
});

Deno.test("tiny steps are not taken for convergence, nor rounding for a move", () => {
  const stateOf = (...values) => convergenceOf([5], values.map((x) => [x]), undefined).state;
  assert.equal(stateOf(5.001, 5.002, 5.003, 5.004, 5.005), "moving");
  assert.equal(stateOf(6, 6.001, 6.002, 6.002), "converged");
  assert.equal(stateOf(5 + 1e-8, 5 - 1e-8), "never moved");
});
