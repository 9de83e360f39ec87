// Files that differ in one row must give samples that differ in at most one.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { utils, write } from "@e965/xlsx";
import * as fc from "fast-check";
import { InputError } from "../../../errors.ts";
import { featureNames } from "../../schema.ts";
import { openApart, readMatchingTable } from "../mod.ts";
import { fileOf } from "../testing.ts";

const apart = async (file, schema, options) => (await openApart(file, options)).read(schema);

/** The samples as text, or the refusal. */
async function outcome(reader, file, schema, options) {
  try {
    const { rows, labels } = await reader(file, schema, options);
    return rows.map((row, i) => [...row, labels[i]].join());
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.message;
  }
}

function areNeighbours(without, within) {
  if (typeof without === "string" || typeof within === "string") return without === within;
  const at = within.findIndex((sample, i) => sample !== without[i]);
  const rest = within.length > without.length ? within.toSpliced(at, 1) : within;
  return JSON.stringify(rest) === JSON.stringify(without);
}

function schemaOf(columns, more) {
  const features = featureNames(columns);
  const scaling = { means: features.map(() => 7), deviations: features.map(() => 1) };
  return { features, columns, scaling, ...more };
}

const NAMES = ["x1", "x2", "x3", "x4"];
// deno-fmt-ignore
const CELLS = [
  "0", "1", "-1", "2", "1.234", "1,234", "1,5", "1.5", '"1,5"', '"1,234"', "1e400", "-1e99", "", "?",
  "NA", "EU", "none", "+", "-", "yes", "no", "F", "N", "north", "maybe", "Total", "#DIV/0!", "é", "x1",
  "01", "1.50", "n", "5%", "$5", "(5 kg)", "-999",
];
const cell = fc.constantFrom(...CELLS);
const number = fc.constantFrom("0", "1", "2", "1.234", "1,234", "?");
const ordinary = fc.tuple(number, number, fc.oneof(number, cell), fc.constantFrom("0", "1", "no"));

const column = (name) =>
  fc.record({
    name: fc.constant(name),
    categories: fc.option(fc.array(cell), { nil: undefined, freq: 2 }),
    unit: fc.constantFrom(undefined, undefined, undefined, "%", "$", "kg"),
  });
const label = fc.oneof(
  fc.constant({}),
  fc.record({ positive: cell }),
  fc.record({
    labels: fc.record({ kind: fc.constant("two-values"), negative: cell, positive: cell }),
  }),
  fc.record({
    labels: fc.record({ kind: fc.constant("all-but-one"), negative: cell, others: fc.array(cell) }),
  }),
  fc.record({ target: fc.record({ task: fc.constant("multiclass"), classes: fc.array(cell) }) }),
  fc.record({
    target: fc.record({
      task: fc.constant("regression"),
      mean: fc.constantFrom(0, 1e200),
      deviation: fc.constantFrom(1, 5e-324),
    }),
  }),
);
const schemas = fc.tuple(
  fc.tuple(column("x1"), column("x2"), column("x3")),
  label,
  fc.constantFrom("x4", "x4", "x4", "x4", undefined, "absent"),
  fc.constantFrom(undefined, undefined, ["-999", "x2=1"], ["Total", "x1", "="]),
).map(([columns, more, label, missingValues]) =>
  schemaOf(columns, { label, missingValues, ...more })
);
const choices = fc.record({
  missing: fc.constantFrom(undefined, "error", "drop", "mean"),
  decimal: fc.constantFrom(undefined, undefined, "point", "comma"),
  headerRow: fc.constantFrom(undefined, 0, 1),
});

// deno-fmt-ignore
const HOSTILE = [
  '"', '1,"2,3,0', '1",2,3,0', '"a"b"c",1,1,0', "\ufeff", "\ufeff1,2,3,0", "\0", "1,2\0,3,0", "\r",
  "1,2,3,0\r1,2,3,1", "1,2,3,0\r", "", "1", "1,2,3", "1,2,3,4,0", "sep=;", "```", "Total,1,1,1", "4,3",
  '{"a": 1}', "<html>", "@relation r", "\u0a05\u4e00", "\u2028", ",".repeat(20_000),
  "1,".repeat(20_000), `1,1,${"9".repeat(9000)},0`, `1,1,${"a".repeat(1_000_001)},0`,
  ...[",", ";", "\t", "|", " "].flatMap((one) => [NAMES.join(one), [1, 2, 3, 0].join(one)]),
];
// deno-fmt-ignore
const SIGNATURES = [
  "\xff", "\xff\xfe", "\xfe\xff", "\xff\xfe\0\0", "\x1f\x8b", "PK\x03\x04", "\xd0\xcf\x11\xe0", "%PDF-",
  "1,2,\xe9,0", "1\0".repeat(3000), "\0\xd8", "\x1b$B",
].map((text) => Buffer.from(text, "latin1"));
const hostileLine = fc.oneof(
  fc.array(cell, { minLength: 4, maxLength: 4 }),
  fc.array(cell),
  fc.constantFrom(...HOSTILE),
  fc.constantFrom(...SIGNATURES),
  fc.uint8Array().map((bytes) => Buffer.from(bytes.filter((byte) => byte !== 0x0a))),
);
const formats = fc.record({
  separator: fc.constantFrom(",", ",", ";", "\t", " "),
  end: fc.constantFrom("\n", "\r\n"),
  isEnded: fc.boolean(),
  encoding: fc.constantFrom(undefined, undefined, "utf-8", "shift_jis", "utf-16le", "utf-16be"),
  isPacked: fc.boolean(),
});

