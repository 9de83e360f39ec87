/**
 * Step 4, WAgg: the server unmasks Σ ω·M over U6, and divides by Σ ω (Eq. 6).
 *
 * @module
 */
import { Abort } from "../errors.ts";
import type { Model } from "../learning/dataset.ts";
import { ONE, ratio, VALUE_BITS } from "../math/fixed_point.ts";
import { fits, sum } from "../math/integers.ts";
import { recoverSum } from "../secagg/recovery.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import type { AfterPoKM } from "./pok_m.ts";

export interface AfterWAgg extends AfterPoKM {
  readonly totalOmega: bigint;
  readonly aggregate: Model;
}

export function* wAgg(roll: RollCall, state: AfterPoKM): Directing<AfterWAgg> {
  yield* roll.enter("WAgg");
  const { masking, maskedModels, weights } = state;
  // The sum is exact, so no weight is lost beside a far larger one.
  const weighted = yield* recoverSum(roll, masking, maskedModels);
  const totalOmega = sum(maskedModels.keys().map((user) => weights.get(user)!.omega));
  if (!weighted.every((value) => fits(value / totalOmega, VALUE_BITS))) {
    throw new Abort("the aggregate is outside the fixed-point range: some user's upload was false");
  }
  return {
    ...state,
    totalOmega,
    aggregate: weighted.map((value) => ratio(value, totalOmega * ONE)),
  };
}
