// Reads the feature columns. In a benchmark, the cells decide whether one is numbers or categories.

import type { SourceColumn } from "../schema.ts";
import { commonValues } from "./categories.ts";
import { isNumber, presentValues, tally } from "./cells.ts";
import { type Grid, reportCell, soundCells } from "./grid.ts";
import { columnTitle, firstFew, flagWithList, hint, notice, quote, remedies } from "./messages.ts";
import { columnsNamed, isPersonalName } from "./names.ts";
import { settleNumbers, type Survey, survey } from "./numbers.ts";
import type { Cell, Column, TableOptions } from "./types.ts";

/** A column as numbers, with NaN for a missing one; or as positions in `words`. */
export interface Feature {
  readonly column: Column;
  readonly values: Float64Array;
  /** A text column's distinct cells, the missing ones included. */
  readonly words?: readonly string[];
}

const MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\\.?";
const DATE = new RegExp(
  "^(\\d{1,4}([-/.])\\d\\d?\\2\\d{1,4}(?![\\d.])|(19|20)\\d\\d[-/]\\d\\d$|\\d\\d?:\\d\\d(:\\d\\d|\\s*[ap]m|$)|" +
    `(\\d\\d?[-. ]+)?${MONTH}[-, ]+\\d)`,
  "i",
);
const INFINITE = /^[-+]?(inf(inity)?|∞)$/i;
/** Cells of more words than this, on average, are prose. */
const LONGEST_CATEGORY_WORDS = 8;

/** `12%`, `$5` and `(5)` are quantities, which would lose their order as categories. */
function isDressedNumber(cell: Cell): boolean {
  const bare = String(cell).replace(/[%\p{Sc}]/gu, "").trim().replace(/^\((.*)\)$/, "$1");
  return bare !== String(cell) && isNumber(bare);
}

function reportStrays(
  grid: Grid,
  own: Survey,
  cells: readonly Cell[],
  remedy: (byHand: string) => string,
): void {
  const [i, ...more] = own.strays;
  const [cause, byHand] = INFINITE.test(String(cells[i]))
    ? ["is not finite", "correct it"]
    : isDressedNumber(cells[i])
    ? ["is not a plain number", "save it without the symbol"]
    : ["is not a number", "correct it"];
  const likewise = more.length > 0
    ? ` (likewise in ${firstFew(more.map((k) => grid.rowNumbers[k]))})`
    : "";
  reportCell(grid, i, own.column, `${quote(cells[i])} ${cause}${likewise}; ${remedy(byHand)}`);
}

/** What a column is that has cells other than numbers. */
function kindOf(
  { name }: Column,
  values: ReturnType<typeof tally>["values"],
): "numbers" | "categories" | "dates" | "names" | "free text" {
  const present = presentValues(values);
  const cellsOf = (some: typeof values): number => some.reduce((sum, { count }) => sum + count, 0);
  const half = cellsOf(present) / 2;
  const numbers = present.filter(({ text }) =>
    isNumber(text) || isDressedNumber(text) || INFINITE.test(text)
  );
  if (cellsOf(numbers) >= half || numbers.length > present.length / 2) return "numbers";
  if (cellsOf(present.filter(({ text }) => DATE.test(text))) >= half) return "dates";
  if (isPersonalName(name)) return "names";
  const prose = present.filter(({ text }) => text.split(/\s+/).length > LONGEST_CATEGORY_WORDS);
  return cellsOf(prose) >= half || cellsOf(commonValues(present)) < half
    ? "free text"
    : "categories";
}

function categorical(column: Column, { values, codes }: ReturnType<typeof tally>): Feature {
  return { column, values: codes, words: values.map(({ text }) => text) };
}

/** In a file sorted by its label, a column that counts the rows predicts it perfectly. */
function announceCounter(grid: Grid, { column, values }: Survey, options: TableOptions): void {
  if (values.length < 10 || !values.every((value, i) => value === values[0] + i)) return;
  const flag = flagWithList("--ignore", [column.name]);
  notice(
    grid.source,
    options,
    `${columnTitle(column)} counts the rows, and is a feature` +
      hint(options, ` unless you pass ${flag}`),
  );
}

/** Reads a benchmark's features, and names the columns that cannot be any. */
export function discoverFeatures(
  grid: Grid,
  columns: readonly Column[],
  options: TableOptions,
): { features: Feature[]; leftOut: string[] } {
  const marked = [
    ...options.categorical ?? [],
    ...(options.categories ?? []).map(({ name }) => name),
  ]
    .flatMap((name) => columnsNamed(grid.columns, name));
  const surveys: Survey[] = [];
  const leftOut: string[] = [];
  const features = columns.flatMap((column): Feature[] => {
    const flags = ["--ignore", "--categorical"].map((flag) => flagWithList(flag, [column.name]));
    const own = marked.includes(column) ? undefined : survey(grid, column);
    if (own?.strays.length === 0) {
      if (own.values.every(Number.isNaN)) {
        const remedy = remedies(options, "remove it", flags[0]);
        grid.problems.add(`${grid.source}: ${columnTitle(column)} has no values; ${remedy}`);
        return [];
      }
      announceCounter(grid, own, options);
      surveys.push(own);
      return [own];
    }
    const cells = soundCells(grid, column);
    if (cells === undefined) return [];
    if (own === undefined) return [categorical(column, tally(cells))];
    const counts = tally(cells);
    const kind = kindOf(column, counts.values);
    if (kind === "categories") return [categorical(column, counts)];
    if (kind === "numbers") {
      reportStrays(grid, own, cells, (byHand) => remedies(options, byHand, ...flags));
    } else {
      leftOut.push(column.name);
      notice(
        grid.source,
        options,
        `left out ${columnTitle(column)}, which holds ${kind}` +
          hint(options, " (see --categorical)"),
      );
    }
    return [];
  });
  settleNumbers(grid, surveys, options);
  if (leftOut.length === columns.length) {
    const remedy = remedies(options, "add one", flagWithList("--categorical", leftOut));
    grid.problems.add(`${grid.source}: no column holds numbers or categories; ${remedy}`);
  }
  return { features, leftOut };
}

/** Reads each column as the kind that the benchmark found. Absent and faulty ones give undefined. */
export function readFeatures(
  grid: Grid,
  columns: readonly (Column | undefined)[],
  kinds: readonly SourceColumn[],
  options: TableOptions,
): (Feature | undefined)[] {
  const surveys: Survey[] = [];
  const features = columns.map((column, j) => {
    if (column === undefined) return undefined;
    const own = kinds[j].categories ? undefined : survey(grid, column);
    if (own?.strays.length === 0) {
      surveys.push(own);
      return own;
    }
    const cells = soundCells(grid, column);
    if (cells === undefined) return undefined;
    if (own === undefined) return categorical(column, tally(cells));
    reportStrays(grid, own, cells, (byHand) => byHand);
  });
  settleNumbers(grid, surveys, options);
  return features;
}
