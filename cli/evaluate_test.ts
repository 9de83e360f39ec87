import assert from "node:assert/strict";
import { Workspace } from "./support/testing.ts";

const MODEL = {
  format: "secure-weighted-aggregation model",
  version: 2,
  features: ["age"],
  label: "ill",
  labels: { kind: "two-values", negative: "no", positive: "yes" },
  scaling: { means: [50], deviations: [10] },
  model: [0, Math.log(3)],
};
const FILES = {
  "m.json": JSON.stringify(MODEL),
  "fills.json": JSON.stringify({ ...MODEL, missing: "mean" }),
  "a.csv": "age,ill\n40,no\n60,yes\n",
  "b.csv": "ill;age\nyes;40\nno;60\nyes;70\n",
  "gap.csv": "age,ill\n?,no\n60,yes\n",
  "bare.csv": "age\n40\n",
};
const rounded = (json) =>
  JSON.parse(json, (_, value) => typeof value === "number" ? +value.toFixed(6) : value);

Deno.test("evaluate scores each table apart", async () => {
  using here = new Workspace(FILES);
  const { stdout } = await here.task("evaluate --model m.json --json a.csv b.csv");
  // The model gives 1/4 at 40, 3/4 at 60 and 9/10 at 70.
  assert.deepEqual(rounded(stdout), [
    { table: "a.csv", rows: 2, accuracy: 1, auc: 1, loss: 0.287682 },
    { table: "b.csv", rows: 3, accuracy: 0.333333, auc: 0.5, loss: 0.959316 },
  ]);
  const faulty = await here.call("evaluate --model m.json a.csv gap.csv bare.csv");
  assert.deepEqual([faulty.code, faulty.stdout], [2, ""]);
  assert.match(faulty.stderr, /gap.csv, row 2[^]*bare.csv: missing the label column "ill"/);
  assert.match((await here.call("evaluate --model m.json")).stderr, /at least one/);
});

Deno.test("gaps are filled as in training, and predict gives every class's probability", async () => {
  using here = new Workspace(FILES);
  assert.equal(
    (await here.call("evaluate --model fills.json gap.csv")).stdout,
    "gap.csv, 2 rows: accuracy 1.0000, AUC 1.0000, loss 0.4904\n",
  );
  const { stdout } = await here.call("predict --model fills.json --probabilities gap.csv");
  assert.match(stdout, /^row,probability,prediction,class,p\(no\),p\(yes\)\n2,0.5,0,no,0.5,0.5\n/);
  assert.equal((await here.call("predict --model fills.json --missing error gap.csv")).code, 2);
});
