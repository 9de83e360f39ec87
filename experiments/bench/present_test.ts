import assert from "node:assert/strict";
import { verdict } from "./present.ts";
import type { Measurement } from "./scale/job.ts";
import { PARTS } from "./scale/parts.ts";
import { checkSameResult, scaleSection } from "./scale/present.ts";

Deno.test("a target is met from its value up", () => {
  assert.deepEqual([5.999, 6].map((ratio) => verdict(ratio, 6)), ["6× NOT MET", "6× met"]);
});

Deno.test("the speed-up counts Setup and the round, and needs the same result", () => {
  const cost = { userMs: 1, userBytes: 1, serverMs: 1, serverBytes: 1 };
  const one: Measurement = {
    ...{ protocol: "paper" as const, users: 3, samples: 1, benchmarkSamples: 1, keyBits: 512 },
    ...{ peakMB: 1, costs: { CompE: cost, PoKE: cost }, error: 0, digest: "a" },
    ...{ workers: 1, setupMs: 600, roundMs: 300 },
  };
  const two = { ...one, workers: 2, setupMs: 300, roundMs: 300 };
  assert.match(scaleSection(PARTS[0], [[one, two]]).notes[1], /1\.50× \(target 1\.7× NOT MET\)/);
  checkSameResult([one, two]);
  assert.throws(() => checkSameResult([one, { ...two, digest: "b" }]), /number of workers/);
});
