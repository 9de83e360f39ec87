import assert from "node:assert/strict";
import { claimsWith, inventedRun } from "../shared/testing.ts";
import { figure2 } from "./present.ts";
import { DESIGN } from "./run.ts";

function rowsOf(seconds) {
  return DESIGN.paper.samples.flatMap((samples) =>
    inventedRun({ key_bits: 1024, users: 4, samples }, {
      Setup: [samples ** 3, 1, samples ** 3],
      CompE: [seconds(samples), 8, 4 * samples],
      PoKE: [1, 4, 4],
    })
  );
}

Deno.test("the figures show CompE and PoKE for one user", () => {
  const [time, bytes] = figure2.figures!(rowsOf((samples) => samples), "paper");
  const expected = DESIGN.paper.samples.map((samples) => samples + 1);
  assert.deepEqual(time.data.map(({ y }) => y), [expected, [3, 3, 3, 3]]);
  assert.deepEqual(bytes.data[0].y, expected);
});

Deno.test("the chosen sizes tell a line from a parabola", () => {
  const failing = (seconds) =>
    claimsWith("not reproduced", figure2.claims(rowsOf(seconds), "paper"));
  assert.deepEqual(failing((samples) => samples), []);
  assert.deepEqual(failing((samples) => samples ** 2), ["figure2-time-linear"]);
});

Deno.test("a short sweep judges bytes, but not time", () => {
  const rows = rowsOf((samples) => samples).filter(({ samples }) => samples < 500);
  const verdicts = figure2.claims(rows, "quick").map(({ verdict }) => verdict);
  assert.deepEqual(verdicts, ["not comparable", "reproduced"]);
});
