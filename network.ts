/**
 * A server and its users as separate programs, over authenticated sockets. `swa serve` and
 * `swa join` speak to these, and docs/consortium.md holds for both.
 *
 * @example A server and three users, here in one process
 * ```ts
 * import { strict as assert } from "node:assert";
 * import { createIdentity, join, memberOf, rosterOf, serve } from "./network.ts";
 *
 * const [server, ...users] = ["server", "a", "b", "c"].map((name) => createIdentity(name));
 * const roster = rosterOf([server, ...users].map(memberOf));
 * const data = { rows: [[-2], [-1], [1], [2]], labels: [0, 0, 1, 1] };
 * const schema = { features: ["x"], label: "y", scaling: { means: [0], deviations: [1] } };
 * const folder = await Deno.makeTempDir();
 *
 * const joined: Promise<readonly number[]>[] = [];
 * const model = await serve({
 *   identity: server,
 *   roster,
 *   benchmark: data,
 *   schema,
 *   rounds: 1,
 *   checkpoint: `${folder}/run.json`,
 *   onListening(url) {
 *     joined.push(...users.map((identity) => join({ url, identity, roster, load: () => data })));
 *   },
 * });
 * assert.deepEqual(await Promise.all(joined), [model, model, model]);
 * await Deno.remove(folder, { recursive: true });
 * ```
 *
 * @module
 */
export {
  createIdentity,
  type Identity,
  type Member,
  memberOf,
  readIdentity,
  writeKeyFiles,
} from "./lib/network/keys.ts";
export type { NetworkStepCost } from "./lib/network/costs.ts";
export { readRoster, type Roster, rosterOf } from "./lib/network/roster.ts";
export { join, type JoinEnding, type JoinOptions, type JoinProgress } from "./lib/training/join.ts";
export type { PartyOptions } from "./lib/training/party.ts";
export { serve, type ServerOptions } from "./lib/training/serve.ts";
