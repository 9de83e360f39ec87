/**
 * Step 1, CompE: each user trains and commits to its model, and the server computes its encrypted
 * score. How that goes depends on the carrier: `collectors/paillier.ts` is the paper's way.
 *
 * @module
 */
import type { Random } from "../math/random.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import type { Collected } from "./collectors/collector.ts";
import { collectorOf } from "./collectors/table.ts";
import type { AfterInit } from "./init.ts";

export interface AfterCompE extends AfterInit, Collected {}

export function* compE(roll: RollCall, state: AfterInit, random: Random): Directing<AfterCompE> {
  yield* roll.enter("CompE");
  const collected = yield* collectorOf(state.terms.settings).collect(roll, state, random);
  roll.require(collected.evaluations, state.masking.graph.quorum);
  const registrations = new Map(state.registrations);
  for (const [user, { samples }] of collected.evaluations) {
    registrations.set(user, { ...registrations.get(user)!, samples });
  }
  return { ...state, ...collected, registrations };
}
