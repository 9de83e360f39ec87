// The ways of aggregating that are compared, all in plaintext.
import type { Dataset, LearningSettings, Model } from "../../mod.ts";
import type { PlainView } from "../../lib/learning/entropy.ts";
import { logit, softplus, trainLocally } from "../../lib/learning/logistic.ts";
import {
  type ReferenceRound,
  referenceRound,
  weightedAverage,
} from "../../lib/learning/reference.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { sum } from "../../lib/report/statistics.ts";

/** Each method's α, or null where it has none. The paper gives no α, so its formulas get 1. */
export const DEFAULT_ALPHA = {
  fedavg: null,
  printed: 1,
  focus: 1,
  default: DEFAULT_LEARNING.alpha,
  "default-exact": DEFAULT_LEARNING.alpha,
  central: null,
} as const;
export type Method = keyof typeof DEFAULT_ALPHA;

/** The users and the benchmark of one run. The first `noisy` users hold corrupted labels. */
export interface Cohort {
  readonly benchmark: Dataset;
  readonly users: readonly Dataset[];
  readonly noisy: number;
  /** All users' samples together, as they were before the corruption. */
  readonly pooled: Dataset;
}

/** One round. Central training has no local models and no weights. */
export type Step = Pick<ReferenceRound, "model"> & Partial<ReferenceRound>;

/** The summed loss with the true softplus, which cannot be computed under encryption. */
export function summedLoss(model: Model, { rows, labels }: Dataset): number {
  return sum(rows.map((row, i) => softplus((1 - 2 * labels[i]) * logit(model, row))));
}

function exactEntropy(view: PlainView, { reduction }: LearningSettings): number {
  const lossOn = (model: Model, data: Dataset): number =>
    summedLoss(model, data) / (reduction === "mean" ? data.rows.length : 1);
  return lossOn(view.localModel, view.benchmark) + lossOn(view.globalModel, view.data);
}

/** FOCUS (§2.3): weights proportional to n·C, with the credibility C = 1 - softmax(αE). */
export function focusWeights(
  samples: readonly number[],
  entropies: readonly number[],
  alpha: number,
): number[] {
  const largest = Math.max(...entropies);
  const powers = entropies.map((entropy) => Math.exp(alpha * (entropy - largest)));
  const omegas = powers.map((power, i) => samples[i] * (1 - power / sum(powers)));
  return omegas.map((omega) => omega / sum(omegas));
}

/** One round of `method` from the global `model`. */
export function stepOf(method: Method, alpha: number | null, model: Model, cohort: Cohort): Step {
  const round = (
    changes: Partial<LearningSettings>,
    entropyOf?: typeof exactEntropy,
  ): ReferenceRound =>
    referenceRound(model, cohort.benchmark, cohort.users, {
      ...DEFAULT_LEARNING,
      alpha: alpha ?? 0,
      ...changes,
    }, entropyOf);
  switch (method) {
    case "fedavg":
      return round({ alpha: 0 }, () => 1);
    case "printed":
      return round({ reduction: "sum", loss: "one-sided" });
    case "focus": {
      const { localModels, entropies } = round({ reduction: "sum" }, exactEntropy);
      const weights = focusWeights(
        cohort.users.map(({ rows }) => rows.length),
        entropies,
        alpha ?? 0,
      );
      return { localModels, entropies, weights, model: weightedAverage(localModels, weights) };
    }
    case "default":
      return round({});
    case "default-exact":
      return round({}, exactEntropy);
    case "central":
      return { model: trainLocally(model, cohort.pooled, DEFAULT_LEARNING) };
  }
}
