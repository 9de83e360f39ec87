import assert from "node:assert/strict";
import { costOf, runsOf, SECOND_PHASE } from "./runs.ts";
import { inventedRun } from "./testing.ts";

Deno.test("the system's time counts only the users who took part, and each message once", () => {
  const [init, upload, recovery] = inventedRun({ users: 10 }, {
    Init: [9, 9, 9],
    PoKM: [1, 2, 10],
    WAgg: [3, 4, 7],
  });
  const [run, ...others] = runsOf([init, upload, { ...recovery, user_bytes: 1e6 }]);
  assert.deepEqual(others, []);
  assert.deepEqual(costOf(run, "user", SECOND_PHASE), { seconds: 4, megabytes: 2 });
  assert.deepEqual(costOf(run, "server", SECOND_PHASE), { seconds: 6, megabytes: 17 });
  assert.deepEqual(costOf(run, "system", SECOND_PHASE), { seconds: 10 + 21 + 6, megabytes: 17 });
});
