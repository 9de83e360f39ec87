import { InputError } from "../../errors.ts";
import { keyOf, spreadsheetFault, UNCALCULATED } from "./cells.ts";
import { parseDelimited } from "./delimited.ts";
import { decodeText } from "./encoding.ts";
import { refuseBinary, refuseOtherText } from "./formats.ts";
import { findHeader } from "./header.ts";
import { enforceLimit } from "./limits.ts";
import { columnTitle, counted, firstFew, notice, quote } from "./messages.ts";
import { nameKey, nameOf } from "./names.ts";
import { gunzip, isGzip } from "./packing.ts";
import { Problems } from "./problems.ts";
import { extent, type Rows, type Sheet } from "./rows.ts";
import type { Cell, Column, Row, TableOptions } from "./types.ts";
import { isWorkbook, parseWorkbook } from "./workbook.ts";

/** A sheet's data rows, each with a cell under every column. */
export interface Grid extends Omit<Sheet, "rows"> {
  readonly columns: readonly Column[];
  /** Whether the names are the file's own, and not `x1`, `x2`, ... */
  readonly hasHeader: boolean;
  readonly rowNumbers: readonly number[];
  /** A column's cells, one for each row. They are unpacked on every call. */
  cells(column: Column): Cell[];
  /** Visits the same cells without holding them all. */
  each(column: Column, visit: (cell: Cell, i: number) => void): void;
  /** The cells with any markers of a missing value, which the other two give as empty. */
  written(column: Column): Cell[];
  /** What has been found wrong with the file so far. */
  readonly problems: Problems;
}

/** The word that begins a row of totals. */
export const SUMMARY = /^((grand )?totals?|sum|average|mean):?$/i;

/** What the benchmark says that a file will hold. */
export interface Expected {
  readonly names: readonly string[];
  readonly categories: readonly string[];
}

async function parseSheet(
  packed: Uint8Array,
  source: string,
  options: TableOptions,
): Promise<Sheet> {
  const bytes = isGzip(packed) ? gunzip(packed, source) : packed;
  refuseBinary(bytes, source);
  if (isWorkbook(bytes)) return await parseWorkbook(bytes, source, options);
  const text = decodeText(bytes, source, options);
  refuseOtherText(text, source);
  return parseDelimited(text, source, options);
}

/** The word that makes the last row a total, unless it is just one of its column's values. */
function summaryWord(rows: Rows, body: readonly number[], expected: Expected): string | undefined {
  const { cells } = rows.at(body.at(-1)!);
  const index = cells.findIndex((cell) => cell !== "");
  const word = String(cells[index]);
  if (!SUMMARY.test(word)) return undefined;
  const others = [...expected.categories, ...new Set(rows.column(index, body.slice(0, -1)))];
  return others.some((other) => keyOf(other) === keyOf(word)) ? undefined : word;
}

/** R's `write.table` starts each row with a distinct name, for which the header has no cell. */
function hasRowNames(names: readonly string[], rows: Rows, body: readonly number[]): boolean {
  return body.length > 1 && body.every((i) => rows.extents[i] === names.length + 1) &&
    rows.column(0, body).every((cell, i) => /^\d+$/.test(`${cell}`) && Number(cell) === i + 1);
}

/** The rows that repeat the header, as where files were joined end to end. */
function repeatsOf({ cells }: Row, rows: Rows, body: readonly number[]): number[] {
  const spelling = (row: Row["cells"]): string =>
    row.slice(0, extent(row)).map((cell) => nameKey(nameOf(String(cell)))).join();
  const last = extent(cells) - 1;
  const [name, whole] = [String(cells[last]).toLowerCase(), spelling(cells)];
  const repeats: number[] = [];
  rows.each(last, body, (cell, k) => {
    if (String(cell).toLowerCase() !== name) return;
    if (spelling(rows.at(body[k]).cells) === whole) repeats.push(body[k]);
  });
  return repeats;
}

