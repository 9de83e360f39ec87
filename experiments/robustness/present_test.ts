import assert from "node:assert/strict";
import { syntheticCredit } from "../../lib/data/synthetic.ts";
import { seededRandom } from "../../lib/math/random.ts";
import { rowsFromCsv, rowsToCsv } from "../harness/rows.ts";
import { claimsWith, testContext } from "../shared/testing.ts";
import { ATTACKS } from "./attacks.ts";
import { robustness } from "./present.ts";
import { measurement } from "./run.ts";

const { rows: wide, labels } = syntheticCredit(4000, seededRandom(1));
const context = testContext({ data: { rows: wide.map((row) => row.slice(4, 7)), labels } });
const measured = await Array.fromAsync(
  measurement.cells("quick"),
  (cell) => measurement.run(cell, context),
);
const ROWS = rowsFromCsv(rowsToCsv(measured.flat(), measurement.columns), measurement.columns);

Deno.test("workers give the rows of the calling thread, in its order", async () => {
  const cells = measurement.cells("quick");
  const swept = cells.findIndex(({ id }) => id === "label-1");
  assert.deepEqual(
    await measurement.run(cells[swept], { ...context, workers: 3 }),
    measured[swept],
  );
});

Deno.test("each verdict turns on the rows that it speaks of", () => {
  const passing = ROWS.map((row) => {
    const ours = row.rule === "gain" && row.attack !== "adapted-inflated";
    return { ...row, excess_loss: ours ? 0.001 : 0.06, bad_weight: 0.45 };
  });
  const failed = (match, value, column = "excess_loss") => {
    const matches = (row) => Object.entries(match).every(([key, value]) => row[key] === value);
    const rows = passing.map((row) => matches(row) ? { ...row, [column]: value } : row);
    return claimsWith("not reproduced", robustness.claims(rows, "paper"))
      .map((id) => id.replace("robustness-", "")).join();
  };
  const one = { rule: "gain", split: "rare", attack: "little" };
  assert.equal(failed(one, 0.015), "");
  assert.equal(failed(one, 0.02), "near-ideal-500");
  assert.equal(failed({ ...one, benchmark_samples: 100 }, 0.03), "near-ideal-100");
  assert.equal(failed({ ...one, attack: "none" }, 0.003), "honest-100");
  assert.equal(failed({ ...one, attack: "strike" }, 0.02), "near-ideal-500");
  assert.equal(failed({ ...one, attack: "guessing" }, 0.02), "guessing-500");
  assert.equal(failed({ ...one, attack: "probing" }, 0.03), "informed-500");
  assert.equal(failed({ ...one, attack: "adapted" }, 0.09), "informed-500,informed-100");
  assert.equal(failed({ ...one, attack: "idle" }, 0.46, "bad_weight"), "");
  assert.equal(failed({ ...one, attack: "idle", split: "even" }, 0.46, "bad_weight"), "idle");
  assert.equal(failed({ rule: "gain", bad_users: 12 }, 1), "");
  assert.equal(failed({ rule: "fltrust", benchmark_samples: 500 }, 0), "best-worst-case-500");
  assert.equal(failed({ rule: "cross-entropy", attack: "none" }, 0), "entropy-hurts");
  assert.equal(failed({ rule: "gain", attack: "adapted-inflated" }, 0), "adapted-users-hurt");
  assert.equal(failed({ part: "encrypted" }, -0.002), "encrypted-agrees");
});

Deno.test("a benchmark that the table cannot fill is owned up to, and not judged", () => {
  assert.match(robustness.figures(ROWS, "quick")[2].caption, /too small .* of 2000 samples/);
  assert.deepEqual(claimsWith("not comparable", robustness.claims(ROWS, "paper")), []);
  const short = ROWS.map((row) => ({ ...row, benchmark_found: 100 }));
  assert.deepEqual(claimsWith("not comparable", robustness.claims(short, "paper")), [
    ...["honest", "near-ideal", "best-worst-case", "guessing", "informed"].map((id) =>
      `robustness-${id}-500`
    ),
  ]);
});

Deno.test("rows with a release's attacks alone keep that release's claims and columns", () => {
  const released = Object.keys(ATTACKS).slice(0, 8);
  const rows = ROWS.filter(({ attack }) => released.includes(attack))
    .map((row) => ({ ...row, excess_loss: row.rule === "gain" ? 0.012 : 0.06 }))
    .flatMap((row) => row.attack === "little" ? [row, { ...row, attack: "adapted" }] : row);
  const claims = robustness.claims(rows, "paper");
  assert.equal(claims.length, 7);
  assert.deepEqual(claimsWith("not reproduced", claims), [
    "robustness-near-ideal-500",
    "robustness-encrypted-agrees",
  ]);
  assert.deepEqual(robustness.tables(rows, "paper")[0].header.slice(1, 5), [
    "Benchmark of 500",
    "Where",
    "Adapted",
    "Benchmark of 100",
  ]);
});

Deno.test("the heat map has a cell for every case, and every sweep has values to draw", () => {
  const marked = ROWS.map((row) =>
    row.rule === "gain" && row.split === "even" && row.attack === "flipped"
      ? { ...row, excess_loss: row.benchmark_samples / 1000 }
      : row
  );
  const [map, ...sweeps] = robustness.figures(marked, "quick");
  const { text } = map.data.at(-1);
  // In each half and split, the benchmark and gain meet 15 attacks, FLTrust 11 and eight rules 3.
  assert.equal(text.length, 2 * (4 * (2 * 15 + 11 + 8 * 3) + 11 + 3 * 2 + 1));
  assert.deepEqual([text[22 + 2], text[22 + 5]], ["500", "100"]);
  for (const { id, data } of sweeps) {
    assert.ok(data.every(({ y }) => y.length >= 4 && y.every((value) => value > 0)), id);
  }
});
