import assert from "node:assert/strict";
import { fitScaling } from "../data/scaling.ts";
import { resolveSettings } from "../protocol/resolve.ts";
import { rosterWith, samplesOf } from "./testing.ts";
import { Workspace } from "../../cli/support/testing.ts";
import { checkpointName, loadCheckpoint, saveCheckpoint, tiesOf } from "./checkpoint.ts";

function ties({ alpha = 5, users = ["ada", "bo"], samples = "server" } = {}) {
  const schema = { features: ["a", "b"], label: "y", scaling: fitScaling(samplesOf("server")) };
  return tiesOf(resolveSettings({ alpha }), rosterWith(users), {
    schema,
    benchmark: samplesOf(samples),
  });
}

const user = {
  name: "ada",
  samples: 9,
  entropy: null,
  level: -3,
  weight: 0,
  status: "not connected",
  absence: { kind: "not connected" },
};
const checkpoint = {
  rounds: [{ users: [user], model: [0.1, -1 / 3, 2e-300] }],
  banned: ["bo"],
  exposed: ["ada"],
  exposedWeights: [["ada", 16]],
  standings: [["ada", -1 / 3]],
};

Deno.test("a checkpoint comes back exactly, and only for its own run", async () => {
  using folder = new Workspace();
  const path = folder.path("state.json");
  assert.deepEqual(await loadCheckpoint(path, ties()), { rounds: [], banned: [] });
  await saveCheckpoint(path, ties(), checkpoint);
  assert.deepEqual(await loadCheckpoint(path, ties()), checkpoint);
  const others = {
    settings: { alpha: 1 },
    roster: { users: ["ada"] },
    benchmark: { samples: "x" },
  };
  for (const [what, change] of Object.entries(others)) {
    await assert.rejects(loadCheckpoint(path, ties(change)), new RegExp(`differs in its ${what}`));
    assert.notEqual(checkpointName(ties(change)), checkpointName(ties()));
  }
});

Deno.test("a cut, edited or newer checkpoint is refused", async () => {
  using folder = new Workspace();
  const path = folder.path("state.json");
  await saveCheckpoint(path, ties(), checkpoint);
  const good = await Deno.readTextFile(path);
  const cases = [
    [good.slice(0, -10), /is not a checkpoint;/],
    [good.replace("[0.1,", "[0.2,"), /is damaged/],
    [good.replace('"version":3', '"version":4'), /not a checkpoint of version 1 to 3/],
  ] as const;
  for (const [text, message] of cases) {
    await Deno.writeTextFile(path, text);
    await assert.rejects(loadCheckpoint(path, ties()), { name: "InputError", message });
  }
});
