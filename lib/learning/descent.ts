import type { Dataset, Model } from "./dataset.ts";
import type { Schedule } from "./learner.ts";

/** A mean loss at some model, and its gradient there. */
export interface Slope {
  readonly loss: number;
  readonly gradient: Float64Array;
}

/** What a learner minimises. */
export type Objective = (model: Float64Array, data: Dataset) => Slope;

/**
 * Gives a function that adds one row's gradient at `model` to `gradient`. It keeps nothing from one
 * row to the next, which lib/privacy relies on.
 */
export type RowGradient<Result = void> = (
  model: Float64Array,
  gradient: Float64Array,
) => (row: readonly number[], label: number) => Result;

/** The mean over the rows, from a row's gradient that also gives the row's loss. */
export function meanOver(rowGradient: RowGradient<number>): Objective {
  return (model, { rows, labels }) => {
    const gradient = new Float64Array(model.length);
    const add = rowGradient(model, gradient);
    const loss = rows.reduce((sum, row, i) => sum + add(row, labels[i]), 0);
    return { loss: loss / rows.length, gradient: gradient.map((sum) => sum / rows.length) };
  };
}

/** The share of the fall promised by the gradient that a step must achieve (Armijo's condition). */
const SUFFICIENT_FALL = 0.25;
/** With this many halvings, what is left of the fall is rounding. */
const MAX_HALVINGS = 40;

/**
 * Full-batch gradient descent that cannot diverge. A step that lowers the loss too little is tried
 * again at half the rate, which then holds for the rest of the call. So one rate suits every party,
 * however few or correlated its rows.
 */
export function descend(
  objective: Objective,
  start: Model,
  data: Dataset,
  { steps, learningRate }: Schedule,
): Model {
  let model = Float64Array.from(start);
  let here = objective(model, data);
  for (let taken = 0, halvings = 0; taken < steps && halvings <= MAX_HALVINGS;) {
    const [rate, { gradient }] = [learningRate / 2 ** halvings, here];
    const next = model.map((value, j) => value - rate * gradient[j]);
    const there = objective(next, data);
    const promised = rate * gradient.reduce((sum, entry) => sum + entry * entry, 0);
    if (there.loss <= here.loss - SUFFICIENT_FALL * promised) {
      [model, here, taken] = [next, there, taken + 1];
    } else halvings++;
  }
  return Array.from(model);
}
