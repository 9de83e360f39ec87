import { InputError } from "../errors.ts";
import { checkLabels, checkRows, isNumbers } from "./checks.ts";
import type { Dataset, Model } from "./dataset.ts";
import { logit, softplus } from "./logistic.ts";
import { mean, sum } from "./vectors.ts";

/** How well a model predicts a set of samples. */
export interface Metrics {
  /** The share of samples on the right side of probability ½. */
  readonly accuracy: number;
  /** The area under the ROC curve; null where the samples have one class only. */
  readonly auc: number | null;
  /** The mean cross-entropy, with the exact sigmoid. */
  readonly loss: number;
}

/**
 * Scores `model` on labelled samples. Throws `InputError` unless the rows are finite numbers, the
 * labels 0 or 1, and the model a bias and one parameter a feature.
 */
export function evaluate(model: Model, data: Dataset): Metrics {
  const parameters = checkRows(data) + 1;
  checkLabels(data);
  if (!isNumbers(model)) throw new InputError("the model must be a list of finite numbers");
  if (model.length !== parameters) {
    throw new InputError(
      `the model has ${model.length} parameters, but the data needs ${parameters}`,
    );
  }
  const { rows, labels } = data;
  const logits = rows.map((row) => logit(model, row));
  return {
    accuracy: mean(logits.map((logit, i) => Number(logit > 0 === (labels[i] === 1)))),
    auc: areaUnderCurve(logits, labels),
    loss: mean(logits.map((logit, i) => softplus(logit) - labels[i] * logit)),
  };
}

/** Below this share of the samples, accuracy says little of a class. */
const RARE_SHARE = 0.2;

/** How well a model finds a class that few samples have. */
export interface RareClass {
  readonly label: number;
  /** The share of its samples that are predicted as it. */
  readonly recall: number;
  /** The share of those predicted as it that are; null if none is. */
  readonly precision: number | null;
}

/** Recall and precision at probability ½, if one of the two classes is rare. */
export function rareClassOf(model: Model, { rows, labels }: Dataset): RareClass | undefined {
  const label = Number(2 * sum(labels) <= labels.length);
  const actual = labels.filter((y) => y === label).length;
  if (actual === 0 || actual >= RARE_SHARE * labels.length) return undefined;
  const predicted = labels.filter((_, i) => Number(logit(model, rows[i]) > 0) === label);
  const found = predicted.filter((y) => y === label).length;
  return {
    label,
    recall: found / actual,
    precision: predicted.length > 0 ? found / predicted.length : null,
  };
}

/** The chance that a positive sample outscores a negative one, a tie counting half. */
export function areaUnderCurve(
  scores: readonly number[],
  labels: readonly number[],
): number | null {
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

/** A curve is thinned to about this many points. */
const ROC_POINTS = 400;

/** The false (x) and true (y) positive rates as the threshold falls. It needs both classes. */
export function rocOf(
  scores: readonly number[],
  labels: readonly number[],
): { x: number; y: number }[] {
  const order = [...scores.keys()].sort((a, b) => scores[b] - scores[a]);
  const [totals, seen] = [[labels.length - sum(labels), sum(labels)], [0, 0]];
  const points = [{ x: 0, y: 0 }];
  order.forEach((row, i) => {
    seen[labels[row]]++;
    // No threshold parts rows of equal score.
    if (scores[order[i + 1]] === scores[row]) return;
    const [x, y, last] = [seen[0] / totals[0], seen[1] / totals[1], points.at(-1)!];
    if (x - last.x + y - last.y >= 2 / ROC_POINTS || x + y === 2) points.push({ x, y });
  });
  return points;
}

const [MOST_GROUPS, LEAST_IN_GROUP, Z] = [10, 15, 1.96];

/**
 * Rows in groups of rising probability: each group's mean probability (x), and its share of label 1
 * (y) with Wilson's 95% interval. Rows of equal probability stay together.
 */
export function calibrationOf(
  probabilities: readonly number[],
  labels: readonly number[],
): { x: number; y: number; low: number; high: number }[] {
  const count = Math.max(1, Math.min(MOST_GROUPS, Math.floor(labels.length / LEAST_IN_GROUP)));
  const order = [...labels.keys()].sort((a, b) => probabilities[a] - probabilities[b]);
  let group = 0;
  const groups = Map.groupBy(order, (row, i) => {
    const isTied = probabilities[row] === probabilities[order[i - 1]];
    return isTied ? group : group = Math.floor(i * count / order.length);
  });
  return Array.from(groups.values(), (rows) => {
    const [y, prior] = [mean(rows.map((row) => labels[row])), Z ** 2 / rows.length];
    const margin = Math.sqrt(prior * y * (1 - y) + prior ** 2 / 4);
    const [low, high] = [-margin, margin].map((side) => (y + prior / 2 + side) / (1 + prior));
    return { x: mean(rows.map((row) => probabilities[row])), y, low, high };
  });
}
