import assert from "node:assert/strict";
import { Workspace } from "./support/testing.ts";

const MODEL = {
  format: "secure-weighted-aggregation model",
  version: 1,
  features: ["age", "net income"],
  label: "y",
  scaling: { means: [40, 1000], deviations: [10, 500] },
  model: [-1, 2, 0.5],
};
const ROWS = "Net_Income;ID;AGE\n2000;=1+1;50\n\n999999;b\x1b[2J;5,0\n";
const logistic = (logit: number) => 1 / (1 + Math.exp(-logit));

Deno.test("predict scales, clips and scores rows, and keeps IDs harmless", async () => {
  using here = new Workspace({ "m.json": `\ufeff${JSON.stringify(MODEL)}`, "new.csv": ROWS });
  const { code, stdout, stderr } = await here.task("predict --model m.json new.csv");
  assert.equal(code, 0, stderr);
  assert.deepEqual(stdout.split("\n"), [
    "row,id,probability,prediction",
    `2,'=1+1,${logistic(-1 + 2 * 1 + 0.5 * 2)},1`,
    `4,b\\u001b[2J,${logistic(-1 + 2 * -3.5 + 0.5 * 10)},0`,
    "",
  ]);
  assert.match(stderr, /clipped 1 of 4 values/);
  const strict = await here.task("predict --model m.json --json --threshold 0.9 new.csv");
  const first = { row: 2, id: "=1+1", probability: logistic(2), prediction: 0 };
  assert.deepEqual(JSON.parse(strict.stdout)[0], first);
});

Deno.test("predict refuses a model that it cannot trust, in one line", async () => {
  const edited = (change: object) => JSON.stringify({ ...MODEL, ...change });
  const faults: [string, RegExp][] = [
    [edited({}).slice(0, 90), /bad JSON/],
    ["[]", /not a model/],
    [edited({ version: 2 }), /format version 2/],
    [edited({ model: [1, 2] }), /one parameter after the bias/],
    [edited({ model: [1, null, 2] }), /at model\.1/],
    [edited({ scaling: { means: [0, 0], deviations: [1, 0] } }), /not positive/],
  ];
  for (const [content, cause] of faults) {
    using here = new Workspace({ "m.json": content, "new.csv": ROWS });
    const { code, stdout, stderr } = await here.task("predict --model m.json new.csv");
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, /^error: m\.json: .*\n$/);
    assert.match(stderr, cause);
  }
});
