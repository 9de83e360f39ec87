import type { CellObject, WorkBook } from "@e965/xlsx";
import { InputError } from "../../errors.ts";
import { UNCALCULATED } from "./cells.ts";
import { enforceLimit, HEAD_ROWS, LIMITS } from "./limits.ts";
import { firstFew, hint, notice, quote } from "./messages.ts";
import { plainZip, unpacksWithin } from "./packing.ts";
import { Rows, type Sheet } from "./rows.ts";
import type { Cell, Row, TableOptions } from "./types.ts";

const ZIP_SIGNATURE = "504b0304";
const COMPOUND_FILE_SIGNATURE = "d0cf11e0";

/** Whether the bytes begin like `.xlsx` and `.ods` (zip) or `.xls`, whatever the file's name. */
export function isWorkbook(bytes: Uint8Array): boolean {
  return [ZIP_SIGNATURE, COMPOUND_FILE_SIGNATURE].includes(bytes.subarray(0, 4).toHex());
}

/** The bytes to hand to the parser, unless they are over a limit. */
function withinLimits(bytes: Uint8Array): Uint8Array | undefined {
  if (bytes.length > LIMITS.workbookBytes) return undefined;
  if (bytes.subarray(0, 4).toHex() !== ZIP_SIGNATURE) return bytes;
  return unpacksWithin(bytes, LIMITS.unpackedWorkbookBytes) ? plainZip(bytes) : undefined;
}

async function openWorkbook(bytes: Uint8Array, source: string): Promise<WorkBook> {
  // Loaded here, so that reading CSV does not pay for it.
  const { read } = await import("@e965/xlsx");
  try {
    const sheetRows = LIMITS.rows + HEAD_ROWS + 1;
    const plain = withinLimits(bytes);
    if (plain) return read(plain, { dense: true, cellDates: true, sheetStubs: true, sheetRows });
  } catch (error) {
    throw new InputError(
      /password|encrypt/i.test(String(error))
        ? `${source}: the workbook has a password; save a copy without one`
        : `${source}: a damaged workbook, or a zip archive that is none; unpack it or save it as CSV`,
    );
  }
  throw new InputError(
    `${source}: over the limit for a workbook of ${LIMITS.workbookBytes / 1e6} MB, ` +
      `or ${LIMITS.unpackedWorkbookBytes / 1e6} MB unpacked; save it as CSV`,
  );
}

/** Numbers keep their full precision. Dates and errors become text, so never pass for numbers. */
function cellOf(cell: CellObject | undefined): Cell {
  if (cell?.t === "n" && Number.isFinite(cell.v)) return cell.v as number;
  if (cell?.t === "e") return cell.w ?? "#ERROR";
  if (cell?.v instanceof Date) return cell.v.toJSON() ?? "#DATE";
  return cell?.t === "z" ? "" : String(cell?.v ?? "").trim();
}

function isFilled(cell: CellObject | undefined): boolean {
  return cell !== undefined && (cell.t !== "z" || cell.f !== undefined);
}

/** A row's length without the cells at its end that have a format and nothing else. */
function widthOf(row: readonly CellObject[] | undefined): number {
  return (row?.findLastIndex(isFilled) ?? -1) + 1;
}

/** A cell's value, where a formula's stored result counts only if `hasResults`. */
function valueOf(cell: CellObject | undefined, hasResults: boolean): Cell {
  const isUncalculated = cell?.f !== undefined &&
    (cell.t === "z" || cell.v === undefined || Number.isNaN(cell.v) ||
      (cell.t !== "e" && !hasResults));
  return isUncalculated ? UNCALCULATED : cellOf(cell);
}

/** A sheet is cut off past the limit, which must not pass for its end. */
function refuseCutOff(data: readonly CellObject[][], source: string): void {
  enforceLimit(source, "rows", data.findLastIndex((row) => widthOf(row) > 0) + 1 - HEAD_ROWS);
}

/**
 * A library that writes a formula cannot work it out. It stores no value, or it stores 0 and marks
 * the workbook to be calculated when opened.
 */
function rowsOf(data: readonly CellObject[][], source: string, awaitsCalculation: boolean): Rows {
  const width = data.reduce((most, row) => Math.max(most, widthOf(row)), 0);
  enforceLimit(source, "columns", width);
  refuseCutOff(data, source);
  const hasResults = Array.from(
    { length: width },
    (_, j) => !awaitsCalculation || data.some((row) => row?.[j]?.f !== undefined && row[j].v),
  );
  const rows = new Rows(source);
  data.forEach((row, i) => rows.add(i + 1, hasResults.map((has, j) => valueOf(row?.[j], has))));
  return rows;
}

interface Tab {
  readonly name: string;
  readonly data: CellObject[][];
  readonly size: number;
  readonly hidden: boolean;
}

/** The cells of the sheet that the options name, or else of the largest or first visible one. */
async function openSheet(
  bytes: Uint8Array,
  source: string,
  fallback: "largest" | "first",
  options: TableOptions,
): Promise<{ data: CellObject[][]; awaitsCalculation: boolean }> {
  const book = await openWorkbook(bytes, source);
  const sheets = book.SheetNames.map((name, i): Tab => {
    const data: CellObject[][] = book.Sheets[name]?.["!data"] ?? [];
    const size = data.reduce((sum, row) => sum + widthOf(row), 0);
    return { name, data, size, hidden: Boolean(book.Workbook?.Sheets?.[i]?.Hidden) };
  });
  const names = firstFew(sheets.map(({ name }) => quote(name)));
  const visible = sheets.filter(({ hidden }) => !hidden);
  const wanted = options.sheet;
  const sheet = wanted === undefined
    ? (fallback === "first" ? visible : visible.toSorted((a, b) => b.size - a.size))[0]
    : sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (sheet === undefined && wanted !== undefined) {
    throw new InputError(`${source}: no sheet ${quote(wanted)}; it has ${names}`);
  }
  if (wanted === undefined && visible.some((other) => other !== sheet && other.size > 0)) {
    notice(
      source,
      options,
      `read ${quote(sheet!.name)}, the ${fallback} of ${names}` + hint(options, " (see --sheet)"),
    );
  }
  const { CalcPr } = (book.Workbook ?? {}) as { CalcPr?: { fullCalcOnLoad?: unknown } };
  const awaitsCalculation = /^(1|true)$/.test(String(CalcPr?.fullCalcOnLoad));
  return { data: sheet?.data ?? [], awaitsCalculation };
}

/** The rows of one sheet of an Excel or OpenDocument workbook. */
export async function parseWorkbook(
  bytes: Uint8Array,
  source: string,
  options: TableOptions,
): Promise<Sheet> {
  const { data, awaitsCalculation } = await openSheet(bytes, source, "largest", options);
  return { source, rows: rowsOf(data, source, awaitsCalculation) };
}

/** A sheet's rows, blank ones too, where no row has a say in the choice of sheet or in another row. */
export async function loneSheetRows(
  bytes: Uint8Array,
  source: string,
  options: TableOptions,
): Promise<IteratorObject<Row, undefined>> {
  const { data, awaitsCalculation } = await openSheet(bytes, source, "first", options);
  refuseCutOff(data, source);
  return data.values().map((row = [], i) => ({
    number: i + 1,
    cells: Array.from({ length: widthOf(row) }, (_, j) => valueOf(row[j], !awaitsCalculation)),
  }));
}
