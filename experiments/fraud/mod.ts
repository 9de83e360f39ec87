/**
 * The attacks of the `fraud` experiment, one at a time.
 *
 * @example A forged reply gets past the paper's protocol, but not the hardened one
 * ```ts
 * import { strict as assert } from "node:assert";
 * import { runAttack } from "./mod.ts";
 *
 * const data = { rows: [[-2], [-1], [1], [2]], labels: [0, 0, 1, 1] };
 * const flipped = { ...data, labels: [1, 1, 0, 0] };
 * const users = [data, flipped, data, data].map((data, i) => ({ name: `user ${i}`, data }));
 *
 * const paper = await runAttack("6a", { benchmark: data, users });
 * assert.equal(paper.outcome, "succeeded");
 * const settings = { protocol: "hardened" } as const;
 * const hardened = await runAttack("6a", { benchmark: data, users, settings });
 * assert.deepEqual(hardened.named, ["user 1"]);
 * ```
 *
 * @module
 */
export { type Attack, ATTACKS, runAttack, usersFor } from "./attacks.ts";
export type { Leak, Scene } from "./plan.ts";
export { sceneOf } from "./run.ts";
export type { Observation } from "./stage.ts";
