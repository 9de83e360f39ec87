import type { Dataset } from "../learning/dataset.ts";
import { categoryFlags, type Schema } from "./schema.ts";

/** The most rows that count as a few. */
const FEW = 4;

/** A feature whose parameter is learnt from a few rows, and so shows their labels. */
export interface SparseColumn {
  /** As in the schema's `features`, such as `region=(other)`. */
  readonly name: string;
  /** How many rows have the category, or differ from the value that all others have. */
  readonly rows: number;
}

/** The value of all but a few rows, if there is one: it is then the commonest in any 2·FEW + 1. */
function usualValue(rows: Dataset["rows"], j: number): number {
  const head = rows.slice(0, 2 * FEW + 1).map((row) => row[j]);
  const count = (value: number): number => head.filter((other) => other === value).length;
  return head.toSorted((a, b) => count(b) - count(a) || a - b)[0];
}

/** The features that one to four of these standardised samples fill, those of the fewest first. */
export function sparseColumns(
  { rows }: Pick<Dataset, "rows">,
  schema: Pick<Schema, "features" | "columns" | "scaling">,
): SparseColumn[] {
  const { means, deviations } = schema.scaling;
  const isCategory = categoryFlags(schema);
  // A feature leaves the list at its fifth row, so that most cost next to nothing.
  let open = schema.features.map((name, j) => ({
    name,
    j,
    usual: usualValue(rows, j),
    half: isCategory[j] ? (0.5 - means[j]) / deviations[j] : undefined,
    count: 0,
  }));
  for (const row of rows) {
    let isAnyFull = false;
    for (const feature of open) {
      const { j, usual, half } = feature;
      const fills = half === undefined ? row[j] !== usual : row[j] > half;
      if (fills && ++feature.count > FEW) isAnyFull = true;
    }
    if (isAnyFull) open = open.filter(({ count }) => count <= FEW);
  }
  return open.filter(({ count }) => count > 0).map(({ name, count }) => ({ name, rows: count }))
    .sort((a, b) => a.rows - b.rows);
}
