import assert from "node:assert/strict";
import { drawCohort, withFeatures } from "./cohort.ts";
import { testContext } from "./testing.ts";

Deno.test("a cohort has the sizes asked for, and starts from a model with no zero", () => {
  const size = { users: 3, samples: 7, benchmarkSamples: 5, features: 30 };
  const { users, benchmark, model } = drawCohort(size, testContext());
  assert.deepEqual(users.map(({ data }) => data.rows.length), [7, 7, 7]);
  assert.deepEqual([benchmark.rows.length, benchmark.rows[0].length, model.length], [5, 30, 31]);
  assert.ok(model.every((value) => value !== 0));
  assert.notDeepEqual(drawCohort(size, testContext({ seed: 2 })).model, model);
});

Deno.test("columns are cut as they are, and repeated so that a row keeps its length", () => {
  const data = { rows: [[6, 8]], labels: [1] };
  assert.deepEqual(withFeatures(data, 1).rows, [[6]]);
  assert.deepEqual(withFeatures(data, 8).rows, [[3, 4, 3, 4, 3, 4, 3, 4]]);
});
