import { isMissing, readingsOf, truthOf } from "./cells.ts";
import { cellError, quote } from "./messages.ts";
import type { Cell, Column, Grid, TableOptions } from "./types.ts";

/** One spelling for each value, so that `1`, `1.0`, `+1`, `Yes` and `TRUE` are the same. */
function canonical(cell: Cell): Cell {
  const { point, comma } = readingsOf(cell);
  // 1,000 is more likely a label with three decimals than a thousand.
  const number = Math.abs(comma) === 1 || Number.isNaN(point) ? comma : point;
  return truthOf(cell) ?? (Number.isNaN(number) ? String(cell).toLowerCase() : number);
}

/** A column's labels as 0 or 1, with NaN for a missing one. */
export function readLabels(grid: Grid, column: Column, options: TableOptions): Float64Array {
  const positive = canonical(options.positive ?? 1);
  const hint = options.label === undefined ? ", or name another column with --label" : "";
  const seen = new Map<Cell, Cell>();
  return Float64Array.from(grid.rows, (row) => {
    const cell = row.cells[column.index];
    const value = canonical(cell);
    if (value === positive && seen.has(value)) return 1;
    if (value !== positive && isMissing(cell)) return NaN;
    if (seen.has(value)) return 0;

    const refuse = (cause: string): Error =>
      cellError(grid, row, column, `${quote(cell)} ${cause}`);
    const earlier = [...seen.values()].map(quote).join(" and ");
    if (seen.size === 2) throw refuse(`is a third label value, after ${earlier}; use two${hint}`);
    if (options.positive === undefined && ![1, 0, -1].includes(value as number)) {
      throw refuse(
        `is not a label; use 0/1, -1/1, yes/no or true/false, pass --positive for two other values${hint}`,
      );
    }
    if (seen.size === 1 && value !== positive && !seen.has(positive)) {
      const name = quote(options.positive ?? 1);
      throw refuse(`and ${earlier} cannot both be labels, as neither is the positive ${name}`);
    }
    seen.set(value, cell);
    return Number(value === positive);
  });
}
