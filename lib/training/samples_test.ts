import assert from "node:assert/strict";
import { modelVersionFor } from "../compat/model_file.ts";
import { schemaAsSent } from "../compat/wire.ts";
import { benchmarkOf, fileOf } from "../data/table/testing.ts";
import { asReceived, schemaIn } from "../network/messages.ts";
import { startOf } from "./learner.ts";
import { predict } from "./predict.ts";
import { loadSamples } from "./samples.ts";

const MODEL = {
  features: ["a"],
  label: "y",
  scaling: { means: [0], deviations: [1] },
  model: [0, 1],
};

Deno.test("a run that continues a model cannot swap its classes", async () => {
  const words = { labels: { kind: "two-values", negative: "late", positive: "paid" } };
  const rest = { labels: { kind: "all-but-one", negative: "well", others: ["ill", "worse"] } };
  const start = (coding, flags) => startOf({ init: { ...MODEL, ...coding }, ...flags }, () => {});
  for (
    const [coding, flags] of [
      [words, { positive: "LATE" }],
      [words, { negative: "paid" }],
      [{ positive: "paid" }, { positive: "late" }],
      [{}, { positive: "no" }],
      [rest, { negative: "ill" }],
      [rest, { positive: "well" }],
    ]
  ) await assert.rejects(start(coding, flags), /would reverse/);
  for (const [coding, positive] of [[words, "paid"], [{}, "paid"]]) {
    const { reading } = await start(coding, { positive });
    const { labels } = await loadSamples(
      fileOf("a,y", "1,paid", "2,late"),
      reading.schema,
      reading,
    );
    assert.deepEqual(labels, [1, 0]);
  }
});

Deno.test("a model keeps its markers of missing values, and a continued run adds to them", async () => {
  const model = { ...MODEL, missing: "mean", missingValues: ["-999"] };
  const [{ probability }] = await predict({ model, data: fileOf("a", "-999") });
  assert.equal(probability, 0.5);
  const { reading } = await startOf({ init: model, missingValues: ["####"] }, () => {});
  assert.deepEqual(reading.schema.missingValues, ["-999", "####"]);
});

Deno.test("regression labels in other units are pointed out", async () => {
  const prices = (scale) =>
    fileOf("a,y", ...Array.from({ length: 12 }, (_, i) => `${i * i},${scale * (200 + 10 * i)}`));
  const { schema } = await benchmarkOf(prices(1), { task: "regression" });
  for (const [scale, isTold] of [[1000, true], [0.001, true], [1.2, false]]) {
    const notices = [];
    await loadSamples(prices(scale), schema, { onNotice: (text) => notices.push(text) });
    assert.equal(/benchmark's units/.test(notices.join()), isTold);
  }
});

Deno.test("a schema that the second release would misread is kept from it", async () => {
  const codes = ["a,y", "07,1.1", "7,1.10", "07,2", "7,2"];
  for (
    const [lines, options] of [
      [["a,y", "1%,0", "2%,1"], {}],
      [["a,y", "1,$5", "2,$7"], { task: "regression" }],
      [["a,y", "1,0", "2,1"], { missingValues: ["-999"] }],
      [codes, { categorical: ["a"], negative: "2" }],
      [codes, { task: "multiclass" }],
    ]
  ) {
    const { schema: read } = await benchmarkOf(fileOf(...lines), options);
    const learner = { regression: { name: "linear" }, multiclass: { name: "softmax", classes: 3 } };
    const schema = JSON.parse(JSON.stringify({ ...read, learner: learner[options.task] }));
    assert.equal(modelVersionFor(schema), 3);
    const sent = schemaAsSent(schema);
    assert.deepEqual([sent.schema, /newer version/.test(sent.features[0])], [undefined, true]);
    const welcome = { kind: "welcome", rosterDigest: "0".repeat(64), ...schema };
    assert.deepEqual(schemaIn(asReceived(welcome)), schema);
  }
});
