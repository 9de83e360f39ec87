import assert from "node:assert/strict";
import type { Dataset } from "../../lib/learning/dataset.ts";
import type { Settings } from "../../lib/protocol/settings.ts";
import { toyParties } from "../../lib/test_support.ts";
import type { Planner, Scene } from "./plan.ts";
import { type Observation, stage } from "./stage.ts";

/** Users `u0`, `u1`, …, of whom `u1` has an even number of samples. */
export function toyScene(
  protocol: Settings["protocol"],
  users = 4,
  settings: Partial<Settings> = {},
): Scene {
  return { ...toyParties(users, 3, 1), settings: { protocol, keyBits: 512, ...settings }, seed: 1 };
}

/** Adds a feature that is zero for everyone, so that no loss depends on the last parameter. */
export function withBlindSpot(scene: Scene): Scene {
  const widen = (data: Dataset): Dataset => ({ ...data, rows: data.rows.map((x) => [...x, 0]) });
  const users = scene.users.map(({ name, data }) => ({ name, data: widen(data) }));
  return { ...scene, benchmark: widen(scene.benchmark), users };
}

/** The round finished with the right model, and every honest user is in it. */
export function assertUnharmed({ modelError, report, abort, cheats }: Observation): void {
  assert.ok(report, abort);
  assert.ok(modelError! <= 1e-6, `the model is off by ${modelError}`);
  const missing = report.users.filter(({ status }) => status !== "aggregated");
  assert.deepEqual(missing.filter(({ name }) => !cheats.includes(name)), []);
}

/**
 * Just the `culprits` are named, each for `reason`, and the round is unharmed. Under `hardened` they
 * are left out of the next round.
 */
export async function assertCaught(
  planner: Planner,
  scene: Scene,
  reason: RegExp,
  culprits = ["u1"],
): Promise<Observation> {
  using staged = await stage(planner, scene);
  const seen = await staged.round();
  assertUnharmed(seen);
  assert.deepEqual(seen.named, culprits);
  for (const culprit of seen.report!.culprits) assert.match(culprit.reason, reason);
  if (scene.settings?.protocol === "hardened") {
    assert.deepEqual(staged.server.banned, culprits);
    const next = await staged.round();
    assertUnharmed(next);
    assert.deepEqual(next.report!.sets.U1.filter((name) => culprits.includes(name)), []);
  }
  return seen;
}

/** A hole of the paper's protocol: the model is wrong, and nobody is named. */
export function assertUnnoticed({ outcome, modelError, named }: Observation): void {
  assert.deepEqual([outcome, named], ["succeeded", []]);
  assert.ok(modelError! > 1e-3, `the model is off by only ${modelError}`);
}
