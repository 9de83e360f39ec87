// What cells mean: codes, units, markers of missing values, dates and IDs. Where a user's file is
// read, the reader under a privacy budget must give the same samples.

import assert from "node:assert/strict";
import * as fc from "fast-check";
import {
  fitSchema,
  openApart,
  readCodedTable,
  readMatchingTable,
  readUnlabelledTable,
} from "./mod.ts";
import { benchmarkOf, fileOf } from "./testing.ts";

const quoted = (cell) => `"${cell}"`;
const twice = (...cells) => [...cells, ...cells];
/** A file whose column `a` has these cells, and one whose label has. */
const withFeature = (cells) => fileOf("a,y", ...cells.map((cell, i) => `${quoted(cell)},${i % 2}`));
const withLabel = (cells) => fileOf("a,y", ...cells.map((cell, i) => `${i * i},${quoted(cell)}`));
const inferred = (file, options = {}) => benchmarkOf(file, { task: "inferred", ...options });

async function asUser(file, schema, options = {}) {
  const [notices, apartNotices] = [[], []];
  const data = await readMatchingTable(file, schema, {
    ...options,
    onNotice: (n) => notices.push(n),
  });
  const apart = await openApart(file, { ...options, onNotice: (n) => apartNotices.push(n) });
  assert.deepEqual(apart.read(schema), data);
  return { ...data, notices: notices.join("\n"), apartNotices: apartNotices.join("\n") };
}
const places = ({ rows }) => rows.map((row) => row.indexOf(1));

Deno.test("codes that differ in their zeros are apart, found or listed", async () => {
  const codes = ["1000", "1E3", "7.1", "7.10", "031", "31"];
  for (
    const options of [{ categorical: ["a"] }, { categories: [{ name: "a", categories: codes }] }]
  ) {
    const { schema } = await benchmarkOf(withFeature(twice(...codes)), options);
    const { categories } = schema.columns[0];
    assert.deepEqual(categories.toSorted(), codes.toSorted());
    const user = await asUser(withFeature([...codes, "31.0", "0031"]), schema);
    assert.deepEqual(places(user).map((place) => categories[place]), [...codes, "31", undefined]);
  }
});

Deno.test("spellings that merge are told of, and the advised list keeps them apart", async () => {
  const file = withFeature(twice("K", "k", "m"));
  const merged = await benchmarkOf(file);
  assert.match(merged.notices, /read "k" as "K"; to keep them apart, pass --categories a=K,m,k$/);
  const apart = await benchmarkOf(file, {
    categories: [{ name: "a", categories: ["K", "m", "k"] }],
  });
  assert.deepEqual(places(await asUser(withFeature(["k", "K", "M"]), apart.schema)), [2, 0, 1]);

  const { schema } = await benchmarkOf(withFeature(twice("031", "5")), { categorical: ["a"] });
  const stripped = await asUser(withFeature(["31", "5.0"]), schema);
  assert.deepEqual(places(stripped), [0, 1]);
  assert.match(stripped.notices, /read "31" as "031";/);
  assert.match(stripped.apartNotices, /like "31" in column "a" as "031"$/);
});

Deno.test("classes are apart as categories are, and --classes lists them", async () => {
  const codes = await benchmarkOf(withLabel(twice("3.10", "3.1", "3.2")), { task: "multiclass" });
  assert.deepEqual(codes.schema.target.classes, ["3.1", "3.10", "3.2"]);
  assert.deepEqual((await asUser(withLabel(["3.10", "3.1"]), codes.schema)).labels, [1, 0]);

  const letters = withLabel(twice("P", "p", "Q", "q"));
  assert.match((await inferred(letters)).notices, /"p" as "P", "q" as "Q".*--classes P,Q,p,q$/);
  const { schema, data, notices } = await inferred(letters, { classes: ["q", "Q", "p", "P", "R"] });
  assert.deepEqual(data.labels, twice(3, 2, 1, 0));
  assert.match(notices, /no row has the class "R"/);
  assert.deepEqual((await asUser(withLabel(["r", "q"]), schema)).labels, [4, 0]);
  await assert.rejects(inferred(letters, { classes: ["P", "p"] }), /--classes has no class "Q"/);
  await assert.rejects(inferred(letters, { classes: ["P"] }), /needs 2 to 1000/);
  await assert.rejects(inferred(letters, { classes: ["P", "Q"], task: "binary" }), /leave it out/);
});