function textFile(lines, { separator, end, isEnded, encoding, isPacked }) {
  const isWide = encoding?.startsWith("utf-16");
  const encode = (line) => {
    if (Array.isArray(line)) return encode(line.join(separator));
    if (typeof line === "string") return Buffer.from(line, isWide ? "utf16le" : "utf8");
    return isWide ? line.subarray(line.length % 2) : line;
  };
  const parts = lines.flatMap((line) => [line, end]).slice(0, isEnded ? undefined : -1);
  const bytes = Buffer.concat(parts.map(encode));
  if (encoding === "utf-16be") bytes.swap16();
  return isPacked ? { name: "t.gz", bytes: gzipSync(bytes) } : { name: "t.csv", bytes };
}

/** Checks a new row at every position, and gives how many samples there were without it. */
async function checkEverywhere(reader, toFile, rows, row, schema, options) {
  const top = options.headerRow === 0 ? [] : [NAMES];
  const without = await outcome(reader, toFile([...top, ...rows]), schema, options);
  for (let at = 0; at <= rows.length; at++) {
    const file = toFile([...top, ...rows.toSpliced(at, 0, row)]);
    const within = await outcome(reader, file, schema, options);
    assert.ok(areNeighbours(without, within), `${JSON.stringify([without, within])}`);
    if (typeof within === "string") continue;
    for (const values of within.map((sample) => sample.split(",").map(Number))) {
      assert.ok(values.every(Number.isFinite));
      if (schema.target?.task === "regression") assert.ok(Math.abs(values.at(-1)) <= 10);
    }
  }
  return typeof without === "string" ? 0 : without.length;
}

async function checkText(reader, numRuns) {
  let samples = 0;
  const rows = fc.array(
    fc.oneof({ arbitrary: ordinary, weight: 5 }, { arbitrary: hostileLine, weight: 1 }),
    { maxLength: 5 },
  );
  const property = fc.asyncProperty(
    rows,
    hostileLine,
    schemas,
    choices,
    formats,
    async (rows, row, schema, chosen, format) => {
      const separator = chosen.headerRow === 0 ? format.separator : undefined;
      const options = { ...chosen, separator, encoding: format.encoding };
      const toFile = (lines) => textFile(lines, format);
      samples += await checkEverywhere(reader, toFile, rows, row, schema, options);
    },
  );
  await fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
  return samples;
}

Deno.test("one line, whatever it holds, changes at most its own sample", async () => {
  const samples = await checkText(apart, 800);
  assert.ok(samples > 250, "the files give too few samples to show anything");
});

Deno.test("one row of a sheet changes at most its own sample, and not the choice of sheet", async () => {
  const formula = (v) => ({ t: "n", f: "1+1", v });
  const sheetCell = fc.oneof(
    cell,
    fc.constantFrom(1.5, 0, null, true, formula(0), formula(2), "a\nb", "\0"),
  );
  const toFile = (rows) => {
    const book = utils.book_new();
    utils.book_append_sheet(book, utils.aoa_to_sheet(structuredClone(rows)), "First");
    utils.book_append_sheet(book, utils.aoa_to_sheet([NAMES, [5, 5, 5, 1]]), "Second");
    return { name: "t.xlsx", bytes: new Uint8Array(write(book, { type: "array" })) };
  };
  const row = fc.oneof(
    fc.array(sheetCell, { minLength: 3, maxLength: 5 }),
    fc.constant(Array(1100).fill(1)),
  );
  let samples = 0;
  const property = fc.asyncProperty(
    fc.array(ordinary, { maxLength: 3 }),
    row,
    schemas,
    choices,
    async (...args) => {
      samples += await checkEverywhere(apart, toFile, ...args);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
  assert.ok(samples > 10, "the sheets give too few samples to show anything");
});

Deno.test("the reader for files without a budget fails the same checks", async () => {
  await assert.rejects(checkText(readMatchingTable, 800), /Property failed/);

  const schema = schemaOf([{ name: "a" }, { name: "b" }], { label: "y" });
  const both = (reader, row) =>
    Promise.all(
      [[], [row]].map((more) => outcome(reader, fileOf("a\tb\ty", "1.234\t2\t0", ...more), schema)),
    );
  assert.deepEqual(await both(readMatchingTable, "3\t1,5\t1"), [["1.234,2,0"], [
    "1234,2,0",
    "3,1.5,1",
  ]]);
  assert.deepEqual(await both(apart, "3\t1,5\t1"), [["1.234,2,0"], ["1.234,2,0", "3,1.5,1"]]);
  for (const row of ["3\t1,5\t1", "3\t1\tmaybe", '"3\t1\t1']) {
    assert.ok(!areNeighbours(...await both(readMatchingTable, row)));
    assert.ok(areNeighbours(...await both(apart, row)));
  }
});
