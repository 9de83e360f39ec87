/**
 * One round as the server directs it: the paper's protocol box.
 *
 * @module
 */
import { abort } from "../errors.ts";
import type { Random } from "../math/random.ts";
import { MIN_USERS } from "../secagg/rules.ts";
import { type Directing, type RollCall, withRestarts } from "../wire/roll_call.ts";
import { type AfterCompE, compE } from "./comp_e.ts";
import { init } from "./init.ts";
import { pokE } from "./pok_e.ts";
import { pokM } from "./pok_m.ts";
import type { Server } from "./state.ts";
import { type AfterWAgg, wAgg } from "./w_agg.ts";

/** Init and CompE: all that comes before the paper's worst-case dropouts. */
export function* openRound(
  roll: RollCall,
  server: Server,
  selected: readonly number[],
  random: Random,
): Directing<AfterCompE> {
  if (selected.length < MIN_USERS) {
    abort(
      "too-few-users",
      `only ${selected.length} users can take part, and a round needs ${MIN_USERS}`,
    );
  }
  const masked = yield* withRestarts(() => init(roll, server, selected, random));
  return yield* compE(roll, masked, random);
}

/** PoKE, PoKM and WAgg. */
export function* closeRound(roll: RollCall, evaluated: AfterCompE): Directing<AfterWAgg> {
  const weighted = yield* pokE(roll, evaluated);
  const uploaded = yield* pokM(roll, weighted);
  return yield* wAgg(roll, uploaded);
}

export function runRound(
  roll: RollCall,
  server: Server,
  selected: readonly number[],
  random: Random,
): Directing<AfterWAgg> {
  return withRestarts(function* (): Directing<AfterWAgg> {
    return yield* closeRound(roll, yield* openRound(roll, server, selected, random));
  });
}

/** The server after a finished round. A user who gave no verdict keeps its standing. */
export function nextRound(
  server: Server,
  { registrations, aggregate, weights }: AfterWAgg,
): Server {
  const standings = new Map(server.standings);
  for (const [user, { standing }] of weights) if (standing !== null) standings.set(user, standing);
  return { ...server, registrations, model: aggregate, standings, round: server.round + 1 };
}
