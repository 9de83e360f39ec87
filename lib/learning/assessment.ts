/**
 * Metrics for any learner that predicts. `metrics.ts` has those of logistic regression.
 *
 * @module
 */
import { InputError } from "../errors.ts";
import { checkLabels, checkRows, isNumbers } from "./checks.ts";
import type { Dataset, Model } from "./dataset.ts";
import type { Learner } from "./learner.ts";
import { mean } from "./vectors.ts";

/** How well a model tells classes apart. */
export interface ClassMetrics {
  /** The share of samples whose class is the likeliest one. */
  readonly accuracy: number;
  /** The mean of that share over the classes present, so that a rare one counts in full. */
  readonly balancedAccuracy: number;
  /** The mean cross-entropy. */
  readonly loss: number;
}

/** How well a model predicts a value. Errors are in the units of the labels given. */
export interface RegressionMetrics {
  /** The share of the labels' variance that is explained; null where they have none. */
  readonly r2: number | null;
  /** The root of the mean squared error. */
  readonly rmse: number;
  /** The mean absolute error. */
  readonly mae: number;
}

/** The first of the likeliest classes. */
export function likeliest(probabilities: readonly number[]): number {
  return probabilities.indexOf(Math.max(...probabilities));
}

function surprise(probability: number): number {
  return -Math.log(Math.max(probability, Number.MIN_VALUE));
}

function checkedPredictions(learner: Learner, model: Model, data: Dataset): number[][] {
  if (!learner.predict) throw new InputError(`the learner ${learner.name} has no \`predict\``);
  const { length } = learner.initial(checkRows(data));
  checkLabels(data, learner);
  if (!isNumbers(model) || model.length !== length) {
    throw new InputError(`for this data, the model must be a list of ${length} finite numbers`);
  }
  return data.rows.map((row) => learner.predict!(model, row));
}

/** Scores a model of a learner that has `classes`. */
export function evaluateClasses(learner: Learner, model: Model, data: Dataset): ClassMetrics {
  if (!learner.classes) throw new InputError(`the learner ${learner.name} has no classes`);
  const [predictions, { labels }] = [checkedPredictions(learner, model, data), data];
  const hits = predictions.map((p, i) => Number(likeliest(p) === labels[i]));
  return {
    accuracy: mean(hits),
    balancedAccuracy: mean([...Map.groupBy(hits, (_, i) => labels[i]).values()].map(mean)),
    loss: mean(predictions.map((p, i) => surprise(p[labels[i]]))),
  };
}

/** Scores a model of a learner that has no `classes`. */
export function evaluateRegression(
  learner: Learner,
  model: Model,
  data: Dataset,
): RegressionMetrics {
  if (learner.classes) throw new InputError(`the learner ${learner.name} predicts classes`);
  const { labels } = data;
  const errors = checkedPredictions(learner, model, data).map(([value], i) => value - labels[i]);
  const [squared, centre] = [mean(errors.map((error) => error ** 2)), mean(labels)];
  const variance = mean(labels.map((label) => (label - centre) ** 2));
  return {
    r2: labels.every((label) => label === labels[0]) ? null : 1 - squared / variance,
    rmse: Math.sqrt(squared),
    mae: mean(errors.map(Math.abs)),
  };
}

/** Each row's cross-entropy, or without `classes` its squared error. */
export function rowLosses(learner: Learner, model: Model, data: Dataset): number[] {
  return checkedPredictions(learner, model, data).map((outputs, i) =>
    learner.classes ? surprise(outputs[data.labels[i]]) : (outputs[0] - data.labels[i]) ** 2
  );
}
