// Text columns: the benchmark fixes their categories, and each category becomes a 0/1 feature.

import { InputError } from "../../errors.ts";
import type { Dataset } from "../../learning/dataset.ts";
import { featureNames, type SourceColumn } from "../schema.ts";
import { keyOf, presenceAmong, presentValues, type Tally, tally } from "./cells.ts";
import { LIMITS } from "./limits.ts";
import {
  benchmarkAdvice,
  counted,
  emptyColumn,
  firstFew,
  flagWith,
  flagWithList,
  hint,
  listOf,
  notice,
  quote,
  remedies,
  spellingAdvice,
} from "./messages.ts";
import { nameKey } from "./names.ts";
import { byCode, distinctNames, finderAmong, hasLookalikes, mergesIn } from "./spellings.ts";
import type { TableOptions } from "./types.ts";

/** A value that the benchmark has only once is rare, and is not shown to users. */
const LEAST_COUNT = 2;
const MOST_CATEGORIES = 50;
const LONGEST_CATEGORY = 200;
/** Where this share of a column is "other", a list of its categories is worth advising. */
const NOTABLE_SHARE = 0.02;
const ANY_CATEGORIES = "--categories COLUMN=VALUE,...";

/** A column as it was read. With `words`, its cells are positions among them. */
export interface CodedColumn {
  /** Its name in the header. */
  readonly name: string;
  /** The different texts in a column of categories. */
  readonly words?: readonly string[];
  /** What a column's numbers are written with, such as `%` or `kg`. */
  readonly unit?: string;
}

/** Rows with one number for each column. They can be dealt out before any category is fixed. */
export interface Coded {
  /** What messages call the rows. */
  readonly source: string;
  /** The columns, in the order of each row. */
  readonly columns: readonly CodedColumn[];
  /** The rows and their labels. */
  readonly data: Dataset;
}

/** The values that are frequent enough to be categories. */
export function commonValues<T extends { text: string; count: number }>(values: readonly T[]): T[] {
  return values.filter(({ text, count }) => count >= LEAST_COUNT && text.length <= LONGEST_CATEGORY)
    .sort((a, b) => b.count - a.count || byText(a.text, b.text)).slice(0, MOST_CATEGORIES);
}

function byText(a: string, b: string): number {
  const [first, second] = keyOf(a) === keyOf(b) ? [a, b] : [keyOf(a), keyOf(b)];
  return Number(first > second) - Number(first < second);
}

/** The flag that lists a column's categories. */
export function categoriesFlag(name: string, categories: readonly string[]): string {
  return flagWith("--categories", `${name}=${listOf(categories)}`);
}

/** The words of column `j`, and how often these rows have each. */
function spellingsIn({ rows }: Dataset, j: number, words: readonly string[]): Tally[] {
  const values = words.map((text, first) => ({ text, key: text, first, count: 0 }));
  for (const row of rows) values[row[j]].count++;
  return values;
}

/** Each text column's categories: those supplied, or else the benchmark's common values. */
export function fitCategories(
  { source, columns, data }: Coded,
  options: TableOptions,
): SourceColumn[] {
  const fitted = columns.map(({ name, words, unit }, j): SourceColumn => {
    if (words === undefined) return { name, ...unit !== undefined && { unit } };
    const supplied = (options.categories ?? []).filter((given) =>
      nameKey(given.name) === nameKey(name)
    )
      .flatMap(({ categories }) => categories);
    if (supplied.length > 0) return { name, categories: distinctNames(supplied) };
    const values = byCode(spellingsIn(data, j, words));
    // Sorted by spelling, so that the list does not show how frequent each is.
    const categories = commonValues(presentValues(values)).map(({ text }) => text).sort(byText);
    const twin = categories.findIndex((text, k) =>
      k > 0 && keyOf(text) === keyOf(categories[k - 1])
    );
    if (twin > 0) {
      const pair = categories.slice(twin - 1, twin + 1).map(quote).join(" and ");
      const advice = hint(options, "; if they are one, list just one in --categories");
      notice(source, options, `in ${quote(name)}, codes like ${pair} are two categories${advice}`);
    }
    return { name, categories };
  });
  const { length } = featureNames(fitted);
  if (length <= LIMITS.columns) return fitted;
  const widest = fitted.toSorted((a, b) => featureNames([b]).length - featureNames([a]).length);
  let excess = length - LIMITS.columns;
  const spare = widest.filter((column) =>
    (excess -= featureNames([column]).length) > -featureNames([column]).length
  );
  const flag = flagWithList("--ignore", spare.map(({ name }) => name));
  throw new InputError(
    `${source}: its categories make ${length} features, above the limit of ` +
      `${LIMITS.columns.toLocaleString("en")}; ${remedies(options, "remove some columns", flag)}`,
  );
}

