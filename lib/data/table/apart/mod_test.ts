import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { existsSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { utils, write } from "@e965/xlsx";
import { projectPath } from "../../files.ts";
import { featureNames } from "../../schema.ts";
import { openApart, readMatchingTable } from "../mod.ts";
import { benchmarkOf, fileOf } from "../testing.ts";

const LINES = [
  "id,age,town,ill",
  "1,30.5,Köln,no",
  '2,41,"Bonn, West",yes',
  "3,52,Köln,yes",
  '4,1.001,"Bonn, West",no',
  "5,60,,no",
  "6,61,Ulm,yes",
];
const { schema } = await benchmarkOf(fileOf(...LINES));
const { schema: plain } = await benchmarkOf(fileOf("a,b,y", "1,2,0", "3,6,1"));

async function read(source, by = plain, options = {}) {
  const notices = [];
  const table = await openApart(source, { ...options, onNotice: (text) => notices.push(text) });
  return { ...table.read(by), notices: notices.join("\n") };
}

async function assertSame(source, by, options = {}, more = {}) {
  const table = await openApart(source, { ...options, ...more });
  assert.deepEqual(table.read(by), await readMatchingTable(source, by, options));
}

Deno.test("clean files read as they do without a budget", async () => {
  const text = LINES.join("\n");
  const cut = (separator) => text.replace(/,(?! )/g, separator);
  const files = [
    ...[
      text,
      cut("\t"),
      cut("|"),
      cut(";"),
      cut(";").replaceAll(".", ","),
      `sep=:\n${cut(":")}`,
      `\ufeff${text.replaceAll("\n", "\r\n")}\r\n\r\n`,
      `\n${text}\nTotal,245,,`,
    ].map((text) => Buffer.from(text)),
    Buffer.from(text, "latin1"),
    Buffer.from(`\ufeff${text}`, "utf16le"),
    Buffer.from(text, "utf16le").swap16(),
    gzipSync(text),
  ];
  for (const bookType of ["xlsx", "biff8", "ods"]) {
    const book = utils.book_new();
    const rows = [["ill", "Town", "age"], ["yes", "köln", 0.1 + 0.2], [], [false, null, 3]];
    utils.book_append_sheet(book, utils.aoa_to_sheet(rows), "Data");
    files.push(new Uint8Array(write(book, { type: "array", bookType })));
  }
  for (const bytes of files) await assertSame({ name: "t", bytes }, schema);
});

Deno.test("so do several classes, a regression, and labels written another way", async () => {
  const file = fileOf("a,y", "1,0", "2,1", "3,2.0", "4,2");
  for (const options of [{ task: "multiclass" }, { task: "regression" }, { negative: "0" }]) {
    await assertSame(file, (await benchmarkOf(file, options)).schema);
  }
  await assertSame(fileOf("a,b,y", "1,yes,-1", "2,no,1"), plain);
  await assertSame(fileOf("a,b,y", "1,2,sick", "2,3,well"), plain, { positive: "sick" });
  await assertSame(fileOf("a,b,y", "1,?,0", "2,3,", "4,5,1"), plain, { missing: "mean" });
});

const UCI = projectPath("..", "shared", "data", "uci");
Deno.test("so do public tables", { ignore: !existsSync(UCI) }, async () => {
  for (const ignore of [[], ["x12", "x13"]]) {
    const options = { missing: "mean", negative: "0", ignore };
    const { schema } = await benchmarkOf(`${UCI}/processed.cleveland.data`, options);
    for (const name of ["cleveland", "hungarian", "switzerland", "va"]) {
      await assertSame(`${UCI}/processed.${name}.data`, schema, options, { headerRow: 0 });
    }
  }
  for (
    const [name, headerRow] of [["crx.data"], ["winequality-white.csv"], ["german.csv", 0], [
      "iris.csv",
      0,
    ]]
  ) {
    const { schema } = await benchmarkOf(`${UCI}/${name}`, { missing: "mean", task: "inferred" });
    await assertSame(`${UCI}/${name}`, schema, { missing: "mean" }, { headerRow });
  }
});

Deno.test("a row that cannot be used is dropped, and the notice names the remedy", async () => {
  for (
    const [row, notice] of [
      ["1,?,0", /row 3: "\?" in column "b" is a missing value.*--missing mean/],
      ["1,12%,0", /"12%" in column "b" is not a plain number/],
      ["1,1e101,0", /is beyond/],
      ["1,2,maybe", /"maybe" in column "y" is no label.*--positive/],
      ["1,5,2,0", /4 cells where 3 are expected/],
      ["1;2;0", /--separator ';'/],
      ['1,"2,0', /a row must be one line/],
      ["A,B,Y", /the header is repeated/],
      ["Total,2,1", /summary/],
      ["1,#REF!,0", /spreadsheet error/],
      ["1,2,0\r1,2,1", /carriage return/],
      ["1\0", /--encoding utf-16le/],
    ]
  ) {
    const { rows, notices } = await read(fileOf("a,b,y", "1,2,0", row, "3,4,1"));
    assert.deepEqual(rows, [[1, 2], [3, 4]]);
    assert.match(notices, notice);
    assert.match(notices, /2 of 3 rows can be used/);
  }
  assert.deepEqual((await read(fileOf("a,b,y"))).rows, []);
});

Deno.test("a number that could be two is never read in silence against the file's evidence", async () => {
  const file = fileOf("a;b;y", "1.234;0,5;0");
  const assumed = await read(file);
  assert.deepEqual(assumed.rows, [[1.234, 0.5]]);
  assert.match(assumed.notices, /if it is 1234, pass --decimal comma/);
  assert.deepEqual(await read(file, plain, { decimal: "comma" }), {
    rows: [[1234, 0.5]],
    labels: [0],
    notices: "",
  });
  assert.match((await read(file, plain, { decimal: "point" })).notices, /dropped.*--decimal comma/);
  assert.match(
    (await read(fileOf("a\tb\ty", "1,234\t1\t0"))).notices,
    /dropped.*may be 1234 or 1.234/,
  );
  assert.equal((await read(fileOf("a;b;y", "1,234;0,5;0"))).notices, "");
});

Deno.test("the header is not guessed", async () => {
  await assert.rejects(openApart(fileOf("1,2,0", "3,4,1")), /looks like data.*--header-row 0/);
  const titled = fileOf("Patients,,", "a,b,y", "kg,cm,-", "1,2,0");
  await assert.rejects(openApart(titled), /--header-row N/);
  assert.deepEqual((await read(titled, plain, { headerRow: 2 })).rows, [[1, 2]]);
  await assert.rejects(read(fileOf("Our own patients", "a,b,y")), /names are those in row 1/);
  await assert.rejects(openApart(fileOf("a,b,y\r1,2,0\r")), /carriage return alone/);
  await assert.rejects(openApart(fileOf('a,"b', 'c",y')), /a row must be one line/);
  await assert.rejects(openApart(fileOf("")), /the file is empty/);
});

Deno.test("the rows are counted before there is a schema, and a schema is sized without them", async () => {
  const file = fileOf("a,b,y", "1,2,0", '"', "3,4,1");
  await assert.rejects(openApart(file, { maxRows: 2 }), /more than 2 rows.*--max-rows/);
  const wide = (length) => {
    const columns = [{ name: "a", categories: Array.from({ length }, (_, i) => `${i}`) }, {
      name: "b",
    }];
    const features = featureNames(columns);
    return { features, columns, label: "y", scaling: { means: features.map(() => 0) } };
  };
  assert.equal((await read(file, wide(997))).rows.length, 2);
  await assert.rejects(read(file, wide(998)), /1001 features, above the limit/);
  await assert.rejects(read(fileOf("a,b,y"), wide(197), { maxRows: 1e6 }), /at most 500,000/);
});

Deno.test("a long cell is cut short before a schema can ask for work on it", async () => {
  const long = "a".repeat(501);
  const columns = [{ name: "a", categories: [long] }];
  const by = {
    features: featureNames(columns),
    columns,
    label: "y",
    scaling: { means: [0, 0, 0] },
  };
  assert.deepEqual((await read(fileOf("a,y", `${long},1`), by)).rows, [[0, 1, 0]]);
});

Deno.test("without a header, the name tells the kind of file", async () => {
  const { schema } = await benchmarkOf(fileOf("1,2,0", "3,4,1"));
  const [text, options] = [Buffer.from("5,6,1"), { headerRow: 0 }];
  const packed = gzipSync(text);
  assert.deepEqual((await read({ name: "t.gz", bytes: packed }, schema, options)).rows, [[5, 6]]);
  assert.match((await read({ name: "t", bytes: packed }, schema, options)).notices, /such as .gz/);
  await assert.rejects(openApart({ name: "t.xls", bytes: text }, options), /not a workbook/);
});
