/** Labelled samples. Features should be standardised first: the loss polynomial assumes it. */
export interface Dataset {
  /** One row of features per sample, without the constant 1 of the bias. */
  readonly rows: readonly (readonly number[])[];
  /** One per row: 0 or 1, the number of a class from 0, or a regression's standardised value. */
  readonly labels: readonly number[];
}

/** A flat vector of parameters. A logistic regression has the bias, then one for each feature. */
export type Model = readonly number[];

/** The samples at `indices`, in that order. */
export function subset(data: Dataset, indices: readonly number[]): Dataset {
  return { rows: indices.map((i) => data.rows[i]), labels: indices.map((i) => data.labels[i]) };
}

/** The all-zero model from which training starts. */
export function zeroModel(data: Dataset): Model {
  return new Array<number>(data.rows[0].length + 1).fill(0);
}
