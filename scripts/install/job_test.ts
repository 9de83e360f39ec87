import { throws } from "node:assert/strict";
import { simulate } from "../../mod.ts";
import { checkRounds, JOB_JSON } from "./job.ts";

Deno.test("the installation check passes true rounds, and no others", async () => {
  using simulation = await simulate({ ...JSON.parse(JOB_JSON), seed: 1, workers: 0 });
  const [first, last] = [await simulation.round(), await simulation.round()];
  const check = (...rounds: object[]) => checkRounds(JSON.stringify({ rounds }));
  const withUser = (change: object) => ({
    ...last,
    users: last.users.with(1, { ...last.users[1], ...change }),
  });

  check(first, last);
  throws(() => check(first), /1 rounds ran/);
  throws(() => check(first, { ...last, model: last.model.map((x) => x + 1e-5) }), /round 2 is/);
  throws(() => check(first, { ...last, model: [] }), /round 2 is NaN/);
  throws(() => check(first, withUser({ weight: 0 })), /round 2 is/);
  throws(() => check(first, withUser({ entropy: null })), /round 2 is NaN/);
});
