import assert from "node:assert/strict";
import { loadModel, saveModel } from "../../data.ts";
import { hashOf } from "../crypto/hash.ts";
import { norm } from "../learning/vectors.ts";
import { openLedger } from "../training/ledger_file.ts";
import { folder } from "../training/testing.ts";
import { addRound, comparable } from "./history.ts";
import { hashOfStored, parseStored, writeStored } from "./stored_json.ts";

const doubles = (length) => Array.from({ length }, (_, j) => Math.sin(j * j));
const same = (a, b) => a.length === b.length && a.every((x, j) => Object.is(x, b[j]));

Deno.test("large models come back exactly, from JSON that any reader can take apart", async () => {
  using here = folder();
  const [wide, narrow] = [doubles(2 ** 17 + 1), doubles(100_001).map(Math.fround)];
  const value = { 'a,"pieces":[\n': [{ wide }], small: [0.1], narrow };
  for (const indent of [undefined, 2]) {
    await writeStored(here.at("f.json"), value, { indent });
    const read = parseStored(Deno.readFileSync(here.at("f.json")));
    assert.ok(same(read.narrow, narrow) && same(Object.values(read)[0][0].wide, wide));
    assert.equal(hashOfStored(read), hashOfStored(value));
    const { pieces, small } = JSON.parse(Deno.readTextFileSync(here.at("f.json")));
    const last = new Float32Array(Uint8Array.fromBase64(pieces.at(-1)).buffer);
    assert.ok(pieces.length === 3 && same(last, narrow) && small[0] === 0.1);
  }
  const released = { firstModel: doubles(100_000) };
  assert.equal(hashOfStored(released), hashOf(released));
  assert.notEqual(hashOfStored({ wide }), hashOfStored({ wide: wide.with(-1, 0) }));
});

Deno.test("a large model file or ledger is read back, and refused if altered or cut", async () => {
  using here = folder();
  const [file, ledger, budget] = [here.at("m.json"), here.at("l.json"), {
    epsilon: 1,
    delta: 1e-5,
  }];
  const features = Array.from({ length: 10 }, (_, j) => `x${j}`);
  const model = doubles(120_001);
  await saveModel(file, {
    ...{ features, model, learner: { name: "network", hidden: 10_000 } },
    scaling: { means: features.map(() => 0), deviations: features.map(() => 1) },
    target: { task: "regression", mean: 0, deviation: 1 },
  });
  {
    using first = await openLedger(ledger, budget);
    await first.chargeModel(0.001, "key", model);
  }
  const readers = {
    [file]: async () => (await loadModel(file)).model,
    async [ledger]() {
      using opened = await openLedger(ledger, budget);
      return opened.modelFor("key");
    },
  };
  for (const [path, read] of Object.entries(readers)) {
    assert.ok(same(await read(), model));
    const text = Deno.readTextFileSync(path);
    const swapped = (by) => text.slice(0, -1000) + by + text.slice(-996);
    for (const bad of [swapped("AAAA"), swapped("!!!!"), text.slice(0, -1000)]) {
      Deno.writeTextFileSync(path, bad);
      await assert.rejects(read(), { name: "InputError", message: /damaged/ });
    }
  }
});

Deno.test("outlines tell how far a large model has moved, also in a few entries", () => {
  const first = doubles(120_000);
  const moves = [() => 0.01, (j) => Number(j % 256 === 0), (j) => Number(j === 7), Math.cos];
  const rounds = [];
  for (const move of moves) addRound(rounds, { model: first.map((x, j) => x + move(j)) });
  assert.deepEqual(rounds.map((round) => "model" in round), [false, false, false, true]);
  const [start, outlines] = comparable(first, rounds);
  moves.forEach((move, i) => {
    const ratio = norm(outlines[i].map((x, j) => x - start[j])) /
      norm(first.map((_, j) => move(j)));
    assert.ok(Math.abs(ratio - 1) < 0.15, `${ratio}`);
  });
});
