// Reads the feature columns. In a benchmark, the cells decide whether one is numbers or categories.

import type { SourceColumn } from "../schema.ts";
import { categoriesFlag, commonValues } from "./categories.ts";
import { isNumber, presentValues, type Tally, tally } from "./cells.ts";
import { areDates } from "./dates.ts";
import { type Grid, reportCell, soundCells } from "./grid.ts";
import { markerFlag } from "./markers.ts";
import {
  benchmarkAdvice,
  columnTitle,
  firstFew,
  flagWithList,
  hint,
  notice,
  quote,
  remedies,
} from "./messages.ts";
import { columnsNamed, isPersonalName } from "./names.ts";
import { settleNumbers, type Survey, survey } from "./numbers.ts";
import type { Cell, Column, TableOptions } from "./types.ts";
import { mainUnit, quantityIn, unitFault } from "./units.ts";

/** A column as numbers, with NaN for a missing one; or as positions in `words`. */
export interface Feature {
  readonly column: Column;
  readonly values: Float64Array;
  /** A text column's distinct cells, the missing ones included. */
  readonly words?: readonly string[];
  /** What a column's numbers are written with. */
  readonly unit?: string;
}

const INFINITE = /^[-+]?(inf(inity)?|∞)$/i;
/** Cells of more words than this, on average, are prose. */
const LONGEST_CATEGORY_WORDS = 8;
/** A few values such as `2 years` beside `10+ years` are categories. More are measurements. */
const MOST_BANDS = 20;
/** More different words than this among numbers are no markers of a missing value. */
const MOST_MARKERS = 3;

/** `12%`, `$5` and `(5)` are quantities, which would lose their order as categories. */
function isDressedNumber(cell: Cell): boolean {
  const bare = String(cell).replace(/[%\p{Sc}]/gu, "").trim().replace(/^\((.*)\)$/, "$1");
  return bare !== String(cell) && isNumber(bare);
}

/** Notes the cells that are no numbers. `flags` are further remedies. */
export function reportStrays(
  grid: Grid,
  { column, unit, strays, isTruths }: Survey,
  options: TableOptions,
  { flags = [], advice = "" }: { flags?: readonly string[]; advice?: string } = {},
): void {
  const cells = grid.cells(column);
  const [i, ...more] = strays;
  const [cause, byHand] = isTruths
    ? ["is neither yes nor no", "correct it"]
    : INFINITE.test(String(cells[i]))
    ? ["is not finite", "correct it"]
    : unitFault(cells[i], unit) ??
      (isDressedNumber(cells[i]) || quantityIn(cells[i])
        ? ["is not a plain number", "write the whole column without a unit or symbol"]
        : ["is not a number", "correct it"]);
  const likewise = more.length > 0
    ? ` (likewise in ${firstFew(more.map((k) => grid.rowNumbers[k]))})`
    : "";
  const words = [...new Set(strays.map((k) => String(cells[k])))];
  const areMarkers = words.length <= MOST_MARKERS && !words.some((word) => /\d/.test(word));
  const asGaps = markerFlag(column, words) +
    ((options.missing ?? "error") === "error" ? " with --missing mean" : "");
  const remedy = remedies(options, byHand, ...areMarkers ? [asGaps] : [], ...flags);
  reportCell(grid, i, column, `${quote(cells[i])} ${cause}${likewise}; ${remedy}${advice}`);
}

/** What a column is that has cells other than plain numbers. */
function kindOf(
  { name }: Column,
  present: readonly Tally[],
): { kind: "numbers" | "categories" | "dates" | "names" | "free text"; unit?: string } {
  const cellsOf = (some: readonly Tally[]): number =>
    some.reduce((sum, { count }) => sum + count, 0);
  const half = cellsOf(present) / 2;
  const numbers = present.filter(({ text }) =>
    isNumber(text) || isDressedNumber(text) || INFINITE.test(text)
  );
  const { unit, isSole } = mainUnit(present) ?? {};
  if (cellsOf(numbers) >= half || numbers.length > present.length / 2) {
    return { kind: "numbers", unit };
  }
  if (areDates(present)) return { kind: "dates" };
  if (isPersonalName(name)) return { kind: "names" };
  const prose = present.filter(({ text }) => text.split(/\s+/).length > LONGEST_CATEGORY_WORDS);
  const isFree = cellsOf(prose) >= half || cellsOf(commonValues(present)) < half;
  if (unit && (isSole || isFree || present.length > MOST_BANDS)) return { kind: "numbers", unit };
  return { kind: isFree ? "free text" : "categories" };
}

/** Keeps every spelling, as only the categories decide which of them are one. */
function categorical(column: Column, cells: readonly Cell[]): Feature {
  const { values, codes } = tally(cells, String);
  return { column, values: codes, words: values.map(({ text }) => text) };
}

function announceForm(grid: Grid, { column, unit, padded }: Survey, options: TableOptions): void {
  const flag = flagWithList("--categorical", [column.name]);
  const tell = (text: string): void =>
    notice(
      grid.source,
      options,
      `read ${columnTitle(column)} as ${text}` + hint(options, `; if they are codes, pass ${flag}`),
    );
  if (unit !== undefined) tell(`numbers in ${unit}`);
  else if (padded !== undefined) tell(`quantities, although ${quote(padded)} has a leading zero`);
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
    let own = marked.includes(column) ? undefined : survey(grid, column);
    if (own === undefined || own.strays.length > 0) {
      const cells = soundCells(grid, column);
      if (cells === undefined) return [];
      if (own === undefined) return [categorical(column, cells)];
      const { kind, unit } = kindOf(column, presentValues(tally(cells).values));
      if (kind === "categories") return [categorical(column, cells)];
      if (kind !== "numbers") {
        leftOut.push(column.name);
        const advice = hint(options, " (see --categorical)");
        notice(
          grid.source,
          options,
          `left out ${columnTitle(column)}, which holds ${kind}${advice}`,
        );
        return [];
      }
      if (unit !== undefined) own = survey(grid, column, unit);
    }
    if (own.strays.length > 0) reportStrays(grid, own, options, { flags });
    else if (own.values.every(Number.isNaN)) {
      const remedy = remedies(options, "remove it", flags[0]);
      grid.problems.add(`${grid.source}: ${columnTitle(column)} has no values; ${remedy}`);
    } else {
      announceCounter(grid, own, options);
      announceForm(grid, own, options);
      surveys.push(own);
      return [own];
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

/** How to keep a further answer, in a column that the benchmark has as yes and no or with a unit. */
function asCategories(own: Survey, cells: readonly Cell[], options: TableOptions): string {
  if (!own.isTruths && own.unit === undefined) return "";
  const answers = presentValues(tally(cells).values).map(({ text }) => text);
  if (answers.length > MOST_BANDS) return "";
  const flag = own.isTruths
    ? categoriesFlag(own.column.name, answers)
    : flagWithList("--categorical", [own.column.name]);
  return benchmarkAdvice(options, "to make it a category", flag);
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
    const own = kinds[j].categories ? undefined : survey(grid, column, kinds[j].unit);
    if (own?.strays.length === 0) {
      surveys.push(own);
      return own;
    }
    const cells = soundCells(grid, column);
    if (cells === undefined) return undefined;
    if (own === undefined) return categorical(column, cells);
    reportStrays(grid, own, options, {
      advice: asCategories(own, cells, options),
    });
  });
  settleNumbers(grid, surveys, options);
  return features;
}