Deno.test("a wrong guess at the task names the option that works", async () => {
  const counts = await inferred(withLabel(twice(0, 1, 2)));
  await assert.rejects(
    readMatchingTable(withLabel([1, 9]), counts.schema),
    /no class "9".*--task regression.*--classes 0,1,2,9$/,
  );
  const codes = Array.from({ length: 90 }, (_, i) => 1 + i % 30);
  assert.match((await inferred(withLabel(codes))).notices, /regression; pass --task multiclass/);
  const claims = withLabel([...Array(300).fill(0), 810.5, 77.2]);
  await assert.rejects(inferred(claims), /third label value.*--task regression/);
});

Deno.test("a column with one unit throughout is its numbers", async () => {
  const forms = [
    (n) => `${n}%`,
    (n) => `${n} %`,
    (n) => `${n}kg`,
    (n) => `${n} mg/dL`,
    (n) => `${n} ${n === 1 ? "year" : "years"}`,
    (n) => `CHF ${n}`,
    (n) => `${String(n).replace(".", ",")} €`,
    (n) => `${n < 0 ? "-" : ""}$${Math.abs(n).toLocaleString("en")}`,
    (n) => n < 0 ? `(£${-n})` : `£${n}`,
  ];
  const numbers = fc.array(fc.integer({ min: -1e6, max: 1e6 }).map((n) => n / 4), { maxLength: 8 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...forms), numbers, async (form, more) => {
      const values = [1, -2.5, 0, ...more];
      const { schema, data } = await benchmarkOf(withFeature(values.map(form)));
      assert.deepEqual(data.rows.flat(), values);
      assert.deepEqual((await asUser(withFeature(values.map(form)), schema)).rows, data.rows);
      const quantity = await inferred(withLabel(twice(...values).map(form)));
      const { mean, deviation } = quantity.schema.target;
      const { labels } = await asUser(withLabel([form(3)]), quantity.schema);
      assert.deepEqual(labels, [(3 - mean) / deviation]);
    }),
    { seed: 1, numRuns: 60 },
  );
});

