import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { ROUND } from "../shared/runs.ts";
import { claimsWith, inventedRun } from "../shared/testing.ts";
import { table1 } from "./present.ts";
import { published } from "./published.ts";
import { RATES } from "./run.ts";

const PAPER = new URL("../../../shared/paper/secure-weighted-aggregation.tex", import.meta.url);

/** The paper's own table, as if we had measured it. */
function paperRows(users = 500) {
  const runs = RATES.flatMap((rates) => {
    const steps = ROUND.map((step) => {
      const { seconds, megabytes } = published("server", rates, step);
      return [step, [0.1, seconds, megabytes]];
    });
    return inventedRun({ scheme: "weighted", users, ...rates }, Object.fromEntries(steps));
  });
  return [...runs, ...inventedRun({ scheme: "secagg+", users, r1: 0, r2: 0 }, { WAgg: [1, 1, 1] })];
}

Deno.test("the paper's own numbers reproduce every claim, and only with 500 users", () => {
  assert.equal(claimsWith("reproduced", table1.claims(paperRows(), "paper")).length, 9);
  assert.equal(claimsWith("not comparable", table1.claims(paperRows(20), "quick")).length, 9);
});

Deno.test("a changed measurement changes the verdicts that rest on it", () => {
  const failing = (step, change) => {
    const rows = paperRows().map((row) => row.step === step ? { ...row, ...change(row) } : row);
    return claimsWith("not reproduced", table1.claims(rows, "paper"));
  };
  assert.deepEqual(failing("CompE", () => ({ user_bytes: 1.3e6 })), ["table1-bytes-compe"]);
  assert.deepEqual(failing("CompE", () => ({ server_ms: 6e5 })), ["table1-dropouts-total"]);
  assert.deepEqual(failing("WAgg", ({ r1 }) => ({ server_ms: 1, server_bytes: 1e7 * (1 + r1) })), [
    "table1-dropouts-wagg",
    "table1-dropouts-total",
    "table1-dropouts-bytes",
  ]);
});

Deno.test("the paper's rows are shown as it prints them", { ignore: !existsSync(PAPER) }, () => {
  const printed = Deno.readTextFileSync(PAPER).split("\n")
    .filter((line) => /^~?(user|server)~? +&/.test(line))
    .map((line) => line.replace(/\\\\.*|[~ ]|\\%/g, "").split("&"));
  const shown = table1.tables!(paperRows(), "paper")[0].rows.filter((row) => row[3] === "paper")
    .map((row) => row.toSpliced(3, 2).map((cell) => cell.replace(/[ %]/g, "")));
  assert.equal(shown.length, 8);
  assert.deepEqual(shown, printed);
});
