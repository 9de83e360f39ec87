import { InputError } from "../../errors.ts";
import { parseDelimited } from "./delimited.ts";
import { decodeText } from "./encoding.ts";
import { findHeader } from "./header.ts";
import { enforceLimit } from "./limits.ts";
import { counted, notice, quote } from "./messages.ts";
import { nameOf } from "./names.ts";
import type { Cell, Grid, Row, TableOptions } from "./types.ts";
import { isWorkbook, parseWorkbook } from "./workbook.ts";

const SUMMARY = /^((grand )?totals?|sum|average|mean):?$/i;

/** The number of cells up to the last that holds something. */
function extent(cells: readonly Cell[]): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

/** R's `write.table` starts each row with a distinct name, for which the header has no cell. */
function hasRowNames(names: readonly string[], body: readonly Row[]): boolean {
  return body.length > 1 &&
    body.every(({ cells }) => extent(cells) === names.length + 1 && /^\d+$/.test(`${cells[0]}`)) &&
    body.every(({ cells }, i) => Number(cells[0]) === i + 1);
}

/** Reads any supported file as named columns over rows of equal length. */
export async function parseGrid(
  bytes: Uint8Array,
  source: string,
  expectedNames: readonly string[],
  options: TableOptions,
): Promise<Grid> {
  const sheet = isWorkbook(bytes)
    ? await parseWorkbook(bytes, source, options)
    : parseDelimited(decodeText(bytes, source, options), source, options);
  if (sheet.rows.length === 0) throw new InputError(`${source}: the file is empty`);
  const { header, body } = findHeader(sheet, expectedNames, options);

  const rows = [...body];
  const lastStart = String(rows.at(-1)?.cells.find((cell) => cell !== ""));
  if (SUMMARY.test(lastStart)) {
    notice(source, options, `left out row ${rows.pop()!.number}, a ${quote(lastStart)} row`);
  }
  if (rows.length === 0) throw new InputError(`${source}: no rows of data below the header`);
  enforceLimit(source, "rows", rows.length);

  const names = header?.cells.map((cell) => nameOf(String(cell))) ??
    rows[0].cells.slice(0, extent(rows[0].cells)).map((_, j) => `x${j + 1}`);
  if (hasRowNames(names, rows)) names.unshift("");
  // Separators at the end of a line make no cells, in the header or below it.
  const least = extent(names);
  for (const { number, cells } of rows) {
    if (cells.length >= least && extent(cells) <= names.length) continue;
    const [found, wanted] = cells.length < least ? [cells.length, least] : [extent(cells), least];
    throw new InputError(
      `${source}, row ${number}: ${counted(found, "cell")} where the header has ${wanted}; ` +
        (found < wanted
          ? `the row ends before column ${quote(names[found])}`
          : "quote any cell that holds the separator"),
    );
  }
  const isUsed = (index: number): boolean => rows.some(({ cells }) => (cells[index] ?? "") !== "");
  return {
    ...sheet,
    rows: rows.map((row) =>
      row.cells.length >= names.length
        ? row
        : { ...row, cells: names.map((_, j) => row.cells[j] ?? "") }
    ),
    columns: names.map((name, index) => ({ name, index }))
      .filter(({ name, index }) => name !== "" || isUsed(index)),
  };
}
