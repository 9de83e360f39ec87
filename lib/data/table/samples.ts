import { InputError } from "../../errors.ts";
import type { Dataset } from "../../learning/dataset.ts";
import type { Roles } from "./columns.ts";
import { readLabels } from "./labels.ts";
import { cellError, columnTitle, counted, firstFew, notice, quote } from "./messages.ts";
import { readNumbers } from "./numbers.ts";
import type { Column, Grid, Row, TableOptions } from "./types.ts";

/** Complete samples, and the row that each came from. Without a label column there are no labels. */
export interface Samples {
  readonly data: Dataset;
  readonly origins: readonly Row[];
}

function missingError(grid: Grid, i: number, column: Column, remedy: string): InputError {
  const cell = grid.rows[i].cells[column.index];
  const cause = cell === "" ? "the cell is empty" : `${quote(cell)} is a missing value`;
  return cellError(grid, grid.rows[i], column, `${cause}; fill it in, or pass ${remedy}`);
}

function meanOfPresent(grid: Grid, column: Column, values: Float64Array): number {
  const present = values.filter((value) => !Number.isNaN(value));
  if (present.length === 0) {
    throw new InputError(`${grid.source}: ${columnTitle(column)} has no values; pass --ignore`);
  }
  return present[0] +
    present.reduce((sum, value) => sum + (value - present[0]), 0) / present.length;
}

/** Reads the cells, and deals with missing ones as asked. `means` are the file's own by default. */
export function readSamples(
  grid: Grid,
  { features, label }: Roles,
  options: TableOptions,
  means?: readonly number[],
): Samples {
  const labels = label && readLabels(grid, label, options);
  const columns = readNumbers(grid, features, options);

  if (options.missing === "mean") {
    let filled = 0;
    columns.forEach((values, j) => {
      const mean = means?.[j] ?? meanOfPresent(grid, features[j], values);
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

  const [kept, dropped]: number[][] = [[], []];
  grid.rows.forEach((row, i) => {
    const gap = features[columns.findIndex((values) => Number.isNaN(values[i]))];
    if (gap === undefined && !Number.isNaN(labels?.[i])) kept.push(i);
    else if (options.missing === "drop") dropped.push(row.number);
    else if (gap) throw missingError(grid, i, gap, "--missing drop or --missing mean");
    else throw missingError(grid, i, label!, "--missing drop");
  });
  if (kept.length === 0) {
    throw new InputError(`${grid.source}: every row has a missing cell, so none is left`);
  }
  if (dropped.length > 0) {
    const count = counted(dropped.length, "row");
    notice(grid.source, options, `dropped ${count} with missing cells: ${firstFew(dropped)}`);
  }
  return {
    data: {
      // Adding 0 turns -0 into 0, so that equal tables have equal digests.
      rows: kept.map((i) => columns.map((values) => values[i] + 0)),
      labels: labels ? kept.map((i) => labels[i]) : [],
    },
    origins: kept.map((i) => grid.rows[i]),
  };
}
