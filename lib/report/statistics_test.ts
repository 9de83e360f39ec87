import assert from "node:assert/strict";
import { formatNumber, median, pointsOf } from "./statistics.ts";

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
