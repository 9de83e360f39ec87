import assert from "node:assert/strict";
import { syntheticCredit } from "../../lib/data/synthetic.ts";
import { seededRandom } from "../../lib/math/random.ts";
import { claimsWith, testContext } from "../shared/testing.ts";
import { leakage } from "./present.ts";

const { measurement } = leakage;
const set = { epsilons: [1], trainings: 30, canaries: 40, units: 60, encryptedUnits: 1 };
// A small table, of which no federation gets its full size.
const context = testContext({ set, data: syntheticCredit(900, seededRandom("small")) });
const rows = (await Array.fromAsync(
  measurement.cells("quick", set),
  (cell) => measurement.run(cell, context),
)).flat();

const find = (part, epsilon) =>
  rows.find((row) => row.part === part && row.subject === "update" && row.epsilon === epsilon);

Deno.test("an isolated user's rows and their membership show without a budget, and not with", () => {
  assert.ok(find("rebuilding", null).value >= 5);
  assert.equal(find("rebuilding", null).control, 0);
  assert.equal(find("rebuilding", 1).value, 0);
  assert.ok(find("membership", null).value > 0.65);
  assert.ok(find("membership", 1).value < 0.57);
});

Deno.test("a small table is shown in full, and its learning is not judged", () => {
  const shown = JSON.stringify([leakage.tables(rows, "paper"), leakage.headline(rows)]);
  assert.doesNotMatch(shown, /NaN|undefined|Infinity/);
  assert.deepEqual(
    claimsWith("not comparable", leakage.claims(rows, "paper")),
    ["leakage-costs-little", "leakage-gain-still-works"],
  );
});

Deno.test("one rebuilt row, or one bound above its ε, overturns the claim", () => {
  const failedAfter = (row, value) =>
    claimsWith("not reproduced", leakage.claims(rows.with(rows.indexOf(row), { ...row, value })));
  assert.ok(failedAfter(find("rebuilding", 1), 1).includes("leakage-no-row-rebuilt"));
  assert.ok(!failedAfter(find("rebuilding", 1), 0).includes("leakage-no-row-rebuilt"));
  assert.ok(failedAfter(find("audit", 1), 1.01).includes("leakage-within-budget"));
  assert.ok(!failedAfter(find("audit", 1), 0.99).includes("leakage-within-budget"));
});
