/**
 * Softmax regression and linear regression: one layer, under either head.
 *
 * @module
 */
import type { Dataset, Model } from "./dataset.ts";
import { descend, meanOver, type Objective, type RowGradient } from "./descent.ts";
import { addToGradient, applyLayer, headFor, layerLength } from "./layers.ts";
import type { Curvature, Learner } from "./learner.ts";

export function oneLayerGradient(classes: number | undefined): RowGradient<number> {
  const head = headFor(classes);
  return (model, gradient) => {
    const outputs = new Float64Array(head.outputs);
    return (row, label) => {
      applyLayer(model, row, outputs);
      const loss = head.compare(outputs, label);
      addToGradient(gradient, row, outputs);
      return loss;
    };
  };
}

export function oneLayerObjective(classes: number | undefined): Objective {
  return meanOver(oneLayerGradient(classes));
}

/** Softmax regression; or, without `classes`, linear regression. */
export function oneLayer(classes?: number): Learner {
  const [head, objective] = [headFor(classes), oneLayerObjective(classes)];

  function predict(model: Model, row: readonly number[]): number[] {
    const outputs = new Float64Array(head.outputs);
    applyLayer(model, row, outputs);
    head.predict(outputs);
    return Array.from(outputs);
  }

  function curvature(model: Model, data: Dataset): Curvature {
    const width = model.length / head.outputs;
    const hessian = model.map(() => model.map(() => 0));
    for (const row of data.rows) {
      const [x, prediction] = [[1, ...row], predict(model, row)];
      hessian.forEach((entries, j) => {
        for (let b = 0; b < head.outputs; b++) {
          const bend = head.bend(prediction, Math.floor(j / width), b) / data.rows.length;
          for (let k = 0; k < width; k++) entries[b * width + k] += bend * x[j % width] * x[k];
        }
      });
    }
    return { gradient: Array.from(objective(Float64Array.from(model), data).gradient), hessian };
  }

  return {
    name: classes === undefined ? "linear" : "softmax",
    classes,
    initial: (features) => new Array<number>(layerLength(features, head.outputs)).fill(0),
    train: (start, data, schedule) => descend(objective, start, data, schedule),
    predict,
    curvature,
  };
}
