import assert from "node:assert/strict";
import { simulateFederation } from "../../lib/federation/simulation.ts";
import { recordFirstPhase } from "./replay.ts";

async function recorded(seed) {
  const data = { rows: [[-1], [1]], labels: [0, 1] };
  const users = ["a", "b", "c"].map((name) => ({ name, data }));
  const recording = recordFirstPhase();
  using federation = await simulateFederation(
    { benchmark: data, users, seed, settings: { keyBits: 512 } },
    recording.host,
  );
  await federation.round();
  return recording;
}

Deno.test("a seeded user's first phase can be replayed again and again", async () => {
  const { replay } = await recorded(1);
  for (const { CompE, PoKE } of [await replay(), await replay()]) assert.ok(CompE > 0 && PoKE > 0);
});

Deno.test("a replay that does other work is refused", async () => {
  await assert.rejects((await recorded(undefined)).replay, /a replay of CompE gave another reply/);
});
