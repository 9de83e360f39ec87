import assert from "node:assert/strict";
import { claimsWith, inventedRun } from "../shared/testing.ts";
import { figure3 } from "./present.ts";

/** Only the largest size with no dropouts has the given overheads. */
function rowsOf(largest, time, bytes) {
  return [10, largest].flatMap((users) =>
    [0, 30].flatMap((r2) => {
      const [seconds, megabytes] = users === largest && r2 === 0 ? [time, bytes] : [9, 9];
      const run = (scheme, steps) =>
        inventedRun({ scheme, users, r1: 0, r2 }, { Init: [0, 1, 1], WAgg: [0, 1, 1], ...steps });
      return [
        run("weighted", { CompE: [0, 8, 4], PoKM: [(seconds - 1) / users, 0, megabytes - 1] }),
        run("secagg+", {}),
        run("secagg", { Init: [0, 3, 3] }),
      ].flat();
    })
  );
}

Deno.test("overheads are judged on the second phase of 500 users with no dropouts", () => {
  const judged = (verdict, rows) => claimsWith(verdict, figure3.claims(rows, "paper"));
  assert.equal(judged("reproduced", rowsOf(500, 1.2, 1.3)).length, 3);
  assert.deepEqual(judged("not reproduced", rowsOf(500, 1.6, 1.3)), ["figure3-time-overhead"]);
  assert.deepEqual(judged("not reproduced", rowsOf(500, 1.2, 1.7)), ["figure3-bytes-overhead"]);
  assert.equal(judged("not comparable", rowsOf(40, 1.2, 1.3)).length, 3);
});

Deno.test("the table widens the ratio to Init and then to the whole round", () => {
  const [{ rows }] = figure3.tables!(rowsOf(500, 2, 3), "paper");
  assert.deepEqual(rows[2].slice(-3), ["2.00× / 3.00×", "1.50× / 2.00×", "5.50× / 4.00×"]);
});
