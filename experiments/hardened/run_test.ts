import assert from "node:assert/strict";
import { costOf, runsOf } from "../shared/runs.ts";
import { testContext } from "../shared/testing.ts";
import { gapBetween, measurement } from "./run.ts";

Deno.test("both protocols agree through a dropout, and Setup breaks even at d = 2n - 4", async () => {
  const size = { users: 4, samples: 4, benchmarkSamples: 4, features: 4 };
  const cell = { id: "test", cost: 1, part: "features", size } as const;
  const runs = runsOf(await measurement.run(cell, testContext()));
  assert.deepEqual(runs.map(({ protocol, round, aggregated }) => [protocol, round, aggregated]), [
    ["paper", 0, 3],
    ["hardened", 0, 3],
    ["paper", 1, 4],
    ["hardened", 1, 4],
  ]);
  assert.ok(runs[0].gap !== null && runs[0].gap < 1e-6);
  const [paper, hardened] = runs.map((run) => 1e6 * costOf(run, "user", ["Setup"]).megabytes);
  assert.ok(Math.abs(paper - hardened) < 256, "they differ by less than a ciphertext");
});

Deno.test("the gap sees the model, the entropies and the weights", () => {
  const result = (parameter, entropy, weight) =>
    ({ model: [parameter], users: [{ entropy, weight }] }) as never;
  const others = [result(3, 1, 1), result(1, 4, 1), result(1, 1, 0.5)];
  assert.deepEqual(others.map((other) => gapBetween(result(1, 1, 1), other)), [2, 3, 0.5]);
});
