import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { stringify } from "csv-stringify/sync";
import {
  LIMITS,
  readMatchingTable,
  readTable,
  readUnlabelledTable,
  type TableOptions,
} from "./mod.ts";

type Content = string | Uint8Array;

const file = (content: Content) => ({ name: "t.csv", bytes: Buffer.from(content) });

async function read(content: Content, options: TableOptions = {}) {
  const notices: string[] = [];
  const table = await readTable(file(content), { ...options, onNotice: (n) => notices.push(n) });
  return { ...table, notices: notices.join("\n") };
}

const refuses = (promise: Promise<unknown>, message: RegExp) =>
  assert.rejects(promise, { name: "InputError", message });

const CLEAN = "größe,income,y\n1.5,500000,1\n-2.25,1234.5,0\n3,7,1\n";
const DATA = { rows: [[1.5, 500000], [-2.25, 1234.5], [3, 7]], labels: [1, 0, 1] };
const [HEADER, ...BODY] = CLEAN.trim().split("\n");
const prefixed = (name: string, cell: (i: number) => string) =>
  [name + HEADER, ...BODY.map((row, i) => cell(i) + row)].join("\n");
const labelled = (one: string, zero: string) =>
  CLEAN.replaceAll(",1\n", `,${one}\n`).replace(",0\n", `,${zero}\n`);

