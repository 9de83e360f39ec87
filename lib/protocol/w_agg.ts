/**
 * Step 4, WAgg: the server unmasks Σ ω·M over U6, and divides by Σ ω (Eq. 6).
 *
 * @module
 */
import { Abort } from "../errors.ts";
import type { Model } from "../learning/dataset.ts";
import { lossOn } from "../learning/entropy.ts";
import { ONE, ratio, VALUE_BITS } from "../math/fixed_point.ts";
import { fits, sum } from "../math/integers.ts";
import { recoverSum } from "../secagg/recovery.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import type { AfterPoKM } from "./pok_m.ts";

const ROUNDING_ALLOWANCE = 1.001;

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
  const aggregate = weighted.map((value) => ratio(value, totalOmega * ONE));
  checkAgainstEntropies(state, aggregate, totalOmega);
  return { ...state, totalOmega, aggregate };
}

/**
 * The loss is convex and LL is never negative, so the aggregate's loss on the benchmark is at most
 * the weighted mean of E. More means that invented moments hid a bad model behind a negative LL.
 */
function checkAgainstEntropies(state: AfterPoKM, aggregate: Model, totalOmega: bigint): void {
  const { terms: { settings }, benchmark, maskedModels, weights } = state;
  if (settings.protocol !== "hardened" || settings.measure !== "cross-entropy") return;
  const meanEntropy = maskedModels.keys().map((user) => weights.get(user)!)
    .reduce((mean, { entropy, omega }) => mean + entropy * ratio(omega, totalOmega), 0);
  if (lossOn(aggregate, benchmark, settings) > meanEntropy * ROUNDING_ALLOWANCE) {
    throw new Abort("the aggregate is worse than the entropies allow: some user invented its data");
  }
}
