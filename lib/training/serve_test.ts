// `serve` and `join` as a program calls them, on loopback.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { loadModel } from "../../data.ts";
import { join, serve } from "../../network.ts";
import { train } from "../../training.ts";
import { identityOf, rosterWith } from "../network/testing.ts";

const THREE = ["ada", "bo", "cy"];

function folder() {
  const path = Deno.makeTempDirSync();
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

/** Runs a server, and each of `users` with its own options. Gives how every party ended. */
async function run(options, users, roster = rosterWith(Object.keys(users))) {
  const [lines, rounds, joined] = [[], [], []];
  const [server] = await Promise.allSettled([serve({
    identity: identityOf("server"),
    roster,
    workers: 0,
    settings: { keyBits: 512 },
    log: (line) => lines.push(line),
    onRound: (round) => void rounds.push(round),
    onListening: (url) =>
      joined.push(
        ...Object.entries(users).map(([name, own]) =>
          join({ url, identity: identityOf(name), roster, minKeyBits: 512, ...own }).catch((e) => e)
        ),
      ),
    ...options,
  })]);
  const { value: model, reason: error } = server;
  return { model, error, rounds, log: lines.join("\n"), ofUsers: await Promise.all(joined) };
}

const each = (own, names = THREE) => Object.fromEntries(names.map((name) => [name, own(name)]));

function assertNear(actual, expected) {
  assert.equal(actual.length, expected.length);
  assert.ok(expected.every((x, j) => Math.abs(actual[j] - x) < 1e-6), `${actual} vs ${expected}`);
}

/** Twenty-four columns that are nearly one, and a label that they predict poorly. */
function correlated(name) {
  const lines = Array.from({ length: 40 }, (_, row) => {
    const i = row + 50 * name.charCodeAt(0);
    const x = Math.sin(i * i);
    const cells = Array.from({ length: 24 }, (_, j) => (x + Math.sin(i * j + j) / 20).toFixed(4));
    return [...cells, Number(x + 2.5 * Math.cos(7 * i * i) > 0)];
  });
  const header = [...Array.from({ length: 24 }, (_, j) => `m${j}`), "y"];
  return { name: `${name}.csv`, bytes: new TextEncoder().encode([header, ...lines].join("\n")) };
}

Deno.test("a program's server gives the losses of train, on correlated columns", async () => {
  using here = folder();
  const benchmark = correlated("server");
  const settings = { keyBits: 512 };
  const simulation = { benchmark, users: THREE.map(correlated), rounds: 3, workers: 0, seed: 1 };
  const lossesOf = ({ rounds }) => rounds.map(({ metrics }) => metrics.loss);
  const trained = await train({ ...simulation, settings });
  const swinging = await train({ ...simulation, settings: { ...settings, learningRate: 0.5 } });
  assert.ok(
    Math.max(...lossesOf(trained)) < Math.LN2 && Math.max(...lossesOf(swinging)) > Math.LN2,
  );

  const [checkpoint, out] = ["run.json", "model.json"].map((name) => `${here.path}/${name}`);
  const users = each((name) => ({ data: correlated(name), out: `${here.path}/${name}.json` }));
  const fromTables = await run({ benchmark, rounds: 3, checkpoint, out }, users);
  // The same rows in memory, as the first programs gave them.
  const { model, ...schema } = await loadModel(out);
  const { means, deviations } = schema.scaling;
  const cells = new TextDecoder().decode(benchmark.bytes).split("\n").slice(1)
    .map((line) => line.split(",").map(Number));
  const samples = {
    rows: cells.map((row) => means.map((mean, j) => (row[j] - mean) / deviations[j])),
    labels: cells.map((row) => row.at(-1)),
  };
  const fromMemory = await run({ benchmark: samples, schema, rounds: 3, checkpoint }, users);
  for (const served of [fromTables, fromMemory]) {
    assertNear(lossesOf(served), lossesOf(trained));
    assert.deepEqual(served.ofUsers, THREE.map(() => served.model));
  }
  assert.deepEqual(model, fromTables.model);
  assert.deepEqual((await loadModel(`${here.path}/bo.json`)).model, fromMemory.model);
});

const DATA = { rows: [-3, -1, 1, 3, 2, -2].map((x) => [x, x]), labels: [0, 0, 1, 1, 0, 1] };
const SCHEMA = { features: ["a", "b"], label: "y", scaling: { means: [0, 0], deviations: [1, 1] } };

// The second release's `serve` wrote each file after its first round, and ended with that model.
for (
  const [name, more, expected, kept] of [
    [
      "logistic",
      {},
      [1.4185668844974498e-9, 0.15023207167441002, 0.15023207952472786],
      /keeps its learningRate, 0.5/,
    ],
    ["softmax", { learner: { name: "softmax", classes: 2 } }, [
      1.526970492505263e-9,
      -0.07511603504947002,
      -0.07511603871378908,
      3.385503253845312e-9,
      0.07511603698141611,
      0.07511604045446282,
    ], /keeps its steps, 10/],
  ]
) {
  Deno.test(`a program's run from before the shared defaults resumes as it began: ${name}`, async () => {
    using here = folder();
    const checkpoint = `${here.path}/run.json`;
    Deno.copyFileSync(new URL(`testdata/function_${name}.json`, import.meta.url), checkpoint);
    const options = { benchmark: DATA, schema: { ...SCHEMA, ...more }, rounds: 2, checkpoint };
    const { model, rounds, log } = await run(options, each(() => ({ load: () => DATA })));
    assert.deepEqual(rounds.map(({ round }) => round), [2]);
    assertNear(model, expected);
    assert.match(log, kept);
  });
}

Deno.test("functions train over sockets; a failure resumes, and the model is sent again", async () => {
  using here = folder();
  const step = (start) => ({ model: [start[0] + 1, 0], samples: 10 });
  const users = each((name) => ({ data: name, trainer: step }));
  const options = {
    benchmark: "mine",
    init: [0, 0],
    rounds: 2,
    checkpoint: `${here.path}/run.json`,
  };
  const once = (start) => start[0] === 0 ? step(start) : Promise.reject(new Error("no memory"));

  const first = await run({ ...options, trainer: once }, users);
  assert.match(first.error.message, /trainer failed.*The model of round 1 stands/);
  assert.match(first.log, /the trainer on mine failed: no memory/);
  assert.ok(
    first.ofUsers.every(({ message }) => /stopped early/.test(message) && !/memory/.test(message)),
  );

  const second = await run({ ...options, trainer: step }, users);
  assertNear(second.model, [2, 0]);
  const resend = { ...options, trainer: step, resend: ["bo"] };
  const again = await run(resend, { bo: users.bo }, rosterWith(THREE));
  assert.deepEqual([again.model, ...again.ofUsers], [second.model, second.model]);
});

Deno.test("a program's server takes the options that its errors advise", async () => {
  using here = folder();
  const four = [...THREE, "dee"];
  const checkpoint = `${here.path}/run.json`;
  const options = { benchmark: DATA, schema: SCHEMA, rounds: 1, checkpoint };
  const users = each(() => ({ load: () => DATA }), four);
  // The checkpoint as it is on disk while the sum is being unmasked.
  let cutOff;
  const onProgress = () => {
    const text = existsSync(checkpoint) ? Deno.readTextFileSync(checkpoint) : "";
    if (text.includes('"exposed":[')) cutOff ??= text;
  };
  await run({ ...options, onProgress }, users);
  Deno.writeTextFileSync(checkpoint, cutOff);

  // It comes and refuses the short key, so the server need not wait for it.
  const left = { ...users, dee: { ...users.dee, minKeyBits: 2048 } };
  const refused = await run(options, left);
  assert.match(refused.error.message, /`acceptExposure`/);
  assert.doesNotMatch(refused.error.message, /--/);
  const accepted = await run({ ...options, acceptExposure: true }, left);
  assert.deepEqual(accepted.ofUsers.slice(0, 3), THREE.map(() => accepted.model));
  assert.match(accepted.log, /add `resend` dee/);
});

Deno.test("a server's bad options are refused before it listens", async () => {
  using here = folder();
  const good = { benchmark: DATA, schema: SCHEMA, checkpoint: `${here.path}/run.json` };
  const softmax = { learner: { name: "softmax", classes: 2 } };
  for (
    const [change, message] of [
      [{ rounds: 1.5 }, /rounds must be a whole number/],
      [{ minUsers: 4 }, /`minUsers` is 4, but the roster has 3/],
      [{ readmit: ["eve"] }, /no user named "eve"/],
      [{ checkpoint: undefined }, /needs a `checkpoint` file/],
      [{ schema: undefined }, /needs their `schema`/],
      [{ benchmark: undefined }, /a table must be a path/],
      [{ benchmark: { rows: [], labels: [] } }, /the benchmark/],
      [{ test: { rows: [[1]], labels: [1] } }, /the test/],
      [{ settings: softmax, out: `${here.path}/m.json` }, /another learner than the settings/],
    ]
  ) {
    const { error } = await run(
      { ...good, ...change, onListening: assert.fail },
      {},
      rosterWith(THREE),
    );
    assert.equal(error.name, "InputError", error.stack);
    assert.match(error.message, message);
  }
});
