import assert from "node:assert/strict";
import { seededRandom } from "../../lib/math/random.ts";
import { countPasses, oddsOfDense, oddsOfEqual } from "./sketch_odds.ts";

Deno.test("the odds of a sketch agree with counts under the real projection", () => {
  const [lengths, projections] = [[1.2, 1.25, 1.3], 3000];
  for (const entries of [1, 2, 5, 1024]) {
    const odds = entries > 32 ? oddsOfDense : oddsOfEqual(entries);
    countPasses(entries, lengths, projections, seededRandom(entries)).forEach((count, j) => {
      const { passes, fails } = odds(lengths[j]);
      const deviation = Math.sqrt(projections * passes * fails);
      assert.ok(Math.abs(count - projections * passes) <= 4 * deviation + 1e-6, `${entries}: ${j}`);
    });
  }
});

Deno.test("two equal entries pass at any length if they cancel in all 16 repetitions", () => {
  assert.ok(Math.abs(Math.log2(oddsOfEqual(2)(100).passes) + 16 * Math.log2(64)) < 1e-9);
});
