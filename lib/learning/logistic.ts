import type { Dataset, Model } from "./dataset.ts";
import type { Objective, RowGradient } from "./descent.ts";
import { addToGradient, applyLayer } from "./layers.ts";
import type { Curvature, Learner, Schedule } from "./learner.ts";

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

export const logisticGradient: RowGradient = (model, gradient) => {
  const output = new Float64Array(1);
  return (row, label) => {
    applyLayer(model, row, output);
    output[0] = sigmoid(output[0]) - label;
    addToGradient(gradient, row, output);
  };
};

/** The mean cross-entropy. It is written out, as most runs spend their training here. */
export const logisticObjective: Objective = (model, { rows, labels }) => {
  const gradient = new Float64Array(model.length);
  let loss = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    let z = model[0];
    for (let j = 0; j < row.length; j++) z += model[j + 1] * row[j];
    const odds = Math.exp(-Math.abs(z));
    loss += Math.max(z, 0) + Math.log1p(odds) - labels[i] * z;
    const error = (z > 0 ? 1 : odds) / (1 + odds) - labels[i];
    gradient[0] += error;
    for (let j = 0; j < row.length; j++) gradient[j + 1] += error * row[j];
  }
  return { loss: loss / rows.length, gradient: gradient.map((sum) => sum / rows.length) };
};

/** The gradient of the summed cross-entropy. */
function summedGradient(model: Float64Array, { rows, labels }: Dataset): Float64Array {
  const gradient = new Float64Array(model.length);
  // Four rows at a time keep the processor busy, and still add up in the order of the rows.
  for (let i = 0; i < rows.length; i += 4) {
    const a = rows[i], b = rows[i + 1] ?? a, c = rows[i + 2] ?? a, d = rows[i + 3] ?? a;
    let p = model[0], q = p, r = p, s = p;
    for (let j = 0; j < a.length; j++) {
      const parameter = model[j + 1];
      p += parameter * a[j];
      q += parameter * b[j];
      r += parameter * c[j];
      s += parameter * d[j];
    }
    p = sigmoid(p) - labels[i];
    q = i + 1 < rows.length ? sigmoid(q) - labels[i + 1] : 0;
    r = i + 2 < rows.length ? sigmoid(r) - labels[i + 2] : 0;
    s = i + 3 < rows.length ? sigmoid(s) - labels[i + 3] : 0;
    gradient[0] = gradient[0] + p + q + r + s;
    for (let j = 0; j < a.length; j++) {
      gradient[j + 1] = gradient[j + 1] + p * a[j] + q * b[j] + r * c[j] + s * d[j];
    }
  }
  return gradient;
}

/** Full-batch gradient descent from `start` on the mean cross-entropy (§2.2). */
export function trainLocally(
  start: Model,
  data: Dataset,
  { steps, learningRate }: Schedule,
): Model {
  const model = Float64Array.from(start);
  for (let step = 0; step < steps; step++) {
    const gradient = summedGradient(model, data);
    for (let j = 0; j < model.length; j++) {
      model[j] -= learningRate * gradient[j] / data.rows.length;
    }
  }
  return Array.from(model);
}

function curvature(model: Model, { rows, labels }: Dataset): Curvature {
  const gradient = model.map(() => 0);
  const lower = model.map((_, j) => new Float64Array(j + 1));
  rows.forEach((row, i) => {
    const [x, p] = [[1, ...row], sigmoid(logit(model, row))];
    for (let j = 0; j < x.length; j++) {
      gradient[j] += (p - labels[i]) * x[j] / rows.length;
      const scaled = p * (1 - p) * x[j] / rows.length;
      for (let k = 0; k <= j; k++) lower[j][k] += scaled * x[k];
    }
  });
  const hessian = model.map((_, j) => model.map((_, k) => k <= j ? lower[j][k] : lower[k][j]));
  return { gradient, hessian };
}

/** The paper's model (§2.2). */
export const LOGISTIC: Learner = {
  name: "logistic",
  classes: 2,
  initial: (features) => new Array<number>(features + 1).fill(0),
  train: trainLocally,
  predict: (model, row) => [-1, 1].map((sign) => sigmoid(sign * logit(model, row))),
  curvature,
};
