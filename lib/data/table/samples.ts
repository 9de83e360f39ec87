import type { Dataset } from "../../learning/dataset.ts";
import type { Feature } from "./features.ts";
import { type Grid, reportCell } from "./grid.ts";
import { counted, emptyColumn, firstFew, notice, quote, remedies } from "./messages.ts";
import type { TableOptions } from "./types.ts";

/** Complete samples, and the position in the grid of each. Without a label column there are no labels. */
export interface Samples {
  readonly data: Dataset;
  readonly kept: readonly number[];
}

function meanOfPresent(values: Float64Array): number {
  const present = values.filter((value) => !Number.isNaN(value));
  return present[0] +
    present.reduce((sum, value) => sum + (value - present[0]), 0) / present.length;
}

function fillGaps(
  grid: Grid,
  features: readonly (Feature | undefined)[],
  options: TableOptions,
  means?: readonly number[],
): void {
  let filled = 0;
  features.forEach((feature, j) => {
    if (!feature?.values.includes(NaN)) return;
    const { column, values } = feature;
    if (values.every(Number.isNaN)) notice(grid.source, options, emptyColumn(column));
    const mean = means?.[j] ?? meanOfPresent(values);
    values.forEach((value, i) => {
      if (!Number.isNaN(value)) return;
      values[i] = mean;
      filled++;
    });
  });
  if (filled > 0) {
    notice(grid.source, options, `filled ${counted(filled, "missing cell")} with the mean`);
  }
}

/** One problem for all missing cells, with the remedies that would leave some rows. */
function reportGaps(
  grid: Grid,
  gappy: readonly Feature[],
  incomplete: readonly number[],
  label: Feature | undefined,
  options: TableOptions,
): void {
  const [i] = incomplete;
  const { column } = gappy.find(({ values }) => Number.isNaN(values[i]))!;
  const cell = grid.written(column)[i];
  const cause = cell === "" ? "the cell is empty" : `${quote(cell)} is a missing value`;
  const rows = grid.rowNumbers.length;
  const isAlone = incomplete.length === 1 && gappy.length === 1;
  const extent = isAlone ? "" : ` (${incomplete.length} of ${rows} rows have gaps, in ` +
    `${firstFew(gappy.map(({ column }) => quote(column.name)))})`;
  const canFill = gappy.some((feature) => feature !== label) && !label?.values.every(Number.isNaN);
  const flags = [
    ...incomplete.length < rows ? ["--missing drop"] : [],
    ...canFill ? ["--missing mean"] : [],
  ];
  reportCell(
    grid,
    i,
    column,
    `${cause}${extent}; ${remedies(options, `fill ${isAlone ? "it" : "them"} in`, ...flags)}`,
  );
}

/**
 * Deals with missing cells as asked, then throws all that is wrong with the file or gives its rows.
 * A column is undefined if a problem with it was noted. `means` are the file's own by default.
 */
export function completeSamples(
  grid: Grid,
  features: readonly (Feature | undefined)[],
  label: Feature | undefined,
  options: TableOptions,
  means?: readonly number[],
): Samples {
  if (options.missing === "mean") fillGaps(grid, features, options, means);
  const gappy = [...features, label].filter((feature) => feature !== undefined)
    .filter(({ values }) => values.includes(NaN));
  const { kept = [], incomplete = [] } = Object.groupBy(
    grid.rowNumbers.keys(),
    (i) => gappy.some(({ values }) => Number.isNaN(values[i])) ? "incomplete" : "kept",
  );
  const mayDrop = (options.missing ?? "error") !== "error";
  if (incomplete.length > 0 && !mayDrop) reportGaps(grid, gappy, incomplete, label, options);
  else if (kept.length === 0) {
    const flags = label?.values.every(Number.isNaN) ? [] : ["--missing mean"];
    const remedy = remedies(options, "fill them in", ...flags);
    grid.problems.add(`${grid.source}: every row has a missing cell, so none is left; ${remedy}`);
  }
  grid.problems.check();
  if (incomplete.length > 0) {
    const what = options.missing === "mean" ? "no label" : "missing cells";
    const numbers = firstFew(incomplete.map((i) => grid.rowNumbers[i]));
    notice(
      grid.source,
      options,
      `dropped ${counted(incomplete.length, "row")} with ${what}: ${numbers}`,
    );
  }
  const columns = features.map((feature) => feature!.values);
  // Copies of an array of fractions keep their numbers unboxed, and have no spare room.
  const blank = Array.from(columns, () => 0.5);
  const rows = kept.map((i) => {
    const row = blank.slice();
    // Adding 0 turns -0 into 0, so that equal tables have equal digests.
    for (let j = 0; j < row.length; j++) row[j] = columns[j][i] + 0;
    return row;
  });
  return { data: { rows, labels: label ? kept.map((i) => label.values[i]) : [] }, kept };
}
