import { InputError } from "../../errors.ts";

/** The largest table that is read. A workbook costs more memory per byte than text does. */
export const LIMITS = {
  bytes: 100e6,
  workbookBytes: 30e6,
  unpackedWorkbookBytes: 200e6,
  gzipMembers: 200_000,
  rows: 1_000_000,
  columns: 1000,
  cells: 20_000_000,
  /** Numbers in a table once each category has a column. */
  encodedCells: 40_000_000,
} as const;

/** A title or header must lie within this many rows of the top. They do not count as data. */
export const HEAD_ROWS = 100;

const LINE_END = 0x0a;
const QUOTE = 0x22;
/** Excel may pad a row to its own 16,384 columns. */
const WIDTH_SLACK = 17;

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

/**
 * Refuses text that is far past a limit without parsing it, which would take much longer. The exact
 * count follows once the header is known.
 */
export function enforceTextLimits(source: string, text: string, separator: string): void {
  const separatorCode = separator.charCodeAt(0);
  let [rows, cells, inRow, isQuoted] = [0, 0, 1, false];
  for (let at = 0; at <= text.length; at++) {
    const code = at < text.length ? text.charCodeAt(at) : LINE_END;
    if (code === QUOTE) isQuoted = !isQuoted;
    else if (code === separatorCode) {
      if (!isQuoted) enforceLimit(source, "columns", ++inRow / WIDTH_SLACK);
    } else if (code === LINE_END) {
      // A separator at the end of a line makes no cell.
      const trailing = Number(text.charCodeAt(at - 1) === separatorCode);
      if (inRow > 1 && ++rows > HEAD_ROWS) cells += inRow - trailing;
      [inRow, isQuoted] = [1, false];
    }
  }
  enforceLimit(source, "rows", rows - HEAD_ROWS);
  enforceLimit(source, "cells", cells);
}
