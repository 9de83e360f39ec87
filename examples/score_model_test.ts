import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { Workspace } from "../cli/support/testing.ts";
import { saveModel } from "../data.ts";
import { projectPath } from "../lib/data/files.ts";
import { parametersIn } from "../lib/data/schema.ts";
import { predict } from "../training.ts";

const SCHEMA = {
  features: ["plan=1", "plan=plus", "plan=(other)", "plan=(missing)", "age"],
  columns: [{ name: "plan", categories: ["1", "plus"] }, { name: "age" }],
  scaling: { means: [0.5, 0.3, 0.1, 0.1, 40], deviations: [0.5, 0.5, 0.5, 0.5, 10] },
};
const ROWS = "age,plan,note\n31,1.0,a\n9000,  PLUS,b\n-9000,gold,c\n?,,d\n,NA,e\n52,none,f\n";
const [classes, value] = [
  { task: "multiclass", classes: ["a", "b", "c"] },
  { task: "regression", mean: 100, deviation: 20 },
];
const KINDS = [
  { learner: { name: "logistic" } },
  { learner: { name: "softmax", classes: 3 }, target: classes },
  { learner: { name: "linear" }, target: value },
  { learner: { name: "network", hidden: 4, classes: 2 } },
  { learner: { name: "network", hidden: 4, classes: 3 }, target: classes },
  { learner: { name: "network", hidden: 4 }, target: value },
];

Deno.test("Python scores every learner's file as predict does, and stops at the same gaps", {
  ignore: spawnSync("python3", ["--version"]).status !== 0,
}, async () => {
  using here = new Workspace({ "rows.csv": ROWS });
  const [model, data] = [here.path("model.json"), here.path("rows.csv")];
  async function python(schema) {
    const parameters = Array.from({ length: parametersIn(schema) }, (_, j) => Math.sin(j * j + 1));
    await saveModel(model, { ...schema, model: parameters });
    const script = projectPath("examples/score_model.py");
    return spawnSync("python3", [script, model, data], { encoding: "utf8" });
  }
  const numbers = (row) => Object.values(row.probabilities ?? [row.prediction]);
  for (const kind of KINDS) {
    const { stdout, stderr } = await python({ ...SCHEMA, ...kind, missing: "mean" });
    assert.equal(stderr, "");
    const theirs = stdout.trim().split("\n").flatMap((line) => numbers(JSON.parse(line)));
    const ours = (await predict({ model, data, probabilities: kind.target !== value }))
      .flatMap(numbers);
    assert.equal(theirs.length, ours.length);
    ours.forEach((x, i) => assert.ok(Math.abs(x - theirs[i]) < 1e-10, `${kind.learner.name} ${i}`));
  }
  assert.match((await python(SCHEMA)).stderr, /'age' has a gap/);
  await assert.rejects(predict({ model, data }), /missing value/);

  Deno.writeTextFileSync(data, "age,plan\n31 years,01\n-999,1\n45,1.0\n50,x\n");
  const { stdout } = await python({
    ...SCHEMA,
    features: SCHEMA.features.with(1, "plan=01"),
    columns: [{ name: "plan", categories: ["1", "01"] }, { name: "age", unit: "years" }],
    missing: "mean",
    missingValues: ["-999", "plan=x"],
  });
  const theirs = stdout.trim().split("\n").map((line) => JSON.parse(line).probabilities[1]);
  (await predict({ model, data })).forEach(({ probability }, i) =>
    assert.ok(Math.abs(probability - theirs[i]) < 1e-10, `version 3, row ${i}`)
  );
});
