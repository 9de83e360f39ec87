import type { Dataset, Model } from "./dataset.ts";
import type { LearningSettings } from "./settings.ts";

/** θ·x, with the bias. */
export function logit(model: Model, row: readonly number[]): number {
  let sum = model[0];
  for (let j = 0; j < row.length; j++) sum += model[j + 1] * row[j];
  return sum;
}

export function sigmoid(logit: number): number {
  return 1 / (1 + Math.exp(-logit));
}

/** log(1 + e^logit), without overflow. */
export function softplus(logit: number): number {
  return Math.max(logit, 0) + Math.log1p(Math.exp(-Math.abs(logit)));
}

/** Full-batch gradient descent from `start` on the mean cross-entropy (§2.2). */
export function trainLocally(
  start: Model,
  { rows, labels }: Dataset,
  { steps, learningRate }: Pick<LearningSettings, "steps" | "learningRate">,
): Model {
  let model = start;
  for (let step = 0; step < steps; step++) {
    const gradient = new Float64Array(model.length);
    rows.forEach((row, i) => {
      const residual = sigmoid(logit(model, row)) - labels[i];
      gradient[0] += residual;
      for (let j = 0; j < row.length; j++) gradient[j + 1] += residual * row[j];
    });
    model = model.map((value, j) => value - learningRate * gradient[j] / rows.length);
  }
  return model;
}
