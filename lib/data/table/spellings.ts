// Which cells are one category or class. Case and `1.0` for `1` make no difference, but the zeros
// of a code do, and so does whatever tells two listed names apart.

import { isNumber, keyOf, type Tally, tally } from "./cells.ts";
import { firstFew, quote } from "./messages.ts";
import type { Cell } from "./types.ts";

/** A text as it is written, but for its blanks and the form of its characters. */
function exactKey(cell: Cell): string {
  return String(cell).normalize("NFKC").replace(/\s+/g, " ").trim();
}

/** Like `keyOf`, except that `0420` is not `420`, nor `250.10` `250.1`, nor `1E3` `1000`. */
export function codeKey(cell: Cell): string {
  const [key, text] = [keyOf(cell), exactKey(cell).toLowerCase().replace(",", ".")];
  const isCode = /^[-+]?0\d|\.\d*[1-9]0+$|e/.test(text);
  return isCode && isNumber(cell) ? text : key;
}

/** The names in a list that someone gave, each once. */
export function distinctNames(names: readonly string[]): string[] {
  return tally(names, exactKey).values.map(({ text }) => text);
}

/** Whether two of the names differ in spelling alone, such as `A` and `a`. */
export function hasLookalikes(names: readonly string[]): boolean {
  return new Set(names.map(keyOf)).size < names.length;
}

/** Finds a cell among `names`, by the loosest spelling that fits only one of them. */
export function finderAmong(names: readonly string[]): (cell: Cell) => number | undefined {
  const keys = hasLookalikes(names) ? [keyOf, codeKey, exactKey] : [keyOf];
  const places = keys.map((key) => Map.groupBy(names.keys(), (place) => key(names[place])));
  return (cell) => {
    for (const [k, key] of keys.entries()) {
      const fitting = places[k].get(key(cell));
      if (fitting?.length === 1) return fitting[0];
    }
  };
}

/** Whether a cell is taken for a name that may be another code, as `420` for `0420`. */
export function isOtherCode(cell: Cell, name: string): boolean {
  return cell !== name && codeKey(cell) !== codeKey(name);
}

/** Spellings that were read as one. */
export interface Merges {
  /** Such as `"a" as "A", "b" as "B"`. */
  readonly text: string;
  /** The names, and those spellings too: the list that would keep them apart. */
  readonly apart: readonly string[];
}

/**
 * Where one file has several spellings of a name, or another code for it. A file that only writes
 * all of them in another case has none.
 */
export function mergesIn(
  spellings: readonly string[],
  names: readonly string[],
): Merges | undefined {
  const groups = Map.groupBy(distinctNames(spellings), finderAmong(names));
  const pairs = names.flatMap((name, place) => {
    const group = groups.get(place) ?? [];
    const others = group.filter((text) => exactKey(text) !== exactKey(name));
    return others.filter((text) => group.length > 1 || isOtherCode(text, name))
      .map((text) => ({ text, name }));
  });
  if (pairs.length === 0) return undefined;
  return {
    text: firstFew(pairs.map(({ text, name }) => `${quote(text)} as ${quote(name)}`)),
    apart: [...names, ...pairs.map(({ text }) => text)],
  };
}

/** Adds up the counts of spellings that are one code. */
export function byCode(spellings: readonly Tally[]): Tally[] {
  return Array.from(Map.groupBy(spellings, ({ text }) => codeKey(text)), ([key, group]) => (
    { ...group[0], key, count: group.reduce((sum, { count }) => sum + count, 0) }
  ));
}
