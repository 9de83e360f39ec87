import assert from "node:assert/strict";
import { applyScaling } from "../scaling.ts";
import { readMatchingTable, readUnlabelledTable } from "./mod.ts";
import { benchmarkOf, fileOf } from "./testing.ts";

const lines = (count: number, line: (i: number) => string) =>
  Array.from({ length: count }, (_, i) => `${line(i)},${i % 2}`);
const PLANS = fileOf("plan,age,y", "Plus,1,0", "basic,5,1", " PLUS ,3,0", "Basic,4,1", "gold,9,0");

Deno.test("the benchmark fixes the categories, and other files are read by them", async () => {
  const { schema, data, notices } = await benchmarkOf(PLANS);
  assert.deepEqual(schema.features, [
    "plan=basic",
    "plan=Plus",
    "plan=(other)",
    "plan=(missing)",
    "age",
  ]);
  assert.deepEqual(data.rows.map((row) => row.join("")), [
    "01001",
    "10005",
    "01003",
    "10004",
    "00109",
  ]);
  assert.match(notices, /"other": 1 cell of "plan" \(such as "gold"\)/);

  const told: string[] = [];
  const file = fileOf("y,age,Plan", "1,2,plus", "1,,gold", "1,2,new", "0,2,", "0,2,N/A");
  const { rows } = await readMatchingTable(file, schema, {
    missing: "mean",
    onNotice: (n) => told.push(n),
  });
  assert.deepEqual(rows.map((row) => row.join("")), [
    "01002",
    "00104.4",
    "00102",
    "00012",
    "00012",
  ]);
  assert.match(told.join(), /2 cells of "plan"/);
});

Deno.test("a rare category is neither blown up nor clipped", async () => {
  const { schema, data } = await benchmarkOf(
    fileOf("a,y", ...lines(900, (i) => i < 2 ? "rare" : "usual")),
  );
  const scaled = applyScaling(
    { rows: [...data.rows, [0, 0, 1, 0], [0, 0, 0, 1]], labels: [] },
    schema.scaling,
  );
  assert.ok(scaled.data.rows.flat().every((value) => Math.abs(value) <= 2));
});

Deno.test("codes are categories on request, however a file writes the numbers", async () => {
  const codes = fileOf("zip,y", "1.0,0", "1.0,1", "2.0,1", "2.0,0");
  const { schema } = await benchmarkOf(codes, { categorical: ["ZIP"] });
  assert.deepEqual((await readUnlabelledTable(fileOf("zip", "2", "01"), schema)).rows, [[
    0,
    1,
    0,
    0,
  ], [1, 0, 0, 0]]);
  await assert.rejects(benchmarkOf(codes, { categorical: ["zap"] }), /no column "zap"/);
});

Deno.test("a supplied list replaces the benchmark's, of which the schema then shows nothing", async () => {
  const categories = [{ name: "Plan", categories: ["gold", "trial", "gold"] }];
  const { schema } = await benchmarkOf(PLANS, { categories });
  assert.deepEqual(schema.columns, [{ name: "plan", categories: ["gold", "trial"] }, {
    name: "age",
  }]);
  assert.doesNotMatch(JSON.stringify(schema), /basic|plus/i);
});

Deno.test("a word for missing is a category where the column shows it to be a value", async () => {
  const cells = ["+,none", "+,mild", "-,None", "-,mild", "?,", "?,"];
  const { schema, data } = await benchmarkOf(fileOf("rh,pain,y", ...lines(6, (i) => cells[i])));
  assert.deepEqual(schema.columns!.map(({ categories }) => categories), [["+", "-"], [
    "mild",
    "none",
  ]]);
  const regions = await benchmarkOf(fileOf("a,y", ...lines(6, (i) => ["NA", "EU", ""][i % 3])));
  assert.deepEqual(regions.schema.columns![0].categories, ["EU", "NA"]);
  assert.deepEqual(data.rows[5], [0, 0, 0, 1, 0, 0, 0, 1]);
});

Deno.test("free text, names and dates are left out, of users' files too", async () => {
  const line = (i: number) =>
    `${["Ann", "Bo"][i % 2]},2024-01-0${1 + i % 3},note; ${i} x${i},3 May 2021,${i * i}`;
  const file = fileOf("first name,seen,remark,born,a,y", ...lines(12, line));
  const { schema, notices } = await benchmarkOf(file);
  assert.deepEqual([schema.features, schema.leftOut], [["a"], [
    "first name",
    "seen",
    "remark",
    "born",
  ]]);
  assert.match(notices, /holds names.*\n.*holds dates.*\n.*holds free text.*\n.*holds dates/);
  assert.equal((await readMatchingTable(file, schema)).rows.length, 12);
  assert.deepEqual((await readMatchingTable(fileOf("a,y", "7,1"), schema)).rows, [[7]]);
});

Deno.test("no row of words is mistaken for a header, units or a total", async () => {
  const body = ["red,big,?,no", "blue,small,1,yes", "red,small,2,no", "blue,big,3,yes"];
  const words = body.map((line) => line.replace(/,[\d?]/, ""));
  for (
    const file of [
      ["colour,size,n,y", ...body],
      ["colour,size,y", ...words],
      ["Survey", "colour,size,y", ...words],
      words,
      ["rating,y", "Average,0", "Good,1", "Good,1", "Average,0"],
    ]
  ) {
    const { data } = await benchmarkOf(fileOf(...file), { missing: "mean" });
    assert.equal(data.rows.length, 4, file.join("\n"));
  }
  const { schema } = await benchmarkOf(
    fileOf("rating,y", ...lines(4, (i) => i < 2 ? "Average" : "Good")),
  );
  assert.equal(
    (await readUnlabelledTable(fileOf("rating", "Good", "average"), schema)).rows.length,
    2,
  );
});

Deno.test("too many categories are refused, with the columns to leave out", async () => {
  const names = Array.from({ length: 21 }, (_, j) => `c${j}`);
  const file = fileOf(`${names},y`, ...lines(120, (i) => names.map(() => `v${i % 60}`).join()));
  await assert.rejects(
    benchmarkOf(file),
    /1092 features, above the limit of 1,000.*--ignore c0,c1$/,
  );
  assert.equal((await benchmarkOf(file, { ignore: ["c0", "c1"] })).schema.features.length, 988);
});
