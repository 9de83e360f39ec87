// Text columns: the benchmark fixes their categories, and each category becomes a 0/1 feature.

import { InputError } from "../../errors.ts";
import type { Dataset } from "../../learning/dataset.ts";
import { featureNames, type SourceColumn } from "../schema.ts";
import { keyOf, presenceAmong, presentValues, tally } from "./cells.ts";
import { LIMITS } from "./limits.ts";
import { counted, firstFew, flagWithList, notice, quote, remedies } from "./messages.ts";
import { nameKey } from "./names.ts";
import type { TableOptions } from "./types.ts";

/** A value that the benchmark has only once is rare, and is not shown to users. */
const LEAST_COUNT = 2;
const MOST_CATEGORIES = 50;
const LONGEST_CATEGORY = 200;

/** A column as it was read. With `words`, its cells are positions among them. */
export interface CodedColumn {
  /** Its name in the header. */
  readonly name: string;
  /** The different texts in a column of categories. */
  readonly words?: readonly string[];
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
  return Number(keyOf(a) > keyOf(b)) - Number(keyOf(a) < keyOf(b));
}

/** Each text column's categories: those supplied, or else the benchmark's common values. */
export function fitCategories(
  { source, columns, data }: Coded,
  options: TableOptions,
): SourceColumn[] {
  const fitted = columns.map(({ name, words }, j): SourceColumn => {
    if (words === undefined) return { name };
    const supplied = (options.categories ?? []).filter((given) =>
      nameKey(given.name) === nameKey(name)
    )
      .flatMap(({ categories }) => categories);
    if (supplied.length > 0) {
      return { name, categories: tally(supplied).values.map(({ text }) => text) };
    }
    const values = words.map((text) => ({ text, count: 0 }));
    for (const row of data.rows) values[row[j]].count++;
    // Sorted by spelling, so that the list does not show how frequent each is.
    return {
      name,
      categories: commonValues(presentValues(values)).map(({ text }) => text).sort(byText),
    };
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
  const places = new Map(categories.map((text, place) => [keyOf(text), place]));
  const isPresent = presenceAmong([...categories, ...beside]);
  return (word) => places.get(keyOf(word)) ?? categories.length + Number(!isPresent(word));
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
  const others: string[] = [];
  let offset = 0;
  fitted.forEach(({ name, categories }, j) => {
    if (categories === undefined) data.rows.forEach((row, i) => rows[i][offset] = row[j]);
    else {
      const words = columns[j].words!;
      const places = words.map(placeAmong(categories, words));
      data.rows.forEach((row, i) => rows[i][offset + places[row[j]]] = 1);
      const other = data.rows.filter((row) => places[row[j]] === categories.length);
      if (other.length > 0) {
        const count = other.length === rows.length ? "every cell" : counted(other.length, "cell");
        others.push(`${count} of ${quote(name)} (such as ${quote(words[other[0][j]])})`);
      }
    }
    offset += featureNames([fitted[j]]).length;
  });
  if (others.length > 0) {
    // Columns that match nothing come first: their values are probably spelled another way.
    others.sort((a, b) => Number(b.startsWith("every")) - Number(a.startsWith("every")));
    notice(source, options, `rare or unseen values count as "other": ${firstFew(others)}`);
  }
  return { rows, labels: data.labels };
}
