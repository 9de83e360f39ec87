// `train`, `predict`, `serve` and `join` with learners other than logistic regression.

import assert from "node:assert/strict";
import { loadModel, saveModel } from "../lib/training/model_file.ts";
import { train } from "../training.ts";
import { Deployment } from "./network/testing.ts";
import { Workspace } from "./support/testing.ts";

const TRAIN = "train --key-bits 512 --workers 0 --seed 1 --users 3 --data t.csv";
const table = (label, from = 0) =>
  [
    "size,age,y",
    ...Array.from({ length: 60 }, (_, i) => {
      const [size, age] = [(i + from) * 7 % 30, (i + from) * 11 % 13];
      return [size, age, label(size, age)].join();
    }),
  ].join("\n");
const grade = (size) => ["Small", "=mid", "Large"][Math.floor(size / 10)];

Deno.test("several classes are inferred, and predicted as they were written", async () => {
  using here = new Workspace({ "t.csv": table(grade), "new.csv": "age,size\n5,2\n5,15\n5,28" });
  const { stdout, stderr } = await here.task(`${TRAIN} --rounds 2 --out m.json`);
  assert.match(stderr, /3 classes .* the task is multiclass/);
  assert.match(stdout, /softmax regression, with 9 parameters[^]*balanced accuracy/);
  const rows = (await here.task("predict --model m.json new.csv")).stdout.trim().split("\n");
  assert.deepEqual(rows.map((row) => row.split(",")[2]), ["prediction", "Small", "'=mid", "Large"]);
});

Deno.test("a regression predicts in the label's units, and --init goes on from it", async () => {
  const price = (size, age) => 500_000 + 20_000 * size - 3000 * age;
  using here = new Workspace({ "t.csv": table(price), "new.csv": "age,size\n10,100\n" });
  const error = async (file) => {
    const [{ prediction }] = JSON.parse(
      (await here.task(`predict --json --model ${file} t.csv`)).stdout,
    );
    return Math.abs(prediction - price(0, 0));
  };
  await here.task(`${TRAIN} --rounds 1 --steps 1 --learning-rate 0.1 --out first.json`);
  // Another split would give another scaling, under which the first model means something else.
  const again = TRAIN.replace("--seed 1", "--seed 2");
  await here.task(`${again} --rounds 1 --learning-rate 0.000001 --init first.json --out same.json`);
  const { stdout } = await here.task(
    `${again} --rounds 1 --steps 50 --init first.json --out done.json`,
  );
  assert.match(stdout, /R² 1.0000, RMSE/);
  const [first, same, done] = await Promise.all(
    ["first.json", "same.json", "done.json"].map(error),
  );
  assert.ok(first > 100_000 && Math.abs(first - same) < 100 && done < 10, `${[first, same, done]}`);
});

Deno.test("flags that contradict each other, the data or the saved model are refused", async () => {
  const features = Array.from({ length: 100 }, (_, j) => `x${j}`);
  const row = (i) => [...features.map((_, j) => Math.sin(i * j + i)), 100 + i / 7];
  const lines = [[...features, "y"], ...Array.from({ length: 30 }, (_, i) => row(i))];
  using here = new Workspace({ "t.csv": lines.join("\n") });
  const schema = {
    features,
    label: "y",
    scaling: { means: new Array(100).fill(0), deviations: new Array(100).fill(1) },
    target: { task: "regression", mean: 0, deviation: 1 },
  };
  const init = here.path("m.json");
  await saveModel(init, { ...schema, learner: { name: "linear" }, model: new Array(101).fill(0) });
  const data = here.path("t.csv");
  const split = { data, users: 3, asCommand: true };
  const sites = { benchmark: data, users: ["a", "b", "c"], trainer: "t", asCommand: true };
  const { stdout } = await here.task(`${TRAIN} --rounds 1 --hidden 1 --protocol hardened`);
  assert.match(stdout, /weights by gain[^]*a network of 1 hidden units/);
  for (
    const [options, message] of [
      [{ settings: { measure: "cross-entropy" } }, /cross-entropy stays with logistic regression/],
      [{ settings: { alpha: 2 } }, /cross-entropy stays with logistic regression/],
      [{ learner: "linear", task: "binary" }, /use logistic or network/],
      [{ learner: "linear", hidden: 4 }, /--hidden is for --learner network/],
      [{ task: "regression", negative: "0" }, /make the task binary/],
      [{ hidden: 1000, settings: { carrier: "paillier" } }, /up to 100000 parameters, not 102001/],
      [{ init, hidden: 4 }, /holds a linear regression/],
      [{ init, task: "binary" }, /is regression, not binary/],
      [sites, /needs the first model/],
      [{ ...sites, init }, /not a .npy file/],
      [{ ...sites, settings: { learningRate: 1 } }, /--learning-rate has no effect with --trainer/],
    ]
  ) {
    const refused = train(options.trainer ? options : { ...split, ...options });
    await assert.rejects(refused, { name: "InputError", message });
  }

  const saved = JSON.parse(Deno.readTextFileSync(init));
  for (
    const [change, message] of [[{ learner: { name: "logistic" } }, /does not fit the label/], [{
      model: [1],
    }, /needs 101 parameters/]]
  ) {
    Deno.writeTextFileSync(init, JSON.stringify({ ...saved, ...change }));
    await assert.rejects(loadModel(init), message);
  }
});

Deno.test("a network trains over sockets, and every party saves the same model", async () => {
  const names = ["ada", "bo", "cy"];
  await using run = await Deployment.of(...names);
  ["server", ...names].forEach((name, i) =>
    Deno.writeTextFileSync(run.workspace.path(`${name}.csv`), table(grade, 5 * i))
  );
  const server = await run.serve("--hidden 2 --rounds 1 --workers 0 --out server.json");
  const users = names.map((name) => run.join(name, `--min-key-bits 1024 --out ${name}.json`));
  const { learner } = JSON.parse(await server.exits(0));
  assert.deepEqual(learner, { name: "network", hidden: 2, classes: 3 });
  for (const user of users) {
    assert.match(await user.exits(0), /15 parameters[^]*accuracy (0\.9|1\.0)/);
  }
  const [ours, theirs] = ["server.json", "bo.json"].map((file) =>
    loadModel(run.workspace.path(file))
  );
  assert.deepEqual(await ours, await theirs);
});
