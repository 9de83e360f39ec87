import type { Dataset } from "../learning/dataset.ts";

/** Standardised features are cut to ±CLIP, which keeps every fixed-point value within its bound. */
export const CLIP = 10;

/** What is subtracted from each feature, and what it is then divided by. */
export interface Scaling {
  /** The benchmark's mean, per feature. */
  readonly means: readonly number[];
  /** The benchmark's population deviation, per feature; 1 where the feature is constant. */
  readonly deviations: readonly number[];
}

/** Standardised samples. */
export interface Scaled {
  /** The samples, with every feature within ±10. */
  readonly data: Dataset;
  /** How many values the clip changed. */
  readonly clipped: number;
}

/** The scaling that gives each of the benchmark's features mean 0 and deviation 1. */
export function fitScaling({ rows }: Pick<Dataset, "rows">): Scaling {
  const meanOf = (term: (row: readonly number[]) => number): number =>
    rows.reduce((sum, row) => sum + term(row), 0) / rows.length;
  // Summing offsets from the first row keeps a constant column's deviation at exactly 0.
  const means = rows[0].map((first, j) => first + meanOf((row) => row[j] - first));
  const deviations = means.map((mean, j) => Math.sqrt(meanOf((row) => (row[j] - mean) ** 2)) || 1);
  return { means, deviations };
}

/** Standardises and clips the features. Labels pass through. */
export function applyScaling({ rows, labels }: Dataset, { means, deviations }: Scaling): Scaled {
  let clipped = 0;
  const scale = (value: number, j: number): number => {
    const standard = (value - means[j]) / deviations[j];
    if (Math.abs(standard) <= CLIP) return standard;
    clipped++;
    return Math.sign(standard) * CLIP;
  };
  return { data: { rows: rows.map((row) => row.map(scale)), labels }, clipped };
}
