/**
 * Step 4, WAgg: the server unmasks Σ ω·M over U6, and divides by Σ ω (Eq. 6).
 *
 * @module
 */
import { abort } from "../errors.ts";
import type { Model } from "../learning/dataset.ts";
import { INTEGER_BITS, VALUE_BITS } from "../math/fixed_point.ts";
import { fits, sum } from "../math/integers.ts";
import { recoverSum } from "../secagg/recovery.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import { auditAggregate } from "./audit.ts";
import { weightingOf } from "./measures.ts";
import type { AfterPoKM } from "./pok_m.ts";
import { carrierOf } from "./terms.ts";

export interface AfterWAgg extends AfterPoKM {
  readonly totalOmega: bigint;
  readonly aggregate: Model;
}

export function* wAgg(roll: RollCall, state: AfterPoKM): Directing<AfterWAgg> {
  yield* roll.enter("WAgg");
  const { terms, topic, masking, maskedModels, weights, exposure } = state;
  // The sum is exact, so no weight is lost beside a far larger one.
  const unmasked = yield* recoverSum(
    roll,
    masking,
    maskedModels,
    (users) => exposure.begin(users, roll),
  );
  const weighted = carrierOf(terms).open(unmasked);
  const totalOmega = sum(maskedModels.keys().map((user) => weights.get(user)!.omega));
  const aggregate = weightingOf(terms.settings).decode(weighted, totalOmega, topic);
  const inRange = weighted.every((value) => fits(value / totalOmega, VALUE_BITS)) &&
    aggregate.every((value) => Math.abs(value) < 2 ** INTEGER_BITS);
  if (!inRange) {
    abort(
      "spoiled",
      "the aggregate is outside the fixed-point range: some user's upload was false",
    );
  }
  yield* auditAggregate(roll, state, aggregate);
  return { ...state, totalOmega, aggregate };
}
