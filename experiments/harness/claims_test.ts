import assert from "node:assert/strict";
import { formatNumber } from "../../lib/report/statistics.ts";
import { judgeLinear, judgeNear, linearFit } from "./claims.ts";

const STATEMENT = { id: "x", claim: "So.", basis: "exact" } as const;
const curve = (f: (x: number) => number, xs = [1, 2, 3, 4, 5]) => ({
  points: xs.map((x) => ({ x, y: f(x) })),
});

Deno.test("only rising straight lines count as linear growth", () => {
  const verdict = (...series: ReturnType<typeof curve>[]) =>
    judgeLinear({ ...STATEMENT, series }).verdict;
  const line = curve((x) => 3 * x + 7);
  assert.equal(verdict(line), "reproduced");
  for (
    const other of [
      curve((x) => x * x),
      curve((x) => x * x, [1, 2, 4, 8]),
      curve(Math.log),
      curve(() => 1),
      curve((x) => -x),
    ]
  ) {
    assert.equal(verdict(line, other), "not reproduced");
  }
  assert.throws(() => verdict(curve((x) => x, [1, 2])), /three or more/);
});

Deno.test("a figure of the paper is met within its tolerance, on either side", () => {
  const verdict = (measured: number, incomparable?: string) =>
    judgeNear({ ...STATEMENT, paper: 2, measured, tolerance: 0.25, incomparable }).verdict;
  assert.deepEqual([1.49, 1.5, 2.5, 2.51, NaN].map((value) => verdict(value) === "reproduced"), [
    false,
    true,
    true,
    false,
    false,
  ]);
  assert.equal(verdict(2, "too few users"), "not comparable");
});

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
