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
const ROWS = "Net_Income;ID;AGE\n2000;=1+1;50\n\n999999;b\x1b[2J\x9b;5,0\n";
const logistic = (logit: number) => 1 / (1 + Math.exp(-logit));

Deno.test("predict scales, clips and scores rows, and keeps IDs harmless", async () => {
  using here = new Workspace({ "m.json": `\ufeff${JSON.stringify(MODEL)}`, "new.csv": ROWS });
  const { code, stdout, stderr } = await here.task("predict --model m.json new.csv");
  assert.equal(code, 0, stderr);
  assert.deepEqual(stdout.split("\n"), [
    "row,id,probability,prediction",
    `2,'=1+1,${logistic(-1 + 2 * 1 + 0.5 * 2)},1`,
    `4,b\\u001b[2J\\u009b,${logistic(-1 + 2 * -3.5 + 0.5 * 10)},0`,
    "",
  ]);
  assert.match(stderr, /clipped 1 of 4 values/);
  const strict = await here.task("predict --model m.json --json --threshold 0.9 new.csv");
  const first = { row: 2, id: "=1+1", probability: logistic(2), prediction: 0 };
  assert.deepEqual(JSON.parse(strict.stdout)[0], first);
  assert.match(strict.stdout, /"b\\u001b\[2J\\u009b"/);
});

Deno.test("predict refuses a model that it cannot trust, in one line", async () => {
  const edited = (change: object) => JSON.stringify({ ...MODEL, ...change });
  const faults: [string, RegExp][] = [
    [edited({}).slice(0, 90), /bad JSON/],
    ["[]", /not a model/],
    [edited({ version: 4 }), /format version 4/],
    [edited({ version: 2, learner: { name: "forest" } }), /no such learner/],
    [edited({ version: 2, labels: { kind: "ranks" } }), /at labels\.kind/],
    [edited({ version: 2, columns: [{ name: "age", categories: [] }] }), /that the columns give/],
    [edited({ model: [1, 2] }), /one parameter after the bias/],
    [edited({ model: [1, null, 2] }), /at model\.1/],
    [edited({ scaling: { means: [0, 0], deviations: [1, 0] } }), /not positive/],
  ];
  for (const [content, cause] of faults) {
    using here = new Workspace({ "m.json": content, "new.csv": ROWS });
    const { code, stdout, stderr } = await here.call("predict --model m.json new.csv");
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, /^error: m\.json: .*\n$/);
    assert.match(stderr, cause);
  }
});

Deno.test("a model file that the first release wrote predicts what it did there", async () => {
  const [model, rows, scores] = ["model.json", "rows.csv", "scores.csv"].map((name) =>
    Deno.readTextFileSync(new URL(`testdata/model_version_1/${name}`, import.meta.url))
  );
  using here = new Workspace({ "m.json": model, "new.csv": rows });
  assert.equal((await here.task("predict --model m.json --missing mean new.csv")).stdout, scores);
});

Deno.test("predict reads categories, and adds the class as the benchmark wrote it", async () => {
  const model = {
    ...MODEL,
    version: 2,
    features: ["plan=basic", "plan=(other)", "plan=(missing)"],
    columns: [{ name: "plan", categories: ["basic"] }],
    labels: { kind: "two-values", negative: "-", positive: "=ok" },
    scaling: { means: [0.5, 0, 0], deviations: [0.5, 0.5, 0.5] },
    model: [0, 1, 2, -1],
  };
  using here = new Workspace({
    "m.json": JSON.stringify(model),
    "new.csv": "plan\nBASIC\nnew\n?\n",
  });
  assert.deepEqual((await here.task("predict --model m.json new.csv")).stdout.split("\n"), [
    "row,probability,prediction,class",
    `2,${logistic(1)},1,'=ok`,
    `3,${logistic(-1 + 4)},1,'=ok`,
    `4,${logistic(-1 - 2)},0,-`,
    "",
  ]);
});

Deno.test("no cell begins a formula, in a spreadsheet that splits at semicolons either", async () => {
  const rows = 'id,age,net income\na;=1+1;,50,1\n"b; ""@x",50,1\nc;d,50,1\n-5,50,1\n';
  using here = new Workspace({ "m.json": JSON.stringify(MODEL), "new.csv": rows });
  const { stdout } = await here.call("predict --model m.json new.csv");
  const ids = stdout.trim().split("\n").slice(1).map((line) => line.split(",")[1]);
  assert.deepEqual(ids, [`"a;'=1+1;"`, `"b;' ""@x"`, '"c;d"', "-5"]);
});
