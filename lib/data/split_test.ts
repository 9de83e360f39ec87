import assert from "node:assert/strict";
import * as fc from "fast-check";
import { seededRandom } from "../math/random.ts";
import { dealRows, drawFederation } from "./split.ts";

/** Each row is known by its one feature. */
const numbered = (length: number) => ({
  rows: Array.from({ length }, (_, i) => [i]),
  labels: Array.from({ length }, (_, i) => i % 2),
});
const SIZES = { users: 12, samples: 30, benchmarkSamples: 40, testSamples: 10 };

Deno.test("drawn users share no row with the benchmark or the test set", () => {
  const { benchmark, test, users } = drawFederation(numbered(100), SIZES, seededRandom(1));
  const held = new Set([...benchmark.rows, ...test.rows].flat());
  assert.equal(held.size, 50);
  for (const { data } of users) assert.equal(new Set(data.rows.flat()).difference(held).size, 30);
  assert.notDeepEqual(users[0].data, users[1].data);
  assert.deepEqual([users[0].name, users[11].name], ["user-01", "user-12"]);
  assert.ok(Math.abs(benchmark.rows.reduce((sum, [x]) => sum + x * x, 0) - 40) < 1e-9);
});

Deno.test("a draw depends on its seed, and refuses a table that is too small", () => {
  const draw = (seed: number, rows = 100) =>
    drawFederation(numbered(rows), SIZES, seededRandom(seed));
  assert.deepEqual(draw(1), draw(1));
  assert.notDeepEqual(draw(1), draw(2));
  assert.throws(() => draw(1, 79), /has 79 rows, but 80 are needed/);
});

Deno.test("dealing gives every row, with its label, to exactly one holder", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 20 }), fc.nat(50), (users, spare) => {
      const raw = numbered(50 + users + spare);
      const split = dealRows(raw, { ...SIZES, users }, seededRandom(spare));
      const parts = [split.benchmark, split.test, ...split.users.map(({ data }) => data)];
      assert.deepEqual(parts.flatMap(({ rows }) => rows).sort(([a], [b]) => a - b), raw.rows);
      for (const { rows, labels } of parts) assert.deepEqual(labels, rows.map(([x]) => x % 2));
      const sizes = split.users.map(({ data }) => data.rows.length);
      assert.ok(Math.min(...sizes) >= Math.max(1, Math.max(...sizes) - 1));
    }),
    { seed: 1 },
  );
});
