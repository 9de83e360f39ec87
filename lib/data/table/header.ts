import { InputError } from "../../errors.ts";
import { isMissing, isValue } from "./cells.ts";
import { HEAD_ROWS } from "./limits.ts";
import { firstFew, notice } from "./messages.ts";
import { nameKey } from "./names.ts";
import type { Row, Sheet, TableOptions } from "./types.ts";

/** A sheet without its titles and units. */
export interface Layout {
  readonly header?: Row;
  readonly body: readonly Row[];
}

/** The first row that has values in most of the places where a typical data row has them. */
function firstSolidRow(head: readonly Row[]): number {
  const counts = head.map(({ cells }) => cells.filter(isValue).length);
  const typical = counts.filter(Boolean).sort((a, b) => a - b);
  const least = (typical[Math.floor(typical.length / 2)] ?? 0) / 2;
  return counts.findIndex((count) => count > least);
}

/** How much a row looks like the names: distinct words that are not units, and known ones above all. */
function headerScore({ cells }: Row, expected: ReadonlySet<string>): number {
  const words = cells.map(String).filter((cell) => !isMissing(cell) && !/^[([].*[)\]]$/.test(cell));
  const keys = new Set(words.filter((word) => !isValue(word)).map(nameKey));
  return keys.size + cells.length * keys.intersection(expected).size;
}

/** A row below the names that cannot be a sample, not even one with gaps. */
function isUnits({ cells }: Row): boolean {
  return !cells.some(isValue) && cells.some((cell) => cell === "-" || !isMissing(cell));
}

/** Finds the row of names among titles, group names and units. `expected` are names to look for. */
export function findHeader(
  { source, rows }: Sheet,
  expected: readonly string[],
  options: TableOptions,
): Layout {
  if (options.headerRow === 0) return { body: rows };
  const head = rows.slice(0, HEAD_ROWS + 1);
  const solid = firstSolidRow(head);
  let at = rows.findIndex((row) => row.number === options.headerRow);
  if (options.headerRow === undefined) {
    if (solid === 0) {
      throw new InputError(
        `${source}, row ${rows[0].number}: numbers where column names should be; add a header, ` +
          "or pass its row to --header-row (0 for none)",
      );
    }
    const keys = new Set(expected.map(nameKey));
    const scores = head.slice(0, Math.max(solid, 1)).map((row) => headerScore(row, keys));
    at = scores.lastIndexOf(Math.max(...scores));
  } else if (at < 0) {
    throw new InputError(`${source}: row ${options.headerRow} (--header-row) is empty`);
  }
  let start = at + 1;
  while (start < solid && isUnits(rows[start])) start++;
  const skipped = rows.slice(0, start).filter((_, i) => i !== at).map((row) => row.number);
  if (skipped.length > 0) {
    const which = `${skipped.length > 1 ? "rows" : "row"} ${firstFew(skipped)}`;
    notice(source, options, `took the names from row ${rows[at].number} and skipped ${which}`);
  }
  return { header: rows[at], body: rows.slice(start) };
}
