// All that is done before there is a schema: the format, the header and the limits.

import { InputError } from "../../../errors.ts";
import { isValue, spreadsheetFault, UNCALCULATED } from "../cells.ts";
import { enforceLimit, LIMITS } from "../limits.ts";
import { hint, quote, remedies } from "../messages.ts";
import { nameOf } from "../names.ts";
import { gunzip, isGzip } from "../packing.ts";
import { extent } from "../rows.ts";
import { bytesOf, type TableSource } from "../source.ts";
import type { Cell, Row, TableOptions } from "../types.ts";
import { isWorkbook, loneSheetRows } from "../workbook.ts";
import { type Cut, cutText } from "./lines.ts";
import { Remarks } from "./remarks.ts";

/** How to read a file under a privacy budget. */
export interface ApartOptions extends TableOptions {
  /**
   * The most rows that the file may have: 100,000 by default, and at most 1,000,000. A schema's
   * size is checked against this, because the true count must not decide a refusal.
   */
  readonly maxRows?: number;
}

export const DEFAULT_MAX_ROWS = 100_000;
/** A longer cell is cut short, which bounds the work that a schema can ask for on one row. */
export const LONGEST_CELL = 500;
/** No line that is kept holds this character. */
const JOINT = "\0";

/** A file as rows of cells, none of which has had a say in another. */
export interface Opened {
  readonly source: string;
  readonly separator?: string;
  /** The names, up to the last that is not empty. */
  readonly header?: { readonly number: number; readonly names: readonly string[] };
  /** The rows that are not blank, with those already dropped. */
  readonly count: number;
  rows(): Iterable<Row>;
}

async function cutWorkbook(bytes: Uint8Array, source: string, options: TableOptions): Promise<Cut> {
  const body = await loneSheetRows(bytes, source, options);
  const { headerRow } = options;
  if (headerRow === 0) return { body };
  const isHeader = ({ number, cells }: Row): boolean =>
    headerRow === undefined ? extent(cells) > 0 : number === headerRow;
  let header = body.next().value;
  while (header && !isHeader(header)) header = body.next().value;
  return { header, body };
}

/** Without a header the first bytes are a row's, so the name must tell what kind of file it is. */
async function cutFile(
  { name, bytes: packed }: Exclude<TableSource, string>,
  remarks: Remarks,
  options: TableOptions,
): Promise<Cut> {
  if (packed.length > LIMITS.bytes) {
    throw new InputError(`${name}: larger than the limit of ${LIMITS.bytes / 1e6} MB`);
  }
  const byName = options.headerRow === 0;
  const bytes = (byName ? /\.gz$/i.test(name) : isGzip(packed)) ? gunzip(packed, name) : packed;
  const isSheet = byName ? /\.(xls[xmb]?|ods)(\.gz)?$/i.test(name) : isWorkbook(bytes);
  if (!isSheet) return cutText({ name, bytes }, remarks, options);
  // The workbook's parser would take text too, and guess its format from all of it.
  if (!isWorkbook(bytes)) {
    throw new InputError(`${name}: not a workbook; name it .csv if it is text`);
  }
  return await cutWorkbook(bytes, name, options);
}

/** A sample must not pass for names, which a server can ask about without spending the budget. */
function namesIn(header: Row | undefined, source: string, options: TableOptions): string[] {
  const { headerRow } = options;
  if (header === undefined || extent(header.cells) === 0) {
    const what = headerRow === undefined ? "the file" : `row ${headerRow} (--header-row)`;
    throw new InputError(`${source}: ${what} is empty`);
  }
  const { number, cells } = header;
  const refuse = (cause: string): never => {
    throw new InputError(`${source}, row ${number}: ${cause}`);
  };
  enforceLimit(source, "columns", extent(cells));
  if (cells.includes(UNCALCULATED)) refuse(spreadsheetFault(UNCALCULATED)!);
  const value = cells.find(isValue);
  if (value !== undefined && headerRow === undefined) {
    refuse(
      `${quote(value)} looks like data, and under a privacy budget the header is not guessed; ` +
        remedies(options, "add one", "--header-row 0 for none", "--header-row N for row N"),
    );
  }
  const names = cells.map((cell) => nameOf(String(cell)));
  if (names.filter(Boolean).length < 2) {
    refuse(
      "a header needs a label and at least one feature; " +
        remedies(options, "remove any title", "--header-row N", "--separator"),
    );
  }
  return names.slice(0, extent(names));
}

function shortened(cell: Cell): Cell {
  const isLong = typeof cell === "string" && cell.length > LONGEST_CELL;
  return isLong ? `${cell.slice(0, LONGEST_CELL)}…` : cell;
}

/** Reads a file into cells. Of its rows, only their size and number can make this throw. */
export async function openRows(table: TableSource, options: ApartOptions): Promise<Opened> {
  const { maxRows = DEFAULT_MAX_ROWS } = options;
  const most = LIMITS.rows.toLocaleString("en");
  if (!Number.isInteger(maxRows) || maxRows < 1 || maxRows > LIMITS.rows) {
    throw new InputError(`the limit of rows must be a whole number from 1 to ${most}`);
  }
  const file = await bytesOf(table);
  const [source, remarks] = [file.name, new Remarks()];
  const { header, body, separator } = await cutFile(file, remarks, options);
  const names = options.headerRow === 0 ? undefined : namesIn(header, source, options);

  const numbers: number[] = [];
  // A string for each cell would take ten times the file's size.
  const packed: (string | readonly Cell[])[] = [];
  let area = 0;
  const checkCount = (): void => {
    const count = packed.length + remarks.dropped;
    if (count <= maxRows) return;
    enforceLimit(source, "rows", count);
    throw new InputError(
      `${source}: more than ${maxRows.toLocaleString("en")} rows, the limit under a privacy ` +
        `budget${hint(options, `; pass --max-rows with a round number, up to ${most}`)}`,
    );
  };
  for (const { number, cells } of body) {
    const filled = extent(cells);
    if (filled > LIMITS.columns) {
      remarks.drop(number, "wide", () => `more than ${LIMITS.columns} cells`);
    } else if (filled > 0) {
      const kept = cells.slice(0, LIMITS.columns).map(shortened);
      numbers.push(number);
      packed.push(separator === undefined ? kept : kept.join(JOINT));
      enforceLimit(source, "cells", area += filled);
    }
    checkCount();
  }
  checkCount();
  remarks.announce(source, options);
  return {
    source,
    separator,
    header: names && { number: header!.number, names },
    count: packed.length + remarks.dropped,
    rows: () =>
      packed.values().map((row, i) => ({
        number: numbers[i],
        cells: typeof row === "string" ? row.split(JOINT) : row,
      })),
  };
}
