import assert from "node:assert/strict";
import { simulate } from "../federation/simulation.ts";
import { toyParties } from "../test_support.ts";
import { checkAgainstReference } from "./check.ts";

Deno.test("encrypted rounds equal plaintext ones from no α to a steep one", async () => {
  const parties = toyParties(3, 4, 1);
  const largestWeights = [];
  for (const alpha of [0, 1, 2, 20]) {
    const settings = { protocol: "hardened", alpha } as const;
    using simulation = await simulate({ ...parties, settings, seed: 1, workers: 0 });
    for (let round = 1; round <= 2; round++) {
      const globalModel = simulation.model;
      const report = await simulation.round();
      checkAgainstReference(report, { ...parties, globalModel, settings });
      if (round === 2) largestWeights.push(Math.max(...report.users.map(({ weight }) => weight)));
    }
  }
  // With α = 0 weight follows size alone, and the users have 4, 5 and 6 samples.
  assert.ok(Math.abs(largestWeights[0] - 6 / 15) < 1e-9);
  assert.equal(new Set(largestWeights).size, 4);
});
