import { isMissing, type Readings, truthOf } from "./cells.ts";
import { type Grid, reportCell } from "./grid.ts";
import { announceMarkers } from "./markers.ts";
import { hint, notice, quote } from "./messages.ts";
import type { Cell, Column, TableOptions } from "./types.ts";
import { readerIn } from "./units.ts";

export type Mark = keyof Readings;

/** Larger values would overflow when squared for the deviation. */
export const LARGEST = 1e100;

/** A column read as numbers, before its decimal mark is settled. */
export interface Survey {
  readonly column: Column;
  /** What its numbers are written with, if anything. */
  readonly unit?: string;
  /** Each cell's only reading, or else that with a point. NaN if it has none. */
  readonly values: Float64Array;
  /** The first cell that shows each mark, or could have either. */
  readonly first: Partial<Record<Mark | "ambiguous", { i: number; cell: Cell }>>;
  /** The positions of the cells that are neither numbers nor missing. */
  readonly strays: readonly number[];
  /** Whether it has yes and no, or true and false, in place of numbers. */
  readonly isTruths: boolean;
  /** Its first cell like `007`. */
  readonly padded?: string;
}

/** 1 or 0 for a word that a column of numbers may hold. A lone letter is not one. */
export function truthNumber(cell: Cell): number | undefined {
  return /^(true|false|yes|no)$/i.test(`${cell}`) ? truthOf(cell) : undefined;
}

/** Reads a column's numbers. A whole column of true and false, or of yes and no, is 1 and 0. */
export function survey(grid: Grid, column: Column, unit?: string): Survey {
  const values = new Float64Array(grid.rowNumbers.length).fill(NaN);
  const first: Survey["first"] = {};
  const [truths, words]: number[][] = [[], []];
  const read = readerIn(unit);
  let numbers = 0;
  let padded: string | undefined;
  grid.each(column, (cell, i) => {
    const { point, comma } = read(cell);
    const [noPoint, noComma] = [Number.isNaN(point), Number.isNaN(comma)];
    if (noPoint && noComma) {
      if (isMissing(cell)) return;
      values[i] = truthNumber(cell) ?? NaN;
      (Number.isNaN(values[i]) ? words : truths).push(i);
      return;
    }
    numbers++;
    values[i] = noPoint ? comma : point;
    if (point !== comma) {
      first[noComma ? "point" : noPoint ? "comma" : "ambiguous"] ??= { i, cell };
    } else if (typeof cell === "string" && cell[0] === "0" && /^0\d+$/.test(cell)) padded ??= cell;
  });
  const isTruths = numbers === 0 && truths.length > 0;
  const strays = isTruths ? words : words.concat(truths).sort((a, b) => a - b);
  return { column, unit, values, first, strays, isTruths, padded };
}

/** The decimal mark of one column: by its own cells, or else by the rest of the file. */
function markOf(grid: Grid, own: Survey, all: readonly Survey[], options: TableOptions): Mark {
  const { column, first: { point, comma, ambiguous } } = own;
  const refuse = ({ i, cell }: { i: number; cell: Cell }, cause: string): Mark => {
    reportCell(grid, i, column, `${quote(cell)} ${cause}`);
    return "point";
  };
  if (options.decimal !== undefined) {
    const other = options.decimal === "point" ? comma : point;
    if (other === undefined) return options.decimal;
    return refuse(other, `is not a number with a decimal ${options.decimal} (--decimal)`);
  }
  if (point !== undefined && comma !== undefined) {
    const [early, late] = point.i < comma.i ? [point, comma] : [comma, point];
    const other = `${quote(early.cell)} in row ${grid.rowNumbers[early.i]}`;
    return refuse(late, `and ${other} differ in their decimal mark; write them alike`);
  }
  if (comma !== undefined) return "comma";
  if (point !== undefined || ambiguous === undefined) return "point";

  // Its cells are all like 1.234 or 1,234. The other columns may tell, or else the separator.
  const seen = (["point", "comma"] as const).filter((mark) => all.some((s) => mark in s.first));
  const hasComma = /[,，]/.test(String(ambiguous.cell));
  const usual = grid.separator === "," ? "point" : grid.separator === ";" ? "comma" : undefined;
  const assumed = usual === "point" || (usual === undefined && !hasComma) ? "point" : undefined;
  const mark = seen.length === 0 ? assumed : seen.length === 1 ? seen[0] : undefined;
  const readings = readerIn(own.unit)(ambiguous.cell);
  if (mark === undefined) {
    // Where other columns show both marks, either flag would be refused for one of them.
    const remedy = seen.length === 0
      ? hint(options, "pass --decimal point or --decimal comma") ||
        "save it with commas between cells"
      : "use one decimal mark in all columns";
    return refuse(ambiguous, `may be ${readings.point} or ${readings.comma}; ${remedy}`);
  }
  if (mark !== usual || (seen.length === 0 && hasComma)) {
    const reading = `${quote(ambiguous.cell)} in ${quote(column.name)} as ${readings[mark]}`;
    notice(grid.source, options, `read ${reading}` + hint(options, " (see --decimal)"));
  }
  return mark;
}

/** Settles each column's decimal mark, and corrects its `values` to it. */
export function settleNumbers(grid: Grid, surveys: readonly Survey[], options: TableOptions): void {
  for (const own of surveys) {
    const { column, values, first } = own;
    if (markOf(grid, own, surveys, options) === "comma" && first.ambiguous) {
      const read = readerIn(own.unit);
      grid.each(column, (cell, i) => values[i] = read(cell).comma);
    }
    announceMarkers(grid, own, options);
    const i = values.findIndex((value) => Math.abs(value) > LARGEST);
    if (i < 0) continue;
    reportCell(
      grid,
      i,
      column,
      `${quote(grid.cells(column)[i])} is beyond the limit of ±${LARGEST}`,
    );
  }
}
