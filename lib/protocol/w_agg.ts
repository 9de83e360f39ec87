/**
 * Step 4, WAgg: the server unmasks Σ ω·M over U6, and divides by Σ ω (Eq. 6).
 *
 * @module
 */
import { abort } from "../errors.ts";
import type { Model } from "../learning/dataset.ts";
import { regimenAt } from "../learning/training.ts";
import { inFixedRange } from "../math/fixed_point.ts";
import { sum } from "../math/integers.ts";
import { recoverSum } from "../secagg/recovery.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import { auditAggregate } from "./audit.ts";
import { OUT_OF_RANGE } from "./collectors/collector.ts";
import { weightingOf } from "./measures.ts";
import type { AfterPoKM } from "./pok_m.ts";

export interface AfterWAgg extends AfterPoKM {
  readonly totalOmega: bigint;
  readonly aggregate: Model;
}

export function* wAgg(roll: RollCall, state: AfterPoKM): Directing<AfterWAgg> {
  yield* roll.enter("WAgg");
  const { masking, maskedModels, weights, exposure } = state;
  // The sum is exact, so no weight is lost beside a far larger one.
  const unmasked = yield* recoverSum(
    roll,
    masking,
    maskedModels,
    (users) => exposure.begin(users, roll),
  );
  const omegas = new Map(maskedModels.keys().map((user) => [user, weights.get(user)!.omega]));
  const aggregate = yield* state.open(unmasked, omegas);
  if (!inFixedRange(aggregate)) abort("spoiled", OUT_OF_RANGE);
  yield* auditAggregate(roll, state, aggregate);
  return { ...state, totalOmega: sum(omegas.values()), aggregate: pooled(state, aggregate) };
}

/** In a tethered round the benchmark's rows count too, if the weighting had the server train on them. */
function pooled(state: AfterPoKM, aggregate: Model): Model {
  const { regimen, pace, site, model, registrations, maskedModels, terms, topic } = state;
  const own = regimenAt(regimen, pace?.noise)?.tethered && site.trainedFrom(model);
  const counts = Array.from(maskedModels.keys(), (user) => registrations.get(user)!.samples);
  const { pool } = weightingOf(terms.settings);
  return own && pool ? pool(aggregate, counts, own, topic) : aggregate;
}
