/**
 * Labels. The benchmark's cells fix a {@link LabelCoding}, and every file is read by that coding.
 * Nothing else in the reader knows what a label's numbers mean.
 *
 * @module
 */
import { MAX_CLASSES } from "../../learning/limits.ts";
import type { LabelCoding } from "../schema.ts";
import {
  isMissing,
  isNumber,
  keyOf,
  presenceAmong,
  presentValues,
  type Tally,
  tally,
  truthOf,
} from "./cells.ts";
import { type Grid, reportCell, soundCells } from "./grid.ts";
import {
  columnTitle,
  firstFew,
  flagWith,
  flagWithList,
  hint,
  notice,
  quote,
  remedies,
} from "./messages.ts";
import { mergesIn } from "./spellings.ts";
import { mainUnit } from "./units.ts";
import type { Column, TableOptions } from "./types.ts";

/** A label column as the file has it. */
export interface LabelCells extends ReturnType<typeof tally> {
  readonly grid: Grid;
  readonly column: Column;
  /** The same tally, with every spelling apart. */
  spellings(): ReturnType<typeof tally>;
}

/** More values than this are measurements, which users are not shown. */
const MOST_LISTED = 20;
const NEGATION = /^(0|-|none|nil|neg|negative|normal|healthy|absent)$|^(not?|non)[\s_-]/;

/** The cells of a label column, or undefined once a spreadsheet's error among them is noted. */
export function labelCells(grid: Grid, column: Column): LabelCells | undefined {
  const cells = soundCells(grid, column);
  return cells &&
    { grid, column, ...tally(cells), spellings: () => tally(grid.cells(column), String) };
}

/** 1 or 0 for the labels that need no explanation: 0/1, -1/1, yes/no, true/false, y/n and t/f. */
function usualClass(text: string): number | undefined {
  const key = keyOf(text);
  return truthOf(key) ?? (key === "1" ? 1 : key === "0" || key === "-1" ? 0 : undefined);
}

/** Whether a coding gives the usual labels their usual meaning. */
export function isUsual(coding: LabelCoding): boolean {
  return coding.kind === "two-values" && usualClass(coding.positive) === 1 &&
    usualClass(coding.negative ?? "") === 0;
}

/** One spelling for `1`, `Yes` and `TRUE`, and one for `0`, `No` and `FALSE`. */
function meaningOf(text: string): string {
  return String(truthOf(text) ?? keyOf(text));
}

/** How to compare labels. Where two letters such as F and N would mean the same, they are words. */
function comparisonFor(texts: readonly string[]): (text: string) => string {
  const letters = [...new Set(texts.map(keyOf))].filter((key) => /^[a-z]$/.test(key));
  const meanings = new Set(letters.map(meaningOf));
  const isMixed = meanings.size === 2 && meanings.has("0") && meanings.has("1");
  return meanings.size < letters.length && !isMixed ? keyOf : meaningOf;
}

/** The column's classes. A word for "missing" is one if it is named, or is all that sets rows apart. */
function classesOf({ values }: LabelCells, named: readonly string[]): Tally[] {
  const present = new Set(presentValues(values));
  const same = comparisonFor([...named, ...values.map(({ text }) => text)]);
  const keys = named.map(same);
  const groups = Map.groupBy(
    values.filter((value) => present.has(value) || keys.includes(same(value.text))),
    ({ text }) => same(text),
  );
  const classes = [...groups.values()].map(([first]) => first);
  const words = values.filter(({ text }) => text !== "" && !groups.has(same(text)));
  const isContrast = classes.length === 1 && words.length === 1 && !isNumber(classes[0].text) &&
    new Set([...keys, ...groups.keys()]).size === 1;
  return isContrast ? [...classes, ...words] : classes;
}

/** Puts first the value that is likelier to mean "no", or else the lower. Counts play no part. */
function byPositivity(a: Tally, b: Tally): number {
  if (isNumber(a.text) && isNumber(b.text)) return Number(a.key) - Number(b.key);
  const rank = ({ text, key }: Tally): number =>
    usualClass(text) ?? (NEGATION.test(key) || isMissing(text) ? 0 : 0.5);
  return rank(a) - rank(b) || (a.key < b.key ? -1 : 1);
}

function listed(values: readonly { text: string }[]): string {
  return firstFew(values.map(({ text }) => quote(text)));
}

function reportSeveral(
  { grid, column }: LabelCells,
  classes: readonly Tally[],
  options: TableOptions,
): void {
  const [first, second, third] = classes;
  const lowest = classes.find(({ key }) => key === "0") ?? classes.toSorted(byPositivity)[0];
  const flag =
    `${flagWith("--negative", lowest.text)}${
      options.positive === undefined ? "" : " in place of --positive"
    }` +
    ` to set that value against all others`;
  const isNamed = options.positive !== undefined;
  const asClasses = isNamed || classes.length > MAX_CLASSES ? [] : ["--task multiclass"];
  const areNumbers = classes.every(({ text }) => isNumber(text)) || mainUnit(classes)?.isSole;
  const asQuantity = !isNamed && areNumbers ? ["--task regression"] : [];
  const all = classes.length > 3 ? `, of ${classes.length} in all` : "";
  reportCell(
    grid,
    third.first,
    column,
    `${quote(third.text)} is a third label value, after ${quote(first.text)} and ` +
      `${quote(second.text)}${all}; ${
        remedies(options, "use two", flag, ...asQuantity, ...asClasses)
      }`,
  );
}

