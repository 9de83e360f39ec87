/** Labelled samples. Features should be standardised first: the loss polynomial assumes it. */
export interface Dataset {
  /** One row of features per sample, without the constant 1 of the bias. */
  readonly rows: readonly (readonly number[])[];
  /** 0 or 1, one per row. */
  readonly labels: readonly number[];
}

/** The parameters of a logistic regression: the bias, then one per feature in column order. */
export type Model = readonly number[];

/** The samples at `indices`, in that order. */
export function subset(data: Dataset, indices: readonly number[]): Dataset {
  return { rows: indices.map((i) => data.rows[i]), labels: indices.map((i) => data.labels[i]) };
}

/** The all-zero model from which training starts. */
export function zeroModel(data: Dataset): Model {
  return new Array<number>(data.rows[0].length + 1).fill(0);
}
