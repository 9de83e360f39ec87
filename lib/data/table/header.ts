import { InputError } from "../../errors.ts";
import { median } from "../../learning/vectors.ts";
import { isMissing, isNumber, isValue } from "./cells.ts";
import { HEAD_ROWS } from "./limits.ts";
import { firstFew, hint, notice } from "./messages.ts";
import { nameKey } from "./names.ts";
import { extent, type Sheet } from "./rows.ts";
import type { Cell, Row, TableOptions } from "./types.ts";

/** Where a sheet's names and data are, among its titles and units. */
export interface Layout {
  readonly header?: Row;
  /** The position of the first row of data. */
  readonly start: number;
}

function isWord(cell: Cell): boolean {
  return !isMissing(cell) && !isValue(cell);
}

/** The first row that has values in most of the places where a typical data row has them. */
function firstRowOfNumbers(head: readonly Row[]): number {
  const counts = head.map(({ cells }) => cells.filter(isValue).length);
  const typical = counts.filter(Boolean).sort((a, b) => a - b);
  const least = (typical[Math.floor(typical.length / 2)] ?? 0) / 2;
  return counts.findIndex((count) => count > least);
}

/** The first row that is mostly made of values, and of words that recur in their columns. */
function firstRowOfCategories(head: readonly Row[]): number {
  const lines = head.map(({ cells }) => cells.join().toLowerCase());
  return head.findIndex(({ cells }, i) => {
    // A copy of the header further down does not make its names categories.
    const below = head.filter((_, k) => k > i && lines[k] !== lines[i]);
    const recurs = (cell: Cell, j: number): boolean => below.some((row) => row.cells[j] === cell);
    const recurring = cells.filter((cell, j) => isWord(cell) && recurs(cell, j)).length;
    const novel = cells.filter(isWord).length - recurring;
    return recurring > 0 && recurring + cells.filter(isValue).length > novel;
  });
}

/** The position of the first row that is surely data. */
function firstSample(head: readonly Row[], width: number): number {
  const [numbers, categories] = [firstRowOfNumbers(head), firstRowOfCategories(head)];
  const hasNumbers = head.filter(({ cells }) => cells.some(isValue)).length >= head.length / 2;
  if (numbers >= 0 && (hasNumbers || categories < 0)) {
    return categories < 0 ? numbers : Math.min(numbers, categories);
  }
  // In a table of words, nothing tells a sample from a second row of names.
  const full = head.findIndex(({ cells }) => extent(cells) >= width);
  return categories === 0 ? 0 : Math.max(full, 0) + 1;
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

/** Some collections begin a file with its numbers of rows and of features. */
function startsWithCounts({ rows }: Sheet, head: readonly Row[], width: number): boolean {
  const [{ cells }] = head;
  const [count, features] = cells.map(Number);
  if (!Number.isInteger(count) || (features !== width && features !== width - 1)) return false;
  const isLikeData = extent(cells) === width && cells.slice(0, -1).every(isValue);
  return count === rows.length - 1 ? !isLikeData : cells.length === 2 && width > 2;
}

/** Whether a first row of numbers is names after all: 0, 1, 2, ..., or years beside a word. */
function isNumericHeader(
  [{ cells }, ...below]: readonly Row[],
  expected: ReadonlySet<string>,
): boolean {
  const topsNumbers = (j: number): boolean =>
    below.some((row) => isValue(row.cells[j] ?? "")) &&
    !below.some((row) => isWord(row.cells[j] ?? ""));
  const counts = cells.slice(cells[0] === "" ? 1 : 0);
  return (counts.length > 2 && counts.every((cell, j) => String(cell) === String(j))) ||
    cells.some((cell, j) => isWord(cell) && (topsNumbers(j) || expected.has(nameKey(`${cell}`))));
}

/** Finds the row of names among titles, group names and units. `expected` are names to look for. */
export function findHeader(
  sheet: Sheet,
  expected: readonly string[],
  options: TableOptions,
): Layout {
  const { source, rows } = sheet;
  const head = Array.from({ length: Math.min(rows.length, HEAD_ROWS + 1) }, (_, i) => rows.at(i));
  const width = Math.ceil(median(head.map(({ cells }) => extent(cells))));
  if (!options.headerRow && startsWithCounts(sheet, head, width)) {
    const isNamed = options.headerRow === undefined &&
      head[1]?.cells.every((cell) => !isNumber(cell));
    const names = isNamed ? "" : ", and named the columns x1, x2, ...";
    notice(source, options, `skipped row ${head[0].number}, a line of counts${names}`);
    return isNamed ? { header: head[1], start: 2 } : { start: 1 };
  }
  if (options.headerRow === 0) return { start: 0 };

  const solid = firstSample(head, width);
  const keys = new Set(expected.map(nameKey));
  let at = rows.numbers.indexOf(options.headerRow ?? NaN);
  if (options.headerRow !== undefined) {
    if (at < 0) throw new InputError(`${source}: row ${options.headerRow} (--header-row) is empty`);
  } else if (solid === 0) {
    const isHeader = isNumericHeader(head, keys);
    const { number } = head[0];
    notice(
      source,
      options,
      isHeader
        ? `took row ${number} as names, although it looks like data` +
          hint(options, " (if it is, pass --header-row 0)")
        : "no header, so the columns are x1, x2, ..." +
          hint(options, ` (if row ${number} is one, pass --header-row ${number})`),
    );
    return isHeader ? { header: head[0], start: 1 } : { start: 0 };
  } else {
    const scores = head.slice(0, solid).map((row) => headerScore(row, keys));
    at = scores.lastIndexOf(Math.max(...scores));
  }
  let start = at + 1;
  while (start < Math.min(solid, head.length) && isUnits(head[start])) start++;
  const skipped = rows.numbers.slice(0, start).filter((_, i) => i !== at);
  if (skipped.length > 0) {
    const which = `${skipped.length > 1 ? "rows" : "row"} ${firstFew(skipped)}`;
    notice(source, options, `took the names from row ${rows.numbers[at]} and skipped ${which}`);
  }
  return { header: rows.at(at), start };
}