/** Tells of the spellings in a label column that were read as one of these classes. */
export function announceMerges(
  { grid, column, spellings }: LabelCells,
  classes: readonly string[],
  options: TableOptions,
): void {
  const merges = mergesIn(spellings().values.map(({ text }) => text), classes);
  if (merges === undefined) return;
  const flag = flagWithList("--classes", merges.apart);
  notice(
    grid.source,
    options,
    `in ${quote(column.name)}, read ${merges.text}` +
      hint(options, `; to keep them apart, pass ${flag}`),
  );
}

/** The coding that the benchmark's labels and the options call for; undefined once a problem is noted. */
export function fitLabels(cells: LabelCells, options: TableOptions): LabelCoding | undefined {
  const { grid, column } = cells;
  const refuse = (cause: string): undefined =>
    void grid.problems.add(`${grid.source}, ${columnTitle(column)}: ${cause}`);
  const named = [options.positive, options.negative].filter((text) => text !== undefined);
  const classes = classesOf(cells, named);
  const same = comparisonFor([...named, ...classes.map(({ text }) => text)]);
  const written = (text: string): string | undefined =>
    classes.find((value) => same(value.text) === same(text))?.text;
  const besides = (text: string): Tally[] =>
    classes.filter((value) => same(value.text) !== same(text));

  if (classes.length === 0) return refuse("there are no labels; fill them in");
  if (options.negative !== undefined) {
    const negative = written(options.negative);
    if (options.positive !== undefined) {
      if (same(options.positive) === same(options.negative)) {
        return refuse("--positive and --negative must differ");
      }
      const positive = written(options.positive) ?? options.positive;
      return { kind: "two-values", negative: negative ?? options.negative, positive };
    }
    if (negative === undefined) {
      return refuse(
        `no label is the negative ${quote(options.negative)}; it has ${listed(classes)}`,
      );
    }
    const others = besides(negative).sort(byPositivity).map(({ text }) => text);
    return {
      kind: "all-but-one",
      negative,
      others: others.length <= MOST_LISTED ? others : undefined,
    };
  }
  if (classes.length > 2) return void reportSeveral(cells, classes, options);
  if (options.positive !== undefined) {
    const others = besides(options.positive);
    if (others.length === 2) {
      return refuse(
        `of the labels ${listed(classes)}, neither is the positive ${quote(options.positive)}`,
      );
    }
    return {
      kind: "two-values",
      negative: others[0]?.text,
      positive: written(options.positive) ?? options.positive,
    };
  }
  if (classes.length === 1) {
    const [{ text }] = classes;
    if (usualClass(text) === 1) return { kind: "two-values", negative: "0", positive: text };
    if (usualClass(text) === 0) return { kind: "two-values", negative: text, positive: "1" };
    return refuse(`every label is ${quote(text)}; add rows of the other class`);
  }
  const [negative, positive] = classes.toSorted(byPositivity).map(({ text }) => text);
  const coding = { kind: "two-values", negative, positive } as const;
  if (!isUsual(coding)) {
    const swap = flagWith("--positive", negative);
    notice(
      grid.source,
      options,
      describeLabels(coding) + hint(options, `; pass ${swap} for the reverse`),
    );
  }
  return coding;
}

/** The benchmark's coding, unless the options say that this file writes its labels another way. */
export function codingWith(
  benchmark: LabelCoding,
  { positive, negative }: TableOptions,
): LabelCoding {
  const agrees = (given: string | undefined, known: string | undefined): boolean =>
    given === undefined || (known !== undefined && meaningOf(given) === meaningOf(known));
  const known = benchmark.kind === "two-values" ? benchmark.positive : undefined;
  const isAllButOne = positive === undefined && negative !== undefined;
  const isSameKind = !isAllButOne || benchmark.kind === "all-but-one";
  if (isSameKind && agrees(positive, known) && agrees(negative, benchmark.negative)) {
    return benchmark;
  }
  return isAllButOne
    ? { kind: "all-but-one", negative }
    : { kind: "two-values", negative, positive: positive! };
}

/** The flag, if any, that gives one of the coding's own values to the other class. */
export function reversingFlag(
  coding: LabelCoding,
  { positive, negative }: TableOptions,
): string | undefined {
  const classOf = loneLabels(coding);
  if (positive !== undefined && classOf(positive)?.value === 0) {
    return flagWith("--positive", positive);
  }
  if (negative !== undefined && classOf(negative)?.value === 1) {
    return flagWith("--negative", negative);
  }
}

