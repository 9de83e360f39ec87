import type { Dataset, Model } from "./dataset.ts";
import { logit } from "./logistic.ts";
import type { LearningSettings } from "./settings.ts";

/** Everything that a user's entropy may depend on, in the clear. */
export interface PlainView {
  /** The server's trusted samples. */
  readonly benchmark: Dataset;
  /** The user's samples. */
  readonly data: Dataset;
  /** The model from which the round starts. */
  readonly globalModel: Model;
  /** The user's model after its local training. */
  readonly localModel: Model;
}

/** One sample's loss, with the polynomial in place of softplus. */
export function polynomialLoss(
  logit: number,
  label: number,
  { loss, polynomial: [c0, c1, c2] }: Pick<LearningSettings, "loss" | "polynomial">,
): number {
  const lossOfZero = c0 + logit * (c1 + logit * c2);
  // -log sigmoid(l) = softplus(l) - l
  return loss === "binary" ? lossOfZero - label * logit : label * (lossOfZero - logit);
}

/** The least binary loss of any sample under the polynomial: the lower of two parabolas' vertices. */
export function lowestLoss([c0, c1, c2]: LearningSettings["polynomial"]): number {
  return c2 > 0 ? c0 - Math.max(c1 ** 2, (c1 - 1) ** 2) / (4 * c2) : -Infinity;
}

/** The mean or the sum of {@link polynomialLoss} over a data set. */
export function lossOn(
  model: Model,
  { rows, labels }: Dataset,
  settings: LearningSettings,
): number {
  let sum = 0;
  rows.forEach((row, i) => sum += polynomialLoss(logit(model, row), labels[i], settings));
  return settings.reduction === "mean" ? sum / rows.length : sum;
}

/** E = LS + LL (§2.3): the user's model on the benchmark, and the global one on the user's data. */
export function mutualCrossEntropy(view: PlainView, settings: LearningSettings): number {
  return lossOn(view.localModel, view.benchmark, settings) +
    lossOn(view.globalModel, view.data, settings);
}
