import assert from "node:assert/strict";
import * as fc from "fast-check";
import { toyData } from "../test_support.ts";
import { evaluateClasses, evaluateRegression } from "./assessment.ts";
import { builtInLearner, parameterCount } from "./built_in.ts";
import { descend } from "./descent.ts";
import { networkObjective } from "./neural.ts";
import { oneLayerObjective } from "./one_layer.ts";

function samples(seed, classes, features = 3) {
  const { rows } = toyData(`${seed}`, 7, features);
  return { rows, labels: rows.map(([x], i) => classes ? i % classes : x * x - 1) };
}

function someModel(seed, length) {
  return toyData(`model ${seed}`, 1, length).rows[0].map((x) => x / 2);
}

/** The mean loss by way of `predict`, which shares no backward code with the gradient. */
function lossOf(learner, model, data) {
  return learner.classes
    ? evaluateClasses(learner, model, data).loss
    : evaluateRegression(learner, model, data).rmse ** 2 / 2;
}

function assertDerivative(f, model, j, expected) {
  const [up, down] = [1e-5, -1e-5].map((h) => f(model.with(j, model[j] + h)));
  assert.ok(Math.abs((up - down) / 2e-5 - expected) < 1e-6, `by parameter ${j}`);
}

const classes = fc.option(fc.integer({ min: 2, max: 4 }), { nil: undefined });
const oneLayerOf = (classes) => classes ? { name: "softmax", classes } : { name: "linear" };

Deno.test("gradients match finite differences of the loss", () => {
  const hidden = fc.integer({ min: 0, max: 4 });
  const property = fc.property(fc.nat(), classes, hidden, (seed, classes, hidden) => {
    const description = hidden ? { name: "network", hidden, classes } : oneLayerOf(classes);
    const objective = hidden ? networkObjective(hidden, classes) : oneLayerObjective(classes);
    const [learner, data] = [builtInLearner(description), samples(seed, classes)];
    const model = someModel(seed, parameterCount(description, 3));
    const { loss, gradient } = objective(Float64Array.from(model), data);
    assert.ok(Math.abs(loss - lossOf(learner, model, data)) < 1e-12);
    gradient.forEach((entry, j) =>
      assertDerivative((m) => lossOf(learner, m, data), model, j, entry)
    );
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

Deno.test("Hessians match finite differences of the gradient", () => {
  for (const description of [{ name: "logistic" }, oneLayerOf(3), oneLayerOf()]) {
    const learner = builtInLearner(description);
    const [data, model] = [
      samples(1, learner.classes),
      someModel(1, parameterCount(description, 3)),
    ];
    const { gradient, hessian } = learner.curvature(model, data);
    hessian.forEach((row, j) => {
      assertDerivative((m) => lossOf(learner, m, data), model, j, gradient[j]);
      row.forEach((entry, k) =>
        assertDerivative((m) => learner.curvature(m, data).gradient[j], model, k, entry)
      );
    });
  }
});

Deno.test("descent finds a known line at any rate, on columns that repeat each other", () => {
  const rows = toyData("line", 20, 1).rows.map(([x]) => new Array(30).fill(x));
  const data = { rows, labels: rows.map(([x]) => 3 * x - 2) };
  for (const learningRate of [0.5, 1000]) {
    const start = new Array(31).fill(0);
    const model = descend(oneLayerObjective(undefined), start, data, { steps: 2000, learningRate });
    model.forEach((value, j) => assert.ok(Math.abs(value - (j === 0 ? -2 : 0.1)) < 1e-6));
  }
});

Deno.test("a network learns what no line can, from a first model that is always the same", () => {
  const data = { rows: [[-1, -1], [-1, 1], [1, -1], [1, 1]], labels: [0, 1, 1, 0] };
  const learner = builtInLearner({ name: "network", hidden: 4, classes: 2 });
  assert.deepEqual(learner.initial(2), learner.initial(2));
  const model = learner.train(learner.initial(2), data, { steps: 300, learningRate: 1 });
  assert.equal(evaluateClasses(learner, model, data).accuracy, 1);
});

Deno.test("metrics match values worked out by hand, and refuse what they cannot score", () => {
  const [linear, softmax] = [oneLayerOf(), oneLayerOf(3)].map(builtInLearner);
  const rows = [[0], [1], [2], [3]];
  // The errors are 0, 0, 0 and -2, and the labels' variance is 3.5.
  assert.deepEqual(
    evaluateRegression(linear, [0, 1], { rows, labels: [0, 1, 2, 5] }),
    { r2: 1 - 1 / 3.5, rmse: 1, mae: 0.5 },
  );
  assert.equal(evaluateRegression(linear, [0, 1], { rows, labels: [1, 1, 1, 1] }).r2, null);
  // Every row gets the probabilities 1/2, 1/4 and 1/4.
  const model = [Math.LN2, 0, 0, 0, 0, 0];
  const { loss, ...shares } = evaluateClasses(softmax, model, { rows, labels: [0, 0, 0, 2] });
  assert.deepEqual(shares, { accuracy: 0.75, balancedAccuracy: 0.5 });
  assert.ok(Math.abs(loss - 1.25 * Math.LN2) < 1e-12);
  assert.throws(
    () => evaluateClasses(softmax, model, { rows, labels: [0, 0, 0, 3] }),
    /0 to 2 in row 4/,
  );
  assert.throws(() => evaluateClasses(softmax, [0], { rows, labels: [0, 0, 0, 2] }), /list of 6/);
  assert.throws(
    () => evaluateRegression(linear, [0, 1], { rows, labels: [0, "1", 2, 5] }),
    /row 2/,
  );
});

Deno.test("a description is checked and counted before any model is made", () => {
  for (
    const [description, message] of [
      [{ name: "network", hidden: 1e9 }, /hidden must be a whole number from 1 to 10000/],
      [{ name: "softmax", classes: 2.5 }, /classes must be a whole number/],
      [{ name: "softmax" }, /classes must be given/],
      [{ name: "linear", hidden: 3 }, /hidden must be left out/],
      [{ name: "outside", parameters: 30_000_001 }, /from 1 to 30000000/],
      [{ name: "forest" }, /name must be logistic, softmax/],
    ]
  ) assert.throws(() => builtInLearner(description).initial(1000), { name: "InputError", message });
  assert.equal(builtInLearner({ name: "softmax", classes: 100 }).initial(999).length, 100_000);
});
