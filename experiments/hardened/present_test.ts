import assert from "node:assert/strict";
import { claimsWith, inventedRun } from "../shared/testing.ts";
import { PROTOCOLS } from "./design.ts";
import { hardened } from "./present.ts";
import { measurement } from "./run.ts";

/** Rows for a profile's cells, in which costs follow the number of ciphertexts uploaded. */
function rowsOf(profile) {
  return measurement.cells(profile).flatMap(({ part, size: { users, samples, features = 23 } }) => {
    const whole = part === "whole round";
    const clock = { wall_seconds: whole ? 100 : null, threads: whole ? 2 : null };
    return PROTOCOLS.slice(Number(whole)).flatMap((protocol) =>
      (whole ? [1] : [0, 1, 2]).flatMap((round) => {
        const cost = (features + 1) * (protocol === "paper" ? samples : (features + 4) / 2);
        const gap = round === 0 ? 0 : null;
        // The warm-up is slow, and must not count.
        const step = [round === 0 ? 1e9 : cost, cost, cost] as const;
        const labels = { part, protocol, round, gap, users, samples, features, ...clock };
        return inventedRun(labels, { Setup: step, CompE: step });
      })
    );
  });
}

Deno.test("both profiles reach every claim, but for the round of 500 users", () => {
  const claims = (profile) => hardened.claims(rowsOf(profile), profile);
  assert.equal(claimsWith("reproduced", claims("paper")).length, 9);
  assert.equal(claimsWith("reproduced", claims("quick")).length, 8);
  assert.deepEqual(claimsWith("not comparable", claims("quick")), ["hardened-whole-round"]);
});

Deno.test("each target can be missed", () => {
  const failing = (change) => {
    const rows = rowsOf("paper").map((row) => ({ ...row, ...change(row) }));
    return claimsWith("not reproduced", hardened.claims(rows, "paper"));
  };
  const dearer = (column, factor) => (row) =>
    row.protocol === "hardened" && row.samples === 500 && { [column]: factor * row[column] };
  assert.deepEqual(failing(({ gap }) => gap === 0 && { gap: 2e-6 }), ["hardened-same-results"]);
  assert.deepEqual(failing((row) => row.threads && { wall_seconds: 301 }), [
    "hardened-whole-round",
  ]);
  assert.deepEqual(failing(dearer("user_ms", 3)), [
    "hardened-flat-time",
    "hardened-first-phase-time",
  ]);
  assert.deepEqual(failing(dearer("server_bytes", 1.3)), [
    "hardened-flat-bytes",
    "hardened-setup-bytes",
  ]);
  assert.deepEqual(
    failing((row) => row.features > 100 && row.protocol === "paper" && { server_ms: 1e12 }),
    [
      "hardened-loses-time",
    ],
  );
});
