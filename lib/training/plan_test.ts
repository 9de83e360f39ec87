// How long runs are, and what their options make the parties train, under encryption.

import assert from "node:assert/strict";
import { join, serve } from "../../network.ts";
import { train } from "../../training.ts";
import { identityOf, rosterWith } from "../network/testing.ts";
import { folder, tableOf, THREE } from "./testing.ts";

const QUICK = { workers: 0, seed: 1, settings: { keyBits: 512 } };
const under = (settings) => ({ ...QUICK, settings: { keyBits: 512, ...settings } });

/** One row in about six is ill, the more likely the larger x. */
function ward(name, rows = 60) {
  const lines = Array.from({ length: rows }, (_, row) => {
    const i = row + 97 * name.charCodeAt(0);
    const x = Math.sin(i * i);
    return `${x.toFixed(3)},${Number(x + 1.5 * Math.cos(7 * i * i) > 1.4)}`;
  });
  return tableOf(`${name}.csv`, ["x,ill", ...lines]);
}
const WARDS = { benchmark: ward("server"), users: THREE.map((name) => ward(name)) };

/** Each party's "data" names the point that its training goes most of the way to, and its count. */
const GOALS = { server: [[3, 4], 5], a: [[4, 3], 10], b: [[4, 3.2], 30], c: [[4.2, 3], 960] };
const TRAINERS = {
  ...{ benchmark: "server", users: ["a", "b", "c"], init: [3, 4] },
  trainer(start, data) {
    const [goal, samples] = GOALS[data];
    return { model: start.map((value, j) => value + 0.9 * (goal[j] - value)), samples };
  },
};

Deno.test("a first model that already fits the benchmark still trains, and the run then stops", async () => {
  const { model, rounds, converged } = await train({ ...QUICK, ...TRAINERS });
  assert.ok(converged && rounds.length < 20, `${rounds.length} rounds`);
  assert.ok(Math.hypot(model[0] - 4.1, model[1] - 3.1) < 0.15, `${model}`);
});

Deno.test("a model that never moved is a failure, found without running every round", async () => {
  let rounds = 0;
  const idle = { trainer: (model) => ({ model }), onRound: () => void rounds++ };
  await assert.rejects(train({ ...QUICK, ...TRAINERS, ...idle }), {
    name: "RunError",
    message: /did not move in 3 rounds/,
  });
  assert.equal(rounds, 3);
});

for (const protocol of ["hardened", "paper"]) {
  Deno.test(`${protocol}: data-size with a trainer is the unclipped mean by sample count`, async () => {
    const settings = under({ measure: "data-size", protocol });
    const { model, rounds } = await train({ ...settings, ...TRAINERS, init: [-500, 0], rounds: 1 });
    assert.deepEqual(rounds[0].users.map(({ weight }) => weight), [0.01, 0.03, 0.96]);
    const expected = [-50 + 0.9 * (0.04 * 4 + 0.96 * 4.2), 0.9 * (0.97 * 3 + 0.03 * 3.2)];
    expected.forEach((value, j) => assert.ok(Math.abs(model[j] - value) < 1e-6, `${model}`));
  });
}

Deno.test("data-size takes a built-in learner, with weights further apart than gain's", async () => {
  const users = [ward("ada", 2), ward("bo", 8), ward("cy", 90)];
  const options = { ...WARDS, users, hidden: 2, rounds: 1 };
  const { rounds } = await train({ ...under({ measure: "data-size" }), ...options });
  assert.deepEqual(rounds[0].users.map(({ weight }) => weight), [0.02, 0.08, 0.9]);
});

Deno.test("chosen steps keep five plain rounds, and the run says that it has not converged", async () => {
  const { rounds, converged, notices } = await train({
    ...under({ steps: 1, learningRate: 0.01 }),
    ...WARDS,
  });
  assert.ok(rounds.length === 5 && !converged);
  // One step from zero moves the bias by the rate times the mean error, which is under a half.
  assert.ok(rounds[0].model[0] < -0.002 && rounds[0].model[0] > -0.005, `${rounds[0].model}`);
  assert.match(notices.join("\n"), /has not converged after 5 rounds/);
});

Deno.test("a penalty shrinks the slope, and balanced classes raise the bias, also under a budget", async () => {
  for (const more of [{}, { epsilon: 50 }]) {
    const modelWith = async (options) =>
      (await train({ ...QUICK, ...WARDS, rounds: 1, ...more, ...options })).model;
    const [bias, slope] = await modelWith({});
    assert.ok(Math.abs((await modelWith({ penalty: 1000 }))[1]) < slope / 5);
    assert.ok((await modelWith({ classWeight: "balanced" }))[0] > bias / 2, `${bias}`);
  }
});

Deno.test("a penalty or class weights that could have no effect are refused", async () => {
  for (
    const [options, message] of [
      [{ penalty: -1 }, /penalty` must be a number from 0/],
      [{ penalty: NaN }, /penalty` must be a number from 0/],
      [{ classWeight: "even" }, /must be one of balanced/],
      [{ classWeight: "balanced", task: "regression" }, /no effect on a regression/],
      [{ penalty: 1, ...under({ measure: "cross-entropy" }) }, /no effect under a measure/],
      [{ penalty: 1, ...TRAINERS }, /no effect with `trainer`/],
    ]
  ) {
    await assert.rejects(train({ ...QUICK, ...WARDS, ...options }), {
      name: "InputError",
      message,
    });
  }
});

Deno.test("a server stops when it has converged, also after a restart, and users see its terms", async () => {
  using here = folder();
  const [roster, checkpoint, lines] = [rosterWith(THREE), here.at("run.json"), []];
  const log = (line) => lines.push(line);
  async function run(more) {
    let users = [];
    const model = await serve({
      ...{ identity: identityOf("server"), roster, checkpoint, workers: 0, log },
      ...{ benchmark: WARDS.benchmark, settings: { keyBits: 512 }, classWeight: "balanced" },
      onListening: (url) =>
        users = THREE.map((name) =>
          join({ url, identity: identityOf(name), roster, minKeyBits: 512, data: ward(name), log })
        ),
      ...more,
    });
    assert.deepEqual(await Promise.all(users), [model, model, model]);
    await Deno.rename(here.at("run.finished.json"), checkpoint);
    return model;
  }
  await run({ rounds: 2 });
  assert.match(
    lines.join("\n"),
    /penalty +1, shared among 4[^]*classes +their rows count 0\.\d+ : \d/,
  );
  await assert.rejects(run({ penalty: 2 }), /differs in its settings/);

  const numbers = [];
  const onRound = ({ round }) => void numbers.push(round);
  const model = await run({ onRound });
  assert.ok(numbers[0] === 3 && numbers.at(-1) < 30, `${numbers}`);
  assert.match(lines.join("\n"), new RegExp(`has converged after ${numbers.at(-1)} rounds`));
  // As if it had been killed before it could tell its users.
  assert.deepEqual(await run({ onRound: () => assert.fail("it trained on") }), model);
});
