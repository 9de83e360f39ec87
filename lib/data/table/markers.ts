// Values that stand for "missing" because someone says so, such as -999, and those that may.

import type { Schema } from "../schema.ts";
import { keyOf } from "./cells.ts";
import type { Grid } from "./grid.ts";
import { counted, flagWithList, hint, notice, quote } from "./messages.ts";
import { nameKey } from "./names.ts";
import type { Cell, Column, TableOptions } from "./types.ts";
import { quantityIn } from "./units.ts";

/** -1, and 99, 998, 9999.9, -999 and the like. */
const USUAL = new Set([
  -1,
  -9,
  ...[2, 3, 4, 5, 6, 7, 8, 9].flatMap((digits) => {
    const nines = "9".repeat(digits);
    return [+nines, +nines - 1, +nines - 2, +`${nines}.9`, +`${nines}.99`, +"8".repeat(digits)];
  }).flatMap((value) => [value, -value]),
]);
/** Fewer other values than this show no range. */
const LEAST_OTHERS = 10;

/** The markers of a schema and of the options, as the field of a schema. */
export function markersOf(
  ...sources: readonly Pick<Schema, "missingValues">[]
): Pick<Schema, "missingValues"> {
  const all = sources.flatMap(({ missingValues = [] }) => missingValues).map(String);
  return all.length > 0 ? { missingValues: [...new Set(all)] } : {};
}

/** A marker's value, and its column if it is written `COLUMN=VALUE`. */
export function partsOf(marker: string): { column?: string; value: string } {
  const [, column, value = marker] = /^([^=]+)=(.+)$/s.exec(marker) ?? [];
  return { column: column?.trim(), value };
}

/** For each column, what empties the cells that are markers. */
export function blankers(markers: readonly string[]): (column: Column) => (cell: Cell) => Cell {
  const groups = Map.groupBy(markers.map(partsOf), ({ column }) => column && nameKey(column));
  const keysFor = (name?: string): Set<string> =>
    new Set(groups.get(name)?.map(({ value }) => keyOf(value)));
  const everywhere = keysFor();
  return ({ name }) => {
    const own = keysFor(nameKey(name));
    if (everywhere.size + own.size === 0) return (cell) => cell;
    const isMarker = (cell: Cell): boolean => {
      const key = keyOf(cell);
      return everywhere.has(key) || own.has(key);
    };
    return (cell) => {
      const number = quantityIn(cell)?.number;
      return isMarker(cell) || (number !== undefined && isMarker(number)) ? "" : cell;
    };
  };
}

/** The grid with an empty cell in place of each marker. */
export function withoutMarkers(grid: Grid, markers: readonly string[] = []): Grid {
  if (markers.length === 0) return grid;
  const blankerFor = blankers(markers);
  return {
    ...grid,
    cells: (column) => grid.cells(column).map(blankerFor(column)),
    each(column, visit) {
      const blank = blankerFor(column);
      grid.each(column, (cell, i) => visit(blank(cell), i));
    },
  };
}

export function isUsualMarker(value: number): boolean {
  return USUAL.has(value);
}

/** The flag that names a column's markers. Another column may have 99 or `Unknown` as a true value. */
export function markerFlag({ name }: Column, markers: readonly Cell[]): string {
  const items = markers.map(String).map((marker) =>
    Number(marker) <= -99 || /^#/.test(marker) || name.includes("=") ? marker : `${name}=${marker}`
  );
  return flagWithList("--missing-values", items).replace(/ (?=-)/, "=");
}

/** Points out usual markers that lie far from a column's other numbers, or alone below zero. */
export function announceMarkers(
  grid: Grid,
  { column, values }: { readonly column: Column; readonly values: Float64Array },
  options: TableOptions,
): void {
  const counts = new Map<number, number>();
  let [low, high, others] = [Infinity, -Infinity, 0];
  for (const value of values) {
    if (USUAL.has(value)) counts.set(value, (counts.get(value) ?? 0) + 1);
    else if (!Number.isNaN(value)) {
      low = Math.min(low, value);
      high = Math.max(high, value);
      others++;
    }
  }
  if (others < LEAST_OTHERS || low === high) return;
  // A scale may well go from -1 to 0 and on.
  const isAloneBelowZero = (value: number): boolean => value < 0 && low >= 0 && low - value > 1;
  const suspects = [...counts.keys()].filter((value) =>
    Math.max(low - value, value - high) > high - low || (isAloneBelowZero(value) && high > 1)
  );
  if (suspects.length === 0) return;
  const cells = counted(suspects.reduce((sum, value) => sum + counts.get(value)!, 0), "cell");
  notice(
    grid.source,
    options,
    `${quote(column.name)} has ${suspects.join(" or ")} in ${cells}, and otherwise ${low} to ` +
      `${high}; if that means "missing", empty the cells` +
      hint(options, `, or pass ${markerFlag(column, suspects)}`) +
      hint(options, ", with --missing mean or --missing drop"),
  );
}