/** Notes the rows with too few cells and those with too many, and gives the others. */
function wholeRows(
  { source, rows }: Sheet,
  body: readonly number[],
  names: readonly string[],
  standard: string,
  problems: Problems,
): number[] {
  // Separators at the end of a line make no cells, in the header or below it.
  const least = extent(names);
  const { short = [], long = [], whole = [] } = Object.groupBy(
    body,
    (i) => rows.lengths[i] < least ? "short" : rows.extents[i] > names.length ? "long" : "whole",
  );
  for (const [i, ...more] of [short, long].filter(({ length }) => length > 0)) {
    const found = i === short[0] ? rows.lengths[i] : rows.extents[i];
    const cause = found < least
      ? `the row ends before column ${quote(names[found])}`
      : "quote any cell that holds the separator";
    const likewise = more.length > 0
      ? ` (likewise in ${firstFew(more.map((k) => rows.numbers[k]))})`
      : "";
    problems.add(
      `${source}, row ${rows.numbers[i]}: ${counted(found, "cell")} where ${standard} has ` +
        `${least}${likewise}; ${cause}`,
    );
  }
  return whole;
}

/** Reads any supported file as named columns. Rows that do not fit are noted and left out. */
export async function parseGrid(
  bytes: Uint8Array,
  source: string,
  expected: Expected,
  options: TableOptions,
): Promise<Grid> {
  const sheet = await parseSheet(bytes, source, options);
  const { rows, separator } = sheet;
  if (rows.length === 0) throw new InputError(`${source}: the file is empty`);
  const { header, start } = findHeader(sheet, expected.names, options);
  if (header?.cells.includes(UNCALCULATED)) {
    throw new InputError(`${source}, row ${header.number}: ${spreadsheetFault(UNCALCULATED)}`);
  }

  let body = Array.from({ length: rows.length - start }, (_, i) => start + i);
  const word = body.length > 0 ? summaryWord(rows, body, expected) : undefined;
  if (word) {
    notice(source, options, `left out row ${rows.numbers[body.pop()!]}, a ${quote(word)} row`);
  }
  if (body.length === 0) throw new InputError(`${source}: no rows of data below the header`);
  enforceLimit(source, "rows", body.length);

  // Without a header, a first row that ends in empty cells is no narrower than the rest.
  const width = body.reduce((most, i) => Math.max(most, rows.extents[i]), 0);
  const names = header?.cells.map((cell) => nameOf(String(cell))) ??
    Array.from({ length: Math.min(width, rows.lengths[start]) }, (_, j) => `x${j + 1}`);
  const problems = new Problems();
  const repeats = new Set(header && repeatsOf(header, rows, body));
  if (repeats.size > 0) {
    const [first, ...more] = [...repeats].map((i) => rows.numbers[i]);
    const likewise = more.length > 0 ? ` (likewise in ${firstFew(more)})` : "";
    problems.add(`${source}, row ${first}: the header is repeated${likewise}; remove the repeat`);
    body = body.filter((i) => !repeats.has(i));
  }
  if (hasRowNames(names, rows, body)) names.unshift("");
  body = wholeRows(sheet, body, names, header ? "the header" : "the first row", problems);
  if (body.length === 0) problems.check();

  const cells = ({ index }: Column): ReturnType<Grid["cells"]> => rows.column(index, body);
  const columns = names.map((name, index) => ({ name, index })).filter((column) =>
    column.name !== "" || (column.index < width && cells(column).some((cell) => cell !== ""))
  );
  enforceLimit(source, "cells", body.length * columns.length);
  const rowNumbers = body.map((i) => rows.numbers[i]);
  return {
    source,
    separator,
    columns,
    hasHeader: header !== undefined,
    rowNumbers,
    cells,
    written: cells,
    each: ({ index }, visit) => rows.each(index, body, visit),
    problems,
  };
}

/** Notes a problem with the cell at position `i` of a column. */
export function reportCell(grid: Grid, i: number, column: Column, cause: string): void {
  grid.problems.add(`${grid.source}, row ${grid.rowNumbers[i]}, ${columnTitle(column)}: ${cause}`);
}

/** A column's cells, or undefined once a spreadsheet's error among them is noted. */
export function soundCells(grid: Grid, column: Column): Cell[] | undefined {
  const cells = grid.cells(column);
  const i = cells.findIndex(spreadsheetFault);
  if (i < 0) return cells;
  reportCell(grid, i, column, spreadsheetFault(cells[i])!);
}
