import assert from "node:assert/strict";
import { versionOneSchema } from "../../compat/schema.ts";
import { readMatchingTable, type TableOptions } from "./mod.ts";
import { benchmarkOf, fileOf } from "./testing.ts";

const labelled = (labels: string) =>
  fileOf("a,y", ...labels.split("|").map((label, i) => `${i * i},${label}`));

Deno.test("any two values are labels, and their order in the file plays no part", async () => {
  for (
    const pair of [
      ...["0|1", "-1|1", "-1|0", "1|2", "2|10", "no|Yes", "F|M", "F|N", "-|+", "<=50K|>50K"],
      ...["neg|pos", "not fraud|fraud", "none|mild", "NA|EU", "-|yes", "bad|good"],
    ]
  ) {
    const [negative, positive] = pair.split("|");
    assert.deepEqual((await benchmarkOf(labelled(pair))).data.labels, [0, 1], pair);
    const reversed = await benchmarkOf(labelled(`${positive}|${negative}`));
    assert.deepEqual(reversed.data.labels, [1, 0], pair);
    const alone = await readMatchingTable(labelled(negative.toUpperCase()), reversed.schema);
    assert.deepEqual(alone.labels, [0], pair);
    const swapped = await benchmarkOf(labelled(pair), { positive: negative });
    assert.deepEqual(swapped.data.labels, [1, 0], pair);
  }
  assert.match((await benchmarkOf(labelled("2|1"))).notices, /label 0 is "1", and 1 is "2"/);
});

Deno.test("a word for missing is dropped only where it is no class", async () => {
  const labels = async (cells: string, options: TableOptions = {}) =>
    (await benchmarkOf(labelled(cells), { missing: "drop", ...options })).data.labels;
  assert.deepEqual(await labels("+|-|?|+", { positive: "+" }), [1, 0, 1]);
  assert.deepEqual(await labels("1|-|0"), [1, 0]);
  assert.deepEqual(await labels("1|NA|1"), [1, 1]);
  assert.deepEqual(await labels("1|-|2|?", { negative: "-" }), [1, 0, 1]);
  assert.deepEqual(await labels("0|3||1.0|0.0", { negative: "0", missing: "mean" }), [0, 1, 1, 0]);
  await assert.rejects(labels("none|mild|severe"), /third label value.*--negative none/);
  await assert.rejects(labels("good|good"), /every label is "good"/);
  await assert.rejects(labels("1|2", { negative: "0" }), /no label is the negative "0"/);
});

Deno.test("every file's labels are checked against the benchmark's", async () => {
  const against = async (benchmark: string, given: TableOptions, cells: string, own = given) => {
    const { schema } = await benchmarkOf(labelled(benchmark), given);
    return (await readMatchingTable(labelled(cells), schema, own)).labels;
  };
  for (const cells of ["positive", "pos|pending", "0"]) {
    await assert.rejects(against("neg|pos", { positive: "pos" }, cells), /benchmark has no label/);
  }
  await assert.rejects(against("0|1", {}, "1|2"), /row 3.*no label "2"/);
  await assert.rejects(against("0|1", { positive: "1" }, "1|2"), /no label "2"/);
  await assert.rejects(against("0|1", {}, "0|1|-1"), /no label "-1"/);
  await assert.rejects(against("1|2", {}, "0|1"), /no label "0"/);
  await assert.rejects(against("0|1|2", { negative: "0" }, "well|ill"), /no label "well", "ill"/);
  assert.deepEqual(await against("0|1", {}, "Yes|no"), [1, 0]);
  assert.deepEqual(await against("0|0", {}, "-1|1"), [0, 1]);
  assert.deepEqual(await against("0|1|2", { negative: "0" }, "0|4"), [0, 1]);
  // A user may say how its own file writes them.
  assert.deepEqual(await against("neg|pos", {}, "ill|well", { positive: "ill" }), [1, 0]);
  assert.deepEqual(await against("0|1", {}, "0|3|1", { negative: "0" }), [0, 1, 1]);
});

Deno.test("a schema of version 1 takes any one value beside its positive", async () => {
  const scaling = { means: [0], deviations: [1] };
  const schema = { features: ["a"], label: "y", positive: "1", scaling };
  assert.deepEqual((await readMatchingTable(labelled("2|1"), schema)).labels, [0, 1]);
  await assert.rejects(readMatchingTable(labelled("2|1|3"), schema), /no label "3"/);
});

Deno.test("a schema has a form of version 1 only if that version read its labels alike", async () => {
  const form = async (cells: string, options?: TableOptions) =>
    JSON.stringify(versionOneSchema((await benchmarkOf(labelled(cells), options)).schema));
  const scaling = '"scaling":{"means":[0.5],"deviations":[0.5]}';
  assert.equal(await form("no|yes"), `{"features":["a"],"label":"y",${scaling}}`);
  assert.equal(
    await form("bad|good", { positive: "BAD" }),
    `{"features":["a"],"label":"y","positive":"BAD",${scaling}}`,
  );
  assert.equal(await form("1|2"), undefined);
  assert.equal(await form("0|1", { negative: "1" }), undefined);
  assert.equal(await form("-|+", { positive: "+" }), undefined);
});
