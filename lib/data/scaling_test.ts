import assert from "node:assert/strict";
import * as fc from "fast-check";
import { applyScaling, fitScaling } from "./scaling.ts";

Deno.test("scaling uses the population deviation, and counts what it clips", () => {
  const scaling = fitScaling({ rows: [2, 4, 4, 4, 5, 5, 7, 9].map((x) => [x]) });
  assert.deepEqual(scaling, { means: [5], deviations: [2] });
  assert.deepEqual(
    applyScaling({ rows: [[8], [25], [26], [-99]], labels: [0, 1, 0, 1] }, scaling),
    {
      data: { rows: [[1.5], [10], [10], [-10]], labels: [0, 1, 0, 1] },
      clipped: 2,
    },
  );
});

Deno.test("a constant column has deviation 1, whatever rounding does to its sum", () => {
  const values = fc.double({ min: 1e-9, max: 1e9, noNaN: true });
  fc.assert(
    fc.property(values, fc.integer({ min: 1, max: 50 }), (value, count) => {
      const rows = Array(count).fill([value]);
      assert.deepEqual(fitScaling({ rows }), { means: [value], deviations: [1] });
    }),
    { seed: 1 },
  );
});
