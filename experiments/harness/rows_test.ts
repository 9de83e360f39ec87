import assert from "node:assert/strict";
import * as fc from "fast-check";
import { digestOfRows, rowsFromCsv, rowsToCsv } from "./rows.ts";

const COLUMNS = {
  name: "text",
  ok: "flag?",
  count: "exact",
  loss: "rounded?",
  ms: "timing",
} as const;
const ROW = { name: "a", ok: true, count: 1, loss: 0.5, ms: 2 };
const stored = (row: object) => rowsFromCsv(rowsToCsv([{ ...ROW, ...row }], COLUMNS), COLUMNS);

Deno.test("text and exact numbers survive the CSV file, and rounding twice changes nothing", () => {
  const number = fc.double({ noNaN: true, min: -1e300, max: 1e300 });
  const name = fc.string({ unit: fc.constantFrom(...'a ,"\n\r×') });
  const row = fc.record({
    name,
    ok: fc.option(fc.boolean()),
    count: number,
    loss: fc.option(number),
    ms: number,
  });
  fc.assert(
    fc.property(row, (row) => {
      const [back] = stored(row);
      assert.ok(back.name === row.name && back.ok === row.ok && back.count === row.count);
      assert.deepEqual(stored(back), [back]);
    }),
    { seed: 1 },
  );
});

Deno.test("the digest ignores timings and the last bits of a rounded value, and nothing else", () => {
  const digest = (row: object) => digestOfRows(stored(row), COLUMNS);
  assert.equal(digest({ ms: 99, loss: 0.5 + 1e-15 }), digest({}));
  assert.equal(digest({ loss: -1e-16 }), digest({ loss: 2e-16 }));
  for (const change of [{ name: "b" }, { ok: null }, { count: 1 + 1e-12 }, { loss: 0.500001 }]) {
    assert.notEqual(digest(change), digest({}));
  }
});

Deno.test("a value that does not suit its column is an error naming the column", () => {
  for (
    const row of [{ ms: NaN }, { ms: null }, { count: "1" }, { loss: undefined }, { extra: 1 }]
  ) {
    assert.throws(() => stored(row), new RegExp(`column ${Object.keys(row)}`));
  }
  assert.throws(() => rowsFromCsv("name,ok,count,loss,ms\na,true,,1,1\n", COLUMNS), /column count/);
  assert.throws(() => rowsFromCsv("name\na\n", COLUMNS), /the columns are not/);
});
