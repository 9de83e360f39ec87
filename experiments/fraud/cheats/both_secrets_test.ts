import assert from "node:assert/strict";
import { PROTOCOLS } from "../run.ts";
import { observe } from "../stage.ts";
import { toyScene } from "../testing.ts";
import { bothAtOnce, bothInTurn, twoLists } from "./both_secrets.ts";

const CASES = [
  ["two survivor lists", twoLists, /consistency check fails/],
  ["both secrets in one request", bothAtOnce, /survivor list does not allow/],
  ["both secrets in two requests", bothInTurn, /out of turn/],
] as const;

for (const protocol of PROTOCOLS) {
  for (const [name, plan, reason] of CASES) {
    Deno.test(`${protocol}: users refuse a server that tries ${name}`, async () => {
      const { outcome, refusals, named } = await observe(plan, toyScene(protocol));
      assert.deepEqual([outcome, named, refusals.length], ["stopped", [], 1]);
      assert.match(refusals[0], reason);
    });
  }
}
