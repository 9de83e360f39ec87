/**
 * A network with one hidden layer of tanh units. Its model is the hidden layer, then the output one.
 *
 * @module
 */
import { seededRandom } from "../math/random.ts";
import { descend, meanOver, type Objective, type RowGradient } from "./descent.ts";
import { addToGradient, applyLayer, headFor, layerLength } from "./layers.ts";
import type { Learner } from "./learner.ts";

function activate(layer: ArrayLike<number>, row: readonly number[], units: Float64Array): void {
  applyLayer(layer, row, units);
  for (let unit = 0; unit < units.length; unit++) units[unit] = Math.tanh(units[unit]);
}

export function networkGradient(hidden: number, classes: number | undefined): RowGradient<number> {
  const head = headFor(classes);
  return (model, gradient) => {
    const split = model.length - layerLength(hidden, head.outputs);
    const [top, topGradient] = [model.subarray(split), gradient.subarray(split)];
    const [units, outputs] = [new Float64Array(hidden), new Float64Array(head.outputs)];
    return (row, label) => {
      activate(model, row, units);
      applyLayer(top, units, outputs);
      const loss = head.compare(outputs, label);
      addToGradient(topGradient, units, outputs);
      // Each unit's value gives way to the loss's derivative by its input.
      for (let unit = 0; unit < hidden; unit++) {
        let error = 0;
        for (let k = 0; k < outputs.length; k++) {
          error += outputs[k] * top[k * (hidden + 1) + 1 + unit];
        }
        units[unit] = error * (1 - units[unit] ** 2);
      }
      addToGradient(gradient, row, units);
      return loss;
    };
  };
}

export function networkObjective(hidden: number, classes: number | undefined): Objective {
  return meanOver(networkGradient(hidden, classes));
}

/** Glorot's uniform weights and zero biases, from a fixed seed: the first model is no secret. */
function initialLayer(name: string, inputs: number, units: number): number[] {
  const length = layerLength(inputs, units);
  const draws = seededRandom(`${name} layer`).bytes(2 * length);
  const limit = Math.sqrt(6 / (inputs + units));
  const uniform = (j: number): number => (256 * draws[2 * j] + draws[2 * j + 1]) / 2 ** 15 - 1;
  return Array.from({ length }, (_, j) => j % (inputs + 1) === 0 ? 0 : limit * uniform(j));
}

/** A classifier; or, without `classes`, a regression. */
export function network(hidden: number, classes?: number): Learner {
  const [head, objective] = [headFor(classes), networkObjective(hidden, classes)];
  return {
    name: "network",
    classes,
    initial: (features) =>
      initialLayer("hidden", features, hidden).concat(initialLayer("output", hidden, head.outputs)),
    train: (start, data, schedule) => descend(objective, start, data, schedule),
    predict(model, row) {
      const [units, outputs] = [new Float64Array(hidden), new Float64Array(head.outputs)];
      activate(model, row, units);
      applyLayer(model.slice(layerLength(row.length, hidden)), units, outputs);
      head.predict(outputs);
      return Array.from(outputs);
    },
  };
}
