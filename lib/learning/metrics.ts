import type { Dataset, Model } from "./dataset.ts";
import { logit, softplus } from "./logistic.ts";

/** How well a model predicts a set of samples. */
export interface Metrics {
  /** The share of samples on the right side of probability ½. */
  readonly accuracy: number;
  /** The area under the ROC curve; null where the samples have one class only. */
  readonly auc: number | null;
  /** The mean cross-entropy, with the exact sigmoid. */
  readonly loss: number;
}

/** Scores `model` on labelled samples. */
export function evaluate(model: Model, { rows, labels }: Dataset): Metrics {
  const logits = rows.map((row) => logit(model, row));
  const mean = (term: (logit: number, label: number) => number): number =>
    logits.reduce((sum, logit, i) => sum + term(logit, labels[i]), 0) / logits.length;
  return {
    accuracy: mean((logit, label) => Number(logit > 0 === (label === 1))),
    auc: areaUnderCurve(logits, labels),
    loss: mean((logit, label) => softplus(logit) - label * logit),
  };
}

/** The chance that a positive sample outscores a negative one, a tie counting half. */
function areaUnderCurve(scores: readonly number[], labels: readonly number[]): number | null {
  const sortedOf = (label: number): Float64Array =>
    Float64Array.from(scores.filter((_, i) => labels[i] === label)).sort();
  const [negatives, positives] = [sortedOf(0), sortedOf(1)];
  if (negatives.length === 0 || positives.length === 0) return null;
  let [below, notAbove, wins] = [0, 0, 0];
  for (const score of positives) {
    while (negatives[below] < score) below++;
    while (negatives[notAbove] <= score) notAbove++;
    wins += (below + notAbove) / 2;
  }
  return wins / (negatives.length * positives.length);
}
