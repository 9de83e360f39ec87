// `train` and `predict` as a program calls them.

import assert from "node:assert/strict";
import { predict, train } from "../../training.ts";
import { inOptionNames } from "./advice.ts";

const table = (name, lines) => ({ name, bytes: new TextEncoder().encode(lines.join("\n")) });
const rows = Array.from(
  { length: 60 },
  (_, i) => `${i === 7 ? "" : 20 + i},${i < 30 ? "no" : "yes"}`,
);
const QUICK = { rounds: 1, seed: 1, workers: 0, settings: { keyBits: 512 } };
const SPLIT = { ...QUICK, data: table("ward.csv", ["age,ill", ...rows]), users: 3 };

Deno.test("an error's advice works, and the result goes into predict and init", async () => {
  await assert.rejects(train(SPLIT), { name: "InputError", message: /pass `missing: "drop"`/ });
  const model = await train({ ...SPLIT, missing: "drop" });
  assert.match(model.notices.join("\n"), /^notice: ward.csv: dropped 1 /m);
  const predictions = await predict({ model, data: table("new.csv", ["age", 25, 75]) });
  assert.deepEqual(predictions.map((row) => [row.row, row.class]), [[2, "no"], [3, "yes"]]);

  // FedAvg carries nothing from round to round but the model.
  const fedAvg = { ...SPLIT, missing: "drop", settings: { keyBits: 512, measure: "data-size" } };
  const further = await train({ ...fedAvg, init: await train(fedAvg) });
  const atOnce = await train({ ...fedAvg, rounds: 2 });
  assert.ok(Math.abs(further.model[1] - atOnce.model[1]) < 1e-6);
});

Deno.test("only a command's naming of the default protocol selects cross-entropy, and it says so", async () => {
  const ran = async (settings, asCommand) => {
    const options = {
      ...SPLIT,
      missing: "drop",
      settings: { keyBits: 512, ...settings },
      asCommand,
    };
    const { rounds: [{ users }], notices } = await train(options);
    return [users[0].level === null ? "entropy" : "gain", /selects the measure/.test(notices)];
  };
  assert.deepEqual(await ran({ protocol: "hardened" }, true), ["entropy", true]);
  assert.deepEqual(await ran({ protocol: "hardened", measure: "gain" }, true), ["gain", false]);
  assert.deepEqual(await ran({ protocol: "hardened" }), ["gain", false]);
  assert.deepEqual(await ran({ alpha: 2 }), ["entropy", false]);
});

Deno.test("a function trains each party, and one that fails or returns nonsense sits out", async () => {
  const results = {
    ...Object.fromEntries([..."abcdefgh"].map((name) => [name, { model: [1, 0], samples: 30 }])),
    server: { model: Float32Array.of(1, 0) },
    short: { model: [1] },
    nan: { model: [1, NaN] },
    nothing: undefined,
  };
  const lines = [];
  const { model, rounds: [round] } = await train({
    ...QUICK,
    benchmark: "server",
    users: Object.keys(results).filter((name) => name !== "server"),
    init: [0, 0],
    trainer: (start, name) => (start.fill(9), results[name]),
    log: (line) => lines.push(line),
  });
  assert.ok(Math.abs(model[0] - 1) < 1e-6 && Math.abs(model[1]) < 1e-6, `${model}`);
  assert.deepEqual(round.users.map(({ weight }) => weight), [...Array(8).fill(1 / 8), 0, 0, 0]);
  assert.match(lines.join("\n"), /on short failed: its model is not 2 finite numbers/);
});

Deno.test("options that no flag could hold are refused", async () => {
  for (
    const [change, message] of [
      [{ rounds: 0 }, /rounds must be a whole number from 1/],
      [{ users: 3.5 }, /users must be a whole number/],
      [{ learner: "forest" }, /learner must be one of/],
      [{ measure: "data-size" }, /pass it as settings.measure/],
      [{ data: { rows: [[1]], labels: [1] } }, /a table must be a path/],
      [{ init: { model: [1] } }, /damaged model/],
      [{ missing: "drop", init: [1, 2, 3] }, /has 3 parameters/],
    ]
  ) await assert.rejects(train({ ...SPLIT, ...change }), { name: "InputError", message });
});

Deno.test("advice is respelled for a program, but not a user's text or Deno's flags", () => {
  for (
    const [flags, options] of [
      ["add --min-users 4 (see --trainer-timeout)", "add `minUsers` 4 (see `trainerTimeoutMs`)"],
      ["leave out --out --graph secagg+", 'leave out `out` `settings.graph: "secagg+"`'],
      ['"a --b" in x--y.csv needs --allow-ffi', '"a --b" in x--y.csv needs --allow-ffi'],
    ]
  ) assert.equal(inOptionNames(flags, "settings"), options);
});
