import { isMissing, isValue, type Readings, readingsOf, truthOf } from "./cells.ts";
import { cellError, notice, quote } from "./messages.ts";
import type { Cell, Column, Grid, TableOptions } from "./types.ts";

type Mark = keyof Readings;

/** Larger values would overflow when squared for the deviation. */
const LARGEST = 1e100;

/** A column read both ways, with the first row that shows each mark or could have either. */
interface Survey {
  readonly column: Column;
  readonly values: Readonly<Record<Mark, Float64Array>>;
  readonly firstRow: Partial<Record<Mark | "ambiguous", number>>;
}

function whyNoNumber(grid: Grid, { index }: Column, cell: Cell): string {
  if (/^[-+]?(inf(inity)?|∞)$/i.test(String(cell))) return "is not finite";
  if (/^#.*[!?]$/.test(String(cell))) return "is a spreadsheet error, not a number";
  if (/[%\p{Sc}]/u.test(String(cell))) return "is not a plain number; save it without the symbol";
  return grid.rows.some(({ cells }) => isValue(cells[index]))
    ? "is not a number"
    : "is not a number; encode this text column as numbers, or leave it out with --ignore";
}

function survey(grid: Grid, column: Column): Survey {
  const cells = grid.rows.map((row) => row.cells[column.index]);
  const isTruth = cells.every((cell) =>
    isMissing(cell) || /^(true|false|yes|no)$/i.test(`${cell}`)
  );
  const values = { point: new Float64Array(cells.length), comma: new Float64Array(cells.length) };
  const firstRow: Survey["firstRow"] = {};
  cells.forEach((cell, i) => {
    const { point, comma } = readingsOf(isTruth ? truthOf(cell) ?? cell : cell);
    [values.point[i], values.comma[i]] = [point, comma];
    if (point === comma) return;
    const [noPoint, noComma] = [Number.isNaN(point), Number.isNaN(comma)];
    if (!noPoint || !noComma) firstRow[noComma ? "point" : noPoint ? "comma" : "ambiguous"] ??= i;
    else if (!isMissing(cell)) {
      const cause = `${quote(cell)} ${whyNoNumber(grid, column, cell)}`;
      throw cellError(grid, grid.rows[i], column, cause);
    }
  });
  return { column, values, firstRow };
}

/** The decimal mark of one column: by its own cells, or else by the rest of the file. */
function markOf(grid: Grid, own: Survey, all: readonly Survey[], options: TableOptions): Mark {
  const { column, firstRow: { point, comma, ambiguous } } = own;
  const shown = (i: number): string => quote(grid.rows[i].cells[column.index]);
  const refuse = (i: number, cause: string): Error =>
    cellError(grid, grid.rows[i], column, `${shown(i)} ${cause}`);
  if (options.decimal !== undefined) {
    const other = options.decimal === "point" ? comma : point;
    if (other === undefined) return options.decimal;
    throw refuse(other, `is not a number with a decimal ${options.decimal} (--decimal)`);
  }
  if (point !== undefined && comma !== undefined) {
    const [early, late] = [Math.min(point, comma), Math.max(point, comma)];
    throw refuse(
      late,
      `and ${shown(early)} in row ${grid.rows[early].number} differ in their decimal mark`,
    );
  }
  if (comma !== undefined) return "comma";
  if (point !== undefined || ambiguous === undefined) return "point";

  // Its cells are all like 1.234 or 1,234. The other columns may tell, or else the separator.
  const seen = (["point", "comma"] as const).filter((mark) => all.some((s) => mark in s.firstRow));
  const hasComma = /[,，]/.test(shown(ambiguous));
  const usual = grid.separator === "," ? "point" : grid.separator === ";" ? "comma" : undefined;
  const assumed = usual === "point" || (usual === undefined && !hasComma) ? "point" : undefined;
  const mark = seen.length === 0 ? assumed : seen.length === 1 ? seen[0] : undefined;
  if (mark === undefined) {
    const both = `${own.values.point[ambiguous]} or ${own.values.comma[ambiguous]}`;
    throw refuse(ambiguous, `may be ${both}; pass --decimal point or --decimal comma`);
  }
  if (mark !== usual || (seen.length === 0 && hasComma)) {
    const reading = `${shown(ambiguous)} in ${quote(column.name)} as ${
      own.values[mark][ambiguous]
    }`;
    notice(grid.source, options, `read ${reading} (see --decimal)`);
  }
  return mark;
}

/** The numbers in each column, with NaN for a missing cell. Anything else is an error. */
export function readNumbers(
  grid: Grid,
  columns: readonly Column[],
  options: TableOptions,
): Float64Array[] {
  const surveys = columns.map((column) => survey(grid, column));
  return surveys.map((own) => {
    const values = own.values[markOf(grid, own, surveys, options)];
    const row = grid.rows[values.findIndex((value) => Math.abs(value) > LARGEST)];
    if (row === undefined) return values;
    const cause = `${quote(row.cells[own.column.index])} is beyond the limit of ±${LARGEST}`;
    throw cellError(grid, row, own.column, cause);
  });
}