/** What to call label 0 and label 1. */
export function classNames(coding: LabelCoding): [string, string] {
  if (coding.kind === "two-values") {
    return [coding.negative ?? `not ${coding.positive}`, coding.positive];
  }
  const { negative, others } = coding;
  return [negative, others?.length === 1 ? others[0] : `not ${negative}`];
}

export function describeLabels(coding: LabelCoding): string {
  const [zero, one] = classNames(coding).map(quote);
  return `label 0 is ${zero}, and 1 is ${coding.kind === "two-values" ? one : "any other value"}`;
}

function twoValues(
  cells: LabelCells,
  coding: LabelCoding & { kind: "two-values" },
): (text: string) => number {
  const named = [coding.positive, coding.negative].filter((text) => text !== undefined);
  const same = comparisonFor(named);
  const classes = classesOf(cells, named);
  const others = classes.filter(({ text }) => same(text) !== same(coding.positive));
  // Where the benchmark has 0, a file may have -1. Where it has no negative, any one value is it.
  const fitting = others.filter(({ text }) =>
    isUsual(coding) ? usualClass(text) === 0 : same(text) === same(coding.negative ?? text)
  );
  const negative = fitting.find(({ text }) => same(text) === same(coding.negative ?? text)) ??
    fitting[0];
  const unknown = others.filter(({ text }) =>
    negative === undefined || same(text) !== same(negative.text)
  );
  if (unknown.length > 0) {
    const [zero, one] = [negative?.text ?? classNames(coding)[0], coding.positive].map(quote);
    const cause = `the benchmark has no label ${listed(unknown)}; write ${zero} or ${one}`;
    reportCell(cells.grid, unknown[0].first, cells.column, cause);
  }
  const zeros = new Set(others.map(({ text }) => same(text)));
  return (text) => same(text) === same(coding.positive) ? 1 : zeros.has(same(text)) ? 0 : NaN;
}

function allButOne(
  cells: LabelCells,
  { negative, others }: LabelCoding & { kind: "all-but-one" },
  options: TableOptions,
): (text: string) => number {
  const named = [negative, ...others ?? []];
  const same = comparisonFor(named);
  const classes = classesOf(cells, named);
  const unseen = others ? classes.filter(({ text }) => !named.map(same).includes(same(text))) : [];
  // A file that shares no value with the benchmark may well write the negative another way.
  if (unseen.length > 0 && unseen.length === classes.length) {
    const cause = `the benchmark has no label ${listed(unseen)}; write ${
      quote(negative)
    } for class 0`;
    reportCell(cells.grid, unseen[0].first, cells.column, cause);
  } else if (unseen.length > 0) {
    notice(
      cells.grid.source,
      options,
      `labels that the benchmark lacks count as 1: ${listed(unseen)}`,
    );
  }
  const present = new Set(classes.map(({ text }) => same(text)));
  return (text) => present.has(same(text)) ? Number(same(text) !== same(negative)) : NaN;
}

/** Each row's label as a number, with NaN for a missing one. A value outside the coding is noted. */
export function encodeLabels(
  cells: LabelCells,
  coding: LabelCoding,
  options: TableOptions,
): Float64Array {
  const numberOf = coding.kind === "two-values"
    ? twoValues(cells, coding)
    : allButOne(cells, coding, options);
  const named = coding.kind === "two-values" ? classNames(coding) : [coding.negative];
  // `Yes` beside `yes` needs no word.
  if (!named.every((text) => usualClass(text) !== undefined)) announceMerges(cells, named, options);
  const numbers = cells.values.map(({ text }) => numberOf(text));
  return cells.codes.map((code) => numbers[code]);
}

/** A label's class, and whether the coding names it or takes it in with "any other value". */
export interface LoneLabel {
  readonly value: number;
  readonly isNamed: boolean;
}

/** Reads a label by the coding alone, without the rest of its column. Undefined if it has no class. */
export function loneLabels(coding: LabelCoding): (text: string) => LoneLabel | undefined {
  const isPair = coding.kind === "two-values";
  const zeros = coding.negative === undefined ? [] : [coding.negative];
  const ones = isPair ? [coding.positive] : coding.others ?? [];
  const named = [...zeros, ...ones];
  const [same, isPresent, usual] = [comparisonFor(named), presenceAmong(named), isUsual(coding)];
  const classes = new Map(named.map((text, i) => [same(text), Number(i >= zeros.length)]));
  const rest = !isPair ? 1 : zeros.length === 0 ? 0 : undefined;
  return (text) => {
    const value = classes.get(same(text)) ?? (usual && usualClass(text) === 0 ? 0 : undefined);
    if (value !== undefined) return { value, isNamed: true };
    return rest !== undefined && isPresent(text) ? { value: rest, isNamed: false } : undefined;
  };
}