/** Each form, and the notice that it must give, if any. */
const FORMS: Record<string, [Content, RegExp?]> = {
  "clean": [CLEAN],
  "gzip": [gzipSync(CLEAN)],
  "a line of counts above the names": [`3,2\n${CLEAN}`, /skipped row 1, a line of counts/],
  "a byte-order mark": [`\ufeff${CLEAN}`],
  "UTF-16 with a mark": [Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
  "big-endian UTF-16 without a mark": [Buffer.from(CLEAN, "utf16le").swap16()],
  "Windows-1252": [Buffer.from(CLEAN, "latin1"), /Windows-1252/],
  "decomposed accents": [CLEAN.normalize("NFD")],
  "Windows line ends": [CLEAN.replaceAll("\n", "\r\n")],
  "old Mac line ends": [CLEAN.replaceAll("\n", "\r")],
  "blank rows": [`\n${CLEAN.replaceAll("\n", "\n \n")},,\n`],
  "trailing separators": [CLEAN.replaceAll("\n", ",\n")],
  "trailing separators below the header only": [`${HEADER}\n${BODY.join(",\n")},`],
  "padded, quoted cells": [CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
  "a quoted header": [CLEAN.replace("income", '"income"')],
  "aligned columns": [CLEAN.replaceAll(",", "   ").replaceAll("\n", " \n ")],
  "Excel's separator hint": [`sep=:\n${CLEAN.replaceAll(",", ":")}`],
  "decimal commas": [CLEAN.replaceAll(",", ";").replaceAll(".", ",")],
  "quoted decimal commas": [CLEAN.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"')],
  "thousands commas": [CLEAN.replace("500000", '"500,000"').replace("1234.5", '"1,234.5"')],
  "Indian grouping": [CLEAN.replace("500000", '"5,00,000"')],
  "thousands points": ["größe;income;y\n1,5;500.000;1\n-2,25;1.234,5;0\n3;7;1"],
  "thousands spaces": ["größe\tincome\ty\n1,5\t500\u202f000\t1\n−2,25\t1 234,5\t0\n3\t7\t1"],
  "Swiss grouping": [CLEAN.replace("500000", "500’000")],
  "exponents": [CLEAN.replace("500000", "5e+05").replace("1234.5", "1.2345E3")],
  "full-width digits": [CLEAN.replace("500000", "５０００００")],
  "a title": [
    `Clients, by year; 2024\nRows:,3\n\n${CLEAN}`,
    /names from row 4 and skipped rows 1, 2/,
  ],
  "two header rows": [`X1,X2,Y\n${CLEAN}`, /names from row 2/],
  "a row of units": [CLEAN.replace("\n", "\n(m),[EUR],\n"), /skipped row 2/],
  "a row of dashes": [CLEAN.replace("\n", "\n-,-,\n"), /skipped row 2/],
  "a totals row": [`${prefixed("id,", (i) => `${i},`)}\nTotal,2.25,501241.5,2`, /left out row 5/],
  "an ID": [prefixed("Customer ID,", (i) => `c${i},`), /left out column "Customer ID"/],
  "pandas' index": [prefixed(",", (i) => `${i},`), /left out column 1/],
  "pandas' index, saved twice": [prefixed("Unnamed: 0,", (i) => `${i},`), /left out column 1/],
  "R's row names": [prefixed("", (i) => `"${i + 1}",`), /left out column 1/],
  "labels -1/1": [labelled("+1", "-1")],
  "labels 0.000/1.000": [labelled("1.000", "0.000")],
  "labels yes/no": [labelled("Yes", "no")],
  "labels true/false": [labelled("TRUE", "False")],
};

for (const [form, [content, notice = /^$/]] of Object.entries(FORMS)) {
  Deno.test(`a table is read alike: ${form}`, async () => {
    const { notices, ...table } = await read(content);
    assert.deepEqual(table, { features: ["größe", "income"], label: "y", data: DATA });
    assert.match(notices, notice);
  });
}

const FAULTS: [Content, RegExp][] = [
  ["1 ".repeat(100_000), /limit of 1,000 columns/],
  ["", /^t.csv: the file is empty/],
  ["a,y\n", /no rows of data/],
  ["y\n1\n0", /at least one feature/],
  ["a,b,y\n1,2,0\n\n3,1", /row 4: 2 cells where the header has 3.*"y"/],
  ["a,b,y\n1,2,0\n3,4,5,1", /row 3: 4 cells where the header has 3/],
  ["a,b,y\n1,,0\n3,4,1", /^t.csv, row 2, column "b": the cell is empty/],
  ["a\tb\ty\n\t2\t0\n3\t4\t1", /row 2, column "a": the cell is empty/],
  ["a,b,y\nNA,NA,NA\n3,4,1", /row 2, column "a": "NA" is a missing value/],
  ["a,b,y\nx,z,0\n3,4,1\n5,6,0", /row 2, column "a": "x" is not a number; correct it/],
  ["a,y\n12%,0\n3,1\n4,1", /"12%" is not a plain number/],
  ["a,y\n(5),0\n3,1", /"\(5\)" is not a plain number/],
  ["a,y\n1,0\nA,Y\n3,1", /^t.csv, row 3: the header is repeated; remove the repeat$/],
  ["a,y\nred,0\nred,1\n#REF!,1", /row 4, column "a": "#REF!" is a spreadsheet error/],
  ["a,y\n1,0\nno,1", /row 3, column "a": "no" is not a number/],
  ["a,y\n1,0\n0x10,1", /"0x10" is not a number/],
  ["a,y\n1,0\n1 2,1", /"1 2" is not a number/],
  ["a,y\n1,0\n-inf,1", /not finite/],
  ["a,y\n1,0\n1e999,1", /row 3.*beyond the limit/],
  ["a,y\n1,0\n2,1\n3,2", /row 4, column "y": "2" is a third label value, after "0" and "1"/],
  ["a,y\n1,1\n2,", /row 3, column "y": the cell is empty/],
  ["a,a,y\n1,2,0", /columns 1 and 2 are both called "a"/],
  ["a,,y\n1,2.5,0", /row 2, column 2: a value in a column that has no name/],
  ['a,y\n1,0\n2,"1\n3,0', /row 3, column 2: a quotation mark is never closed/],
  ["a;y\n1,5;0\n2.5;1", /row 3.*differ in their decimal mark/],
  ["a;b;y\n5.00E+05;3.913;1", /column "b": "3.913" may be 3.913 or 3913; pass --decimal/],
  ["a\ty\n1,234\t1", /may be 1234 or 1.234/],
  ['[{"a": 1, "y": 0}]', /JSON, not a table/],
  ["<table>\n<tr><td>1,2</td></tr>\n</table>", /HTML or XML, not a table/],
  ["<rows>\n  <row a='1'/>\n</rows>", /HTML or XML, not a table/],
  ["% loans\n\n@RELATION loans\n@attribute a numeric\n@data\n1,0", /this is ARFF/],
  ["+1 1:0.5 3:2\n-1 2:1e-3\n", /this is LIBSVM/],
  ["PAR1\x15\x04\0", /this is a Parquet file; save it as CSV/],
  [gzipSync("SQLite format 3\0"), /this is an SQLite database/],
  ["BZh91AY&SY\0", /this is a bzip2 file; unpack it/],
  [gzipSync(CLEAN).subarray(0, 30), /damaged or incomplete gzip/],
  [Buffer.concat(Array(11).fill(gzipSync(Buffer.alloc(1e7)))), /limit of 100 MB when unpacked/],
  ["a,y\n1,\0\0\0", /binary file/],
  ["a,y\n" + "1,0\n".repeat(LIMITS.rows + 200), /limit of 1,000,000 rows/],
  ["a,".repeat(LIMITS.columns) + "y\n" + "1,".repeat(LIMITS.columns) + "0", /limit of 1,000 col/],
];

Deno.test("a fault is refused, with its place and cause", async () => {
  for (const [content, message] of FAULTS) await refuses(read(content), message);
});

Deno.test("options settle what a file cannot", async () => {
  const rows = async (content: string, options?: TableOptions) =>
    (await read(content, options)).data.rows;
  assert.deepEqual(await rows("a;y\n1.234;1", { decimal: "comma" }), [[1234]]);
  assert.deepEqual(await rows("a;y\n1.234;1", { decimal: "point" }), [[1.234]]);
  assert.deepEqual(await rows("a,city,y\n1,Oslo,0", { ignore: ["CITY"] }), [[1]]);
  assert.deepEqual(await rows("shop_id,a,y\n7,1,0", { keep: ["shop id"] }), [[7, 1]]);
  assert.deepEqual(await rows("y,a\n0,5", { label: "Y" }), [[5]]);
  assert.deepEqual(await rows("1,2,0\n3,4,1", { headerRow: 0 }), [[1, 2], [3, 4]]);
  assert.deepEqual(await rows("0,1,2\n3,4,1", { headerRow: 1 }), [[3, 4]]);
  assert.deepEqual(await rows("a~y\n4~1", { separator: "~" }), [[4]]);
  assert.deepEqual(await rows("a,y\nTrue,1\nFalse,0"), [[1], [0]]);
  assert.deepEqual((await read("a,y\n1,Good\n2,bad", { positive: "Bad" })).data.labels, [0, 1]);
  const cyrillic = Buffer.from("\xe2\xe5\xf1,y\n1,0", "latin1");
  assert.deepEqual((await read(cyrillic, { encoding: "windows-1251" })).features, ["вес"]);
  await refuses(read("a,y\n1,good\n2,bad", { positive: "bda" }), /neither is the positive "bda"/);
  await refuses(read("a;y\n1,5;1", { decimal: "point" }), /not a number with a decimal point/);
  await refuses(read(CLEAN, { label: "z" }), /no label column "z"/);
  await refuses(read(CLEAN, { encoding: "morse" }), /"morse" is not supported/);
});

Deno.test("missing cells are dropped or filled on request, and never in silence", async () => {
  const gappy = "a,b,y\n1,2,0\n,4,1\n5,?,1\n3,9,0";
  const dropped = await read(gappy, { missing: "drop" });
  assert.deepEqual(dropped.data, { rows: [[1, 2], [3, 9]], labels: [0, 0] });
  assert.match(dropped.notices, /dropped 2 rows with missing cells: 3, 4/);
  const filled = await read(gappy, { missing: "mean" });
  assert.deepEqual(filled.data.rows, [[1, 2], [3, 4], [5, 5], [3, 9]]);
  assert.match(filled.notices, /filled 2 missing cells/);
  await refuses(read("a,b,y\n1,,0\n,2,1", { missing: "drop" }), /none is left/);
  await refuses(read("a,b,y\n1,,0", { missing: "mean" }), /"b" has no values/);
});

Deno.test("a file without a header is read, and numbers are names only if they show it", async () => {
  const table = async (content: string, options?: TableOptions) => {
    const { features, data, notices } = await read(content, options);
    return [features.join(), data.rows.length, notices.split("\n")[0].slice(7, 22)];
  };
  assert.deepEqual(await table("5,2,0\n3,4,1"), ["x1,x2", 2, "no header, so t"]);
  assert.deepEqual(await table("5,2,good\n3,4,bad"), ["x1,x2", 2, "no header, so t"]);
  assert.deepEqual(await table("0,1,2\n3,4,1\n5,6,0"), ["0,1", 2, "took row 1 as n"]);
  assert.deepEqual(await table("2019,2020,y\n3,4,1\n5,6,0"), ["2019,2020", 2, "took row 1 as n"]);
  const counted = "2,2\n3,4,1\n5,6,0";
  assert.deepEqual(await table(counted, { headerRow: 0 }), ["x1,x2", 2, "skipped row 1, "]);
  assert.deepEqual(await table("2,2,1\n3,4,1\n5,6,0"), ["x1,x2", 3, "no header, so t"]);
  assert.deepEqual((await read("<b>a</b>,y\n1,0\n2,1")).features, ["<b>a</b>"]);
});

Deno.test("a doubtful label column or feature is pointed out", async () => {
  const first = await read("target,age,is_north\n1,30,True\n0,41,False");
  assert.match(
    first.notices,
    /"is_north", as the label, but "target" looks likelier.*--label target/,
  );
  assert.match((await read("a,late\n1,0\n2,1")).notices, /took the last column, "late"/);
  const told: string[] = [];
  const remarks = file("a,late,note\n1,0,seen\n2,1,seen\n3,1,seen");
  await refuses(readTable(remarks, { onNotice: (n) => told.push(n) }), /every label is "seen"/);
  assert.match(told[0], /"late" looks likelier/);
  const lines = Array.from({ length: 12 }, (_, i) => `${i + 1},${i * i},${Number(i > 5)}`);
  const { notices } = await read(["No,a,y", ...lines].join("\n"));
  assert.match(notices, /^t.csv: column "No" counts the rows.*--ignore No$/);
});

Deno.test("one error lists all that is wrong with a file", async () => {
  const content = "a,b,c,y\n1,2,3,0\n4,x,6,1\n7,8\na,b,c,y\n,9,5%,2\n1,2,3,0,9\n1,2,3,1";
  const { message } = await read(content).catch((error) => error);
  const causes = [
    /row 5: the header/,
    /row 4: 2 cells/,
    /row 7: 5 cells/,
    /third label/,
    /"x" is not/,
    /"5%"/,
    /empty/,
  ];
  assert.equal(message.split("\n").length, causes.length, message);
  causes.forEach((cause, i) => assert.match(message.split("\n")[i], cause));
});

Deno.test("a message advises no option that the command lacks", async () => {
  await refuses(read("a,y\n1,0\n,1", { offered: ["decimal"] }), /is empty; fill it in$/);
  const { notices } = await read("7,Ann,1\n3,Bo,2\n4,Cy,1", { offered: [] });
  assert.equal(notices.split("\n").length, 4);
  assert.doesNotMatch(notices, /--/);
});

Deno.test("long tables keep their cells and row numbers, quoted or not", async () => {
  const rows = Array.from({ length: 2500 }, (_, i) => [i * i, -i / 4 + 0]);
  for (const q of ["", '"']) {
    const text = `a,b,y\n${
      rows.map((row, i) => `${q}${row[0]}${q},${row[1]},${i % 2}\n`).join("\n")
    }`;
    assert.deepEqual((await read(text)).data.rows, rows);
    await refuses(read(text.replace(",-300,", ",,")), /row 2402, column "b"/);
  }
});

Deno.test("the limit on cells is exact", async () => {
  const line = `${"1,".repeat(LIMITS.columns - 1)}0\n`;
  await refuses(read(line.repeat(LIMITS.cells / LIMITS.columns + 1)), /limit of 20,000,000 cells/);
});

const SCHEMA = {
  features: ["Größe", "net_income"],
  label: "paid.late",
  scaling: { means: [10, 20], deviations: [1, 1] },
};

Deno.test("columns are matched by name, whatever their order, case or spacing", async () => {
  const match = (content: string, options?: TableOptions) =>
    readMatchingTable(file(content), SCHEMA, options);
  const expected = { rows: [[1, 2]], labels: [1] };
  assert.deepEqual(await match("Paid Late, NET INCOME ,id,GRÖSSE\nyes,2,77,1"), expected);
  assert.deepEqual(await match("größe,net income,paid late\nm,euro,flag\n1,2,1"), expected);
  assert.deepEqual(await match("größe,net income,z\n1,2,1", { label: "z" }), expected);
  const filled = await match("größe,net income,paid late\n1,,1", { missing: "mean" });
  assert.deepEqual(filled.rows, [[1, 20]]);
  await refuses(match("größe,wage,paid late\n1,2,1"), /missing column "net_income".*"wage"/);
  await refuses(match("größe,net income\n1,2"), /missing the label column "paid.late"/);
  await refuses(match("größe,net income,x,paid late\n1,2,3,1"), /benchmark lacks column "x"/);
  const alike = { ...SCHEMA, features: ["t-1", "t1"] };
  await refuses(readMatchingTable(file("t1,paid late\n1,0"), alike), /missing column/);
});

Deno.test("rows to predict for need no label, and keep their places and IDs", async () => {
  const content = "id,net income,note,größe\nA,2,x,1\n\nB,4,y,3";
  assert.deepEqual(await readUnlabelledTable(file(content), SCHEMA), {
    rows: [[1, 2], [3, 4]],
    rowNumbers: [2, 4],
    ids: ["A", "B"],
  });
  const single = { ...SCHEMA, features: ["net income"] };
  assert.deepEqual((await readUnlabelledTable(file("net income\n2\n3"), single)).rows, [[2], [3]]);
});

Deno.test("any table survives any separator, line end, quoting and decimal mark", async () => {
  const value = fc.double({ min: -1e15, max: 1e15, noNaN: true }).map((x) => x + 0);
  const tables = fc.integer({ min: 1, max: 5 }).chain((width) =>
    fc.array(fc.array(value, { minLength: width, maxLength: width }), { minLength: 1 })
  );
  const style = fc.record({
    delimiter: fc.constantFrom(",", ";", "\t", "|"),
    record_delimiter: fc.constantFrom("\n", "\r\n", "\r"),
    quoted: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(
      tables,
      style,
      fc.constantFrom("point", "comma"),
      async (rows, style, decimal) => {
        const labels = rows.map((_, i) => i % 2);
        const spell = (x: number) => decimal === "comma" ? String(x).replace(".", ",") : String(x);
        const lines = rows.map((row, i) => [...row.map(spell), String(labels[i])]);
        const content = stringify([[...rows[0].map((_, j) => `x ${j}`), "y"], ...lines], style);
        assert.deepEqual((await read(content, { decimal })).data, { rows, labels });
      },
    ),
    { seed: 1, numRuns: 200 },
  );
});

Deno.test("any text gives finite samples or an input error", async () => {
  const pieces = fc.constantFrom(...'01,,;\t\n\n" .-ay'.split(""), "NA", "1e9", "id");
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: pieces, maxLength: 30, size: "max" }), async (text) => {
      for (const content of [text, `a,y\n${text}`]) {
        const result = await read(content).catch((error: Error) => error);
        if (result instanceof Error) assert.equal(result.name, "InputError", result.stack);
        else assert.ok([...result.data.rows.flat(), ...result.data.labels].every(Number.isFinite));
      }
    }),
    { seed: 2, numRuns: 500 },
  );
});