/**
 * Gives a word its place among a column's features: a category, then "other", then "missing".
 * `beside` are further words of the column, which may show that one like `none` is a value.
 */
export function placeAmong(
  categories: readonly string[],
  beside: readonly string[] = [],
): (word: string) => number {
  const find = finderAmong(categories);
  const isPresent = presenceAmong([...categories, ...beside]);
  return (word) => find(word) ?? categories.length + Number(!isPresent(word));
}

/** Each word's place. Whether it is missing goes by its first spelling, so `na` follows `NA`. */
function placesOf(words: readonly string[], categories: readonly string[]): number[] {
  const { values, codes } = tally(words);
  const firsts = values.map(({ text }) => text);
  const placeOf = placeAmong(categories, firsts);
  return (hasLookalikes(categories) ? words : Array.from(codes, (code) => firsts[code]))
    .map((word) => placeOf(word));
}

/** Tells of a column that is empty, and of spellings that became one category. */
function announceSpellings(
  source: string,
  { name, categories }: { readonly name: string; readonly categories: readonly string[] },
  present: readonly Tally[],
  options: TableOptions,
): void {
  if (present.length === 0) return notice(source, options, emptyColumn({ name }));
  const merges = mergesIn(present.map(({ text }) => text), categories);
  if (merges === undefined) return;
  const flag = categoriesFlag(name, merges.apart);
  notice(
    source,
    options,
    `in ${quote(name)}, read ${merges.text}` + hint(options, `; to keep them apart, pass ${flag}`),
  );
}

/** The rows with a 0/1 feature for each category. A notice counts the cells that are "other". */
export function encodeCategories(
  { source, columns, data }: Coded,
  fitted: readonly SourceColumn[],
  options: TableOptions,
): Dataset {
  if (fitted.every(({ categories }) => categories === undefined)) return data;
  const width = featureNames(fitted).length;
  if (width * data.rows.length > LIMITS.encodedCells) {
    throw new InputError(
      `${source}: with its categories it has ${width} features, for which the limit is ` +
        `${Math.floor(LIMITS.encodedCells / width).toLocaleString("en")} rows; use a part of it`,
    );
  }
  const zeros = new Array<number>(width).fill(0);
  const rows = data.rows.map(() => zeros.slice());
  const [others, lists]: string[][] = [[], []];
  let offset = 0;
  fitted.forEach(({ name, categories }, j) => {
    if (categories === undefined) data.rows.forEach((row, i) => rows[i][offset] = row[j]);
    else {
      const words = columns[j].words!;
      const places = placesOf(words, categories);
      data.rows.forEach((row, i) => rows[i][offset + places[row[j]]] = 1);
      const present = spellingsIn(data, j, words)
        .filter(({ count }, k) => count > 0 && places[k] <= categories.length);
      if (rows.length > 0) announceSpellings(source, { name, categories }, present, options);
      const other = present.filter(({ first }) => places[first] === categories.length);
      const cells = other.reduce((sum, { count }) => sum + count, 0);
      const common = commonValues(byCode(other)).map(({ text }) => text).sort(byText);
      const all = [...categories, ...common];
      const flag = all.length > MOST_CATEGORIES ? "" : categoriesFlag(name, all);
      const named = `${quote(name)} (such as ${quote(other[0]?.text ?? "")})`;
      if (cells > 0 && cells === rows.length) {
        const advice = spellingAdvice(categories) +
          benchmarkAdvice(options, "to tell new ones apart", flag || ANY_CATEGORIES);
        notice(
          source,
          options,
          `every cell of ${named} counts as "other", so it tells nothing${advice}`,
        );
      } else if (cells > 0) {
        others.push(`${counted(cells, "cell")} of ${named}`);
        if (common.length > 0 && cells >= NOTABLE_SHARE * rows.length) lists.push(flag);
      }
    }
    offset += featureNames([fitted[j]]).length;
  });
  if (others.length > 0) {
    const flags = lists.filter(Boolean).slice(0, 3).join(" ") || ANY_CATEGORIES;
    const advice = lists.length > 0 ? benchmarkAdvice(options, "to tell them apart", flags) : "";
    notice(source, options, `rare or unseen values count as "other": ${firstFew(others)}${advice}`);
  }
  return { rows, labels: data.labels };
}
