import assert from "node:assert/strict";
import { formatNumber, linearFit, median, pointsOf } from "./statistics.ts";

Deno.test("the fit to Anscombe's first set is y = 3.00 + 0.500 x, with R² = 0.667", () => {
  const xs = [10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5];
  const ys = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];
  const { intercept, slope, r2 } = linearFit(xs.map((x, i) => ({ x, y: ys[i] })));
  assert.deepEqual([intercept, slope, r2].map((value) => formatNumber(value)), [
    "3.00",
    "0.500",
    "0.667",
  ]);
});

Deno.test("repeats give their mean and their range", () => {
  const points = pointsOf([[1, 2], [2, 5], [1, 9], [1, 1]], ([x]) => x, ([, y]) => y);
  assert.deepEqual(points, [{ x: 1, y: 4, low: 1, high: 9 }, { x: 2, y: 5 }]);
  assert.deepEqual([median([10, 9, 1]), median([10, 2, 4, 1])], [9, 3]);
});

Deno.test("numbers keep their whole part, and never show a needless exponent", () => {
  assert.deepEqual(
    [0, 1.2, 99.64, 99.96, 999.7, -1234.5, 3.1e-9].map((value) => formatNumber(value)),
    ["0", "1.20", "99.6", "100", "1,000", "-1,234", "3.10e-9"],
  );
});
