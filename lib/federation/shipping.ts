/**
 * Samples and models as they cross between threads. Cloned as they are, they would arrive with every
 * number boxed: in three times the memory, and slow to train on. So each crosses as one typed array.
 *
 * @module
 */
import type { Dataset, Model } from "../learning/dataset.ts";
import type { LocalTraining, Training } from "../learning/training.ts";
import type { Recipe } from "./host.ts";

export interface Flat {
  readonly labels: Dataset["labels"];
  readonly values: Float64Array;
}

/** The rows were checked before: there is one for each label, and all are as long. */
export function flatten({ rows, labels }: Dataset): Flat {
  const values = new Float64Array(rows.length * (rows[0]?.length ?? 0));
  rows.forEach((row, i) => values.set(row, i * row.length));
  return { labels, values };
}

export function unflatten({ labels, values }: Flat): Dataset {
  const width = values.length / labels.length;
  const rows = Array.from(labels, (_, i) => {
    const row = new Array<number>(width);
    for (let j = 0; j < width; j++) row[j] = values[i * width + j];
    return row;
  });
  return { rows, labels };
}

export function flatModel(model: Model): Float64Array {
  return new Float64Array(model);
}

export function modelFromFlat(values: Float64Array): Model {
  // Of doubles from the start. `Array.from` would box them on the way.
  const model = [0.5];
  model.length = values.length;
  for (let j = 0; j < values.length; j++) model[j] = values[j];
  return model;
}

export type FlatTraining = Omit<Training, "model"> & { readonly model: Float64Array };

export function flatTraining(training: Training): FlatTraining {
  return { ...training, model: flatModel(training.model) };
}

export function trainingFromFlat(flat: FlatTraining): Training {
  return { ...flat, model: modelFromFlat(flat.model) };
}

/** A recipe as plain data. A user's own training stays behind, and leaves `flat` out. */
export type Shipped =
  | Extract<Recipe, { summand: unknown }>
  | Omit<Extract<Recipe, { data: unknown }>, "data"> & { readonly flat?: Flat };

export function ship(recipe: Recipe): Shipped {
  if ("summand" in recipe) return recipe;
  const { data, ...rest } = recipe;
  return typeof data === "function" ? rest : { ...rest, flat: flatten(data) };
}

/** `trainingOf` reaches a training that stayed behind. */
export function unship(shipped: Shipped, trainingOf: (user: number) => LocalTraining): Recipe {
  if ("summand" in shipped) return shipped;
  const { flat, ...rest } = shipped;
  return { ...rest, data: flat ? unflatten(flat) : trainingOf(rest.user) };
}