Deno.test("another unit is never taken for the benchmark's", async () => {
  for (
    const [own, other, cause] of [
      ["70 kg", "150 lb", /"150 lb" is not in the column's unit, kg/],
      ["$70", "€70", /"€70" is not in the column's unit, \$/],
      ["70 mW", "70 MW", /not in the column's unit, mW/],
      ["70%", "0.7", /"0.7" lacks the column's unit, %/],
      ["70", "70%", /"70%" is not a plain number/],
    ]
  ) {
    const { schema } = await benchmarkOf(withFeature([own, own]));
    const file = withFeature([own, other]);
    await assert.rejects(readMatchingTable(file, schema), cause);
    assert.deepEqual((await openApart(file)).read(schema).rows, [[70]]);
  }
  const weights = Array.from({ length: 30 }, (_, i) => `${50 + i} kg`);
  await assert.rejects(benchmarkOf(withFeature([...weights, "150 lb"])), /row 32.*unit, kg/);
  await assert.rejects(benchmarkOf(withFeature([...weights.slice(0, 5), "heavy"])), /not a number/);
  const { schema } = await benchmarkOf(withFeature(weights));
  const markers = { missing: "mean", missingValues: ["-999"] };
  assert.deepEqual((await asUser(withFeature(["-999 kg"]), schema, markers)).rows, [[64.5]]);
  assert.deepEqual((await asUser(withFeature([61]), schema)).rows, [[61]]);
});

Deno.test("what only looks like a date or a quantity is a category", async () => {
  for (
    const cells of [
      ["Decile 1", "Decile 9"],
      ["Marketing 2", "Junior 1", "Octane 95"],
      ["1:20", "1:40"],
      ["1:16", "1:32", "2:128"],
      ["3.0.1", "1.4.2", "2.1.10"],
      ["2018-19", "2019-20"],
      ["1 year", "2 years", "10+ years"],
      ["3A", "4A"],
    ]
  ) {
    const { schema } = await benchmarkOf(withFeature(twice(...cells)));
    assert.deepEqual(schema.columns[0].categories?.toSorted(), cells.toSorted());
  }
  for (
    const cells of [
      ["March 3", "Sept. 12, 2020"],
      ["3 May", "4 May"],
      ["1:40", "13:05"],
      ["31.12.99", "1/2/2024", "2024-02-29T10:00"],
      ["2019-11", "2020-01"],
    ]
  ) await assert.rejects(benchmarkOf(withFeature(twice(...cells))), /no column holds numbers/);
});

Deno.test("padded numbers are pointed out", async () => {
  const { notices } = await benchmarkOf(withFeature([120, "0045", 0]));
  assert.match(notices, /"0045" has a leading zero.*--categorical a$/);
  assert.equal((await benchmarkOf(withFeature([120, 0.45, 0]))).notices, "");
});

Deno.test("a likely marker of a missing value is pointed out, and a true value is not", async () => {
  const from = (low, step) => Array.from({ length: 12 }, (_, i) => low + step * i);
  const told = async (cells) => (await benchmarkOf(withFeature(cells))).notices;
  assert.match(await told([...from(20, 5), -999]), /-999 in 1 cell.*--missing-values=-999,/);
  assert.match(await told([...from(0, 9000), -99]), /--missing-values=-99,/);
  assert.match(await told([...from(1, 0.5), 99, 98]), /--missing-values a=99,a=98,/);
  assert.match(await told([...from(20, 5), -1]), /--missing-values a=-1,/);
  for (const cells of [[...from(20, 5), 99], [...from(0, 2), -1], [...from(-2000, 300), -999]]) {
    assert.equal(await told(cells), "");
  }
  const { schema } = await benchmarkOf(withFeature(from(20, 5)));
  assert.match((await asUser(withFeature([30, -999]), schema)).apartNotices, /values=-999/);
});

Deno.test("named markers are missing values, in every file that the schema reads", async () => {
  const file = fileOf("a,b,y", "10,99,0", "-999.0,1,1", "30,####,1", "99,2,0", "20,3,-999");
  const missingValues = ["-999", "####", "A=99"];
  await assert.rejects(benchmarkOf(file, { missingValues }), /row 3.*"-999.0" is a missing value/);
  const { schema, data } = await benchmarkOf(file, { missingValues, missing: "mean" });
  assert.deepEqual(data.rows, [[10, 99], [20, 1], [30, 26.25], [20, 2]]);
  const options = { missing: "mean", missingValues: ["unknown"] };
  const user = await asUser(fileOf("a,b,y", "-999,99,1", "Unknown,1,0"), schema, options);
  assert.deepEqual(user.rows, [[20, 99], [20, 1]]);
  const { ids } = await readUnlabelledTable(fileOf("id,a,b", "-999,1,2"), schema);
  assert.deepEqual(ids, ["-999"]);
  await assert.rejects(benchmarkOf(file), /"####" is not a number.*--missing-values '####'/);
});

Deno.test("a third answer beside yes and no is named, with the list that takes it", async () => {
  const { schema } = await benchmarkOf(withFeature(twice("Yes", "No")));
  await assert.rejects(
    readMatchingTable(withFeature(["No", "Yes", "Unsure"]), schema),
    /row 4, column "a": "Unsure" is neither yes nor no.*--categories a=No,Yes,Unsure$/,
  );
});

Deno.test("a file is told of categories that the benchmark lacks, and of an empty column", async () => {
  const { schema } = await benchmarkOf(withFeature(twice("oak", "yew")));
  const site = withFeature(twice("fir", "elm"));
  assert.match(
    (await asUser(site, schema)).notices,
    /rewrite them as "oak", "yew".*pass --categories a=oak,yew,elm,fir$/,
  );
  const joining = await asUser(site, schema, { offered: ["label"] });
  assert.match(joining.notices, /a new run needs --categories/);
  assert.match(joining.apartNotices, /a new run needs --categories/);
  const blank = await asUser(withFeature(["", "?"]), schema);
  assert.match(blank.notices, /column "a" has no values/);
  assert.equal(blank.apartNotices, blank.notices);
  assert.equal((await asUser(withFeature(["", "oak"]), schema)).apartNotices, "");
});

Deno.test("a column of codes is no ID, whatever its name", async () => {
  const roles = async (header, last) => {
    const notices = [];
    const lines = Array.from({ length: 12 }, (_, i) => `${i * i},${i % 2},${last(i)}`);
    const options = { task: "inferred", onNotice: (text) => notices.push(text) };
    const { schema } = fitSchema(await readCodedTable(fileOf(header, ...lines), options));
    return [schema.features.join(), schema.label, notices.join().includes("looks likelier")];
  };
  assert.deepEqual(await roles("a,b,status_id", (i) => i % 4 >> 1), ["a,b", "status_id", false]);
  assert.deepEqual(await roles("a,b,class_id", (i) => i % 3), ["a,b", "class_id", false]);
  assert.deepEqual(await roles("a,y,site_id", (i) => i % 4 >> 1), ["a,site_id", "y", false]);
  assert.deepEqual(await roles("a,b,species_id", (i) => i % 3), ["a", "b", true]);
  assert.deepEqual(await roles("a,b,patient_id", (i) => i), ["a", "b", false]);
});
