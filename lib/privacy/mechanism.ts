/**
 * What a user with a budget works out from its rows: their number, once, and a model each round.
 * Both read the rows through `noisySum` alone. All else is computed from its results and from public
 * values, so the guarantee holds for any start, schedule and row length that a server announces.
 *
 * @module
 */
import type { Dataset, Model } from "../learning/dataset.ts";
import type { RowGradient } from "../learning/descent.ts";
import type { Schedule } from "../learning/learner.ts";
import { MAX_SAMPLES } from "../learning/limits.ts";
import { logisticGradient } from "../learning/logistic.ts";
import { networkGradient } from "../learning/neural.ts";
import { oneLayerGradient } from "../learning/one_layer.ts";
import { decaysOf, type Regimen } from "../learning/regimen.ts";
import { INTEGER_BITS } from "../math/fixed_point.ts";
import type { Random } from "../math/random.ts";
import { noisySum } from "./noisy_sum.ts";
import { planOf, type PrivateLearner, type PrivateRound } from "./plan.ts";

/** The share of a budget's ρ that pays for the count. */
export const COUNT_SHARE = 0.02;
/** A count is a divisor, so noise must not bring it near zero. */
export const LEAST_COUNT = 20;
const LARGEST_PARAMETER = 2 ** INTEGER_BITS - 1;

/** What the count and each of so many rounds may spend, of a whole budget of `rho`. */
export function sharesOf(rho: number, rounds: number): { count: number; round: number } {
  return { count: COUNT_SHARE * rho, round: (1 - COUNT_SHARE) * rho / rounds };
}

/** ñ, which stands for the number of `rows` wherever that would show. It spends all of `rho`. */
export function privateCount(rows: number, rho: number, random: Random): number {
  const term = new Float64Array(1);
  const [count] = noisySum({ rows, term, write: () => term[0] = 1 }, 1, rho, random);
  return Math.min(MAX_SAMPLES, Math.max(LEAST_COUNT, Math.round(count)));
}

function gradientOf(learner: PrivateLearner): RowGradient {
  switch (learner.name) {
    case "logistic":
      return logisticGradient;
    case "softmax":
      return oneLayerGradient(learner.classes);
    case "linear":
      return oneLayerGradient(undefined);
    case "network":
      return networkGradient(learner.hidden, learner.classes);
  }
}

/** The nearest value that the protocol can carry, so that no refusal follows. NaN becomes 0. */
function withinRange(value: number): number {
  return Math.min(LARGEST_PARAMETER, Math.max(-LARGEST_PARAMETER, value)) || 0;
}

/**
 * One round of gradient descent that is `round.rho`-zCDP: each step spends an equal part of that on
 * a noisy sum of the rows' gradients. There is no line search, which would read the exact loss.
 * `schedule` is the announced one, from which {@link planOf} derives the user's own. Of a regimen
 * it follows the class weights, which scale a row before it is clipped, and the penalty.
 */
export function trainPrivately(
  learner: PrivateLearner,
  start: Model,
  { rows, labels }: Dataset,
  schedule: Schedule & { readonly regimen?: Regimen },
  round: PrivateRound,
  random: Random,
): Model {
  const { steps, learningRate, clip } = planOf(learner, start.length, schedule, round);
  const [model, term] = [Float64Array.from(start, withinRange), new Float64Array(start.length)];
  const addRow = gradientOf(learner)(model, term);
  const { regimen } = schedule;
  // A weight above 1 would be clipped away, so the whole loss is divided by the largest.
  const heaviest = Math.max(...regimen?.classWeights ?? [1]);
  const decays = regimen && decaysOf(learner, start, regimen, heaviest * round.samples);
  function write(i: number): void {
    addRow(rows[i], labels[i]);
    const weight = (regimen?.classWeights?.[labels[i]] ?? heaviest) / heaviest;
    if (weight < 1) { for (let j = 0; j < term.length; j++) term[j] *= weight; }
  }
  const gradients = { rows: rows.length, term, write };
  for (let step = 0; step < steps; step++) {
    noisySum(gradients, clip, round.rho / steps, random).forEach((sum, j) => {
      const stepped = model[j] - learningRate * sum / round.samples;
      model[j] = withinRange(stepped / (1 + learningRate * (decays?.[j] ?? 0)));
    });
  }
  return Array.from(model);
}
