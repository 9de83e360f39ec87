import { InputError } from "../../errors.ts";

/** The largest table that is read. A workbook costs more memory per byte than text does. */
export const LIMITS = {
  bytes: 100e6,
  workbookBytes: 30e6,
  unpackedWorkbookBytes: 200e6,
  rows: 1_000_000,
  columns: 1000,
  cells: 20_000_000,
} as const;

/** A title or header must lie within this many rows of the top. They do not count as data. */
export const HEAD_ROWS = 100;

/** Refuses a table that has more than the limit of `unit`. */
export function enforceLimit(
  source: string,
  unit: "rows" | "columns" | "cells",
  count: number,
): void {
  if (count <= LIMITS[unit]) return;
  throw new InputError(
    `${source}: more than the limit of ${
      LIMITS[unit].toLocaleString("en")
    } ${unit}; use a part of it`,
  );
}
