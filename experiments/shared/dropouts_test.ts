import assert from "node:assert/strict";
import * as fc from "fast-check";
import { quorumOf } from "../../lib/secagg/thresholds.ts";
import { worstCaseDropouts } from "./dropouts.ts";

Deno.test("each phase loses its own share of the users, after one reply", () => {
  const points = [...worstCaseDropouts(500, { r1: 5, r2: 15 }, 1).values()];
  assert.deepEqual(points, [
    ...Array(25).fill({ step: "PoKE", after: 1 }),
    ...Array(75).fill({ step: "PoKM", after: 1 }),
  ]);
});

Deno.test("30% of dropouts leave a quorum, however they are split", () => {
  fc.assert(
    fc.property(fc.integer({ min: 3, max: 600 }), fc.nat(30), (users, r1) => {
      const { size } = worstCaseDropouts(users, { r1, r2: 30 - r1 }, 1);
      assert.ok(users - size >= quorumOf(users) && size > 0.3 * users - 2);
    }),
    { seed: 1 },
  );
});
