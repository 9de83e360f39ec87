/**
 * Labels beyond two classes: which task a benchmark's labels pose, and how they become numbers.
 *
 * @module
 */
import { MAX_CLASSES } from "../../learning/limits.ts";
import { fitScaling } from "../scaling.ts";
import type { Target } from "../schema.ts";
import { isNumber, keyOf, presentValues, type Tally } from "./cells.ts";
import { reportStrays } from "./features.ts";
import { reportCell } from "./grid.ts";
import { announceMerges, type LabelCells } from "./labels.ts";
import {
  benchmarkAdvice,
  columnTitle,
  firstFew,
  flagWith,
  flagWithList,
  hint,
  notice,
  quote,
} from "./messages.ts";
import { settleNumbers, type Survey, survey } from "./numbers.ts";
import { byCode, distinctNames, finderAmong } from "./spellings.ts";
import type { TableOptions } from "./types.ts";
import { mainUnit, quantityIn } from "./units.ts";

export const TASKS = ["binary", "multiclass", "regression"] as const;
/** What a label is: one of two classes, one of several, or a quantity. */
export type Task = "binary" | "multiclass" | "regression";

/** How to read a benchmark, whose label need not be binary. */
export interface TaskOptions extends TableOptions {
  /** What the benchmark's label is. By default binary. */
  readonly task?: Task | "inferred";
}

/** Whole numbers from 0 or 1 to at most this are taken for the codes of classes. */
const HIGHEST_CODE = 20;
/** A third value in a smaller share of the rows than this is likelier a slip than a class. */
const SLIP_SHARE = 0.01;
/** Numbers that recur at least so often, on average, may be codes however many they are. */
const ROWS_PER_CODE = 2;
/** The longest list of classes that a message spells out. */
const MOST_ADVISED = 50;

function rowsOf(values: readonly Tally[]): number {
  return values.reduce((sum, { count }) => sum + count, 0);
}

/** Doubtful labels count as binary, whose reader refuses them and names the third value. */
function inferTask(values: readonly Tally[]): Task {
  const beyondTwo = rowsOf(values.toSorted((a, b) => b.count - a.count).slice(2));
  if (beyondTwo < Math.max(2, SLIP_SHARE * rowsOf(values))) return "binary";
  const numbers = values.filter(({ text }) => isNumber(text));
  // Words among many numbers are strays, which a regression refuses.
  if (numbers.length < values.length) {
    if (numbers.length > HIGHEST_CODE) return "regression";
    return values.length > rowsOf(values) / 2 ? "binary" : "multiclass";
  }
  const codes = numbers.map(({ key }) => Number(key));
  const areCodes = codes.every((n) => Number.isInteger(n) && n >= -1 && n <= HIGHEST_CODE);
  return areCodes && Math.min(...codes) <= 1 ? "multiclass" : "regression";
}

/** The values without their unit. */
function bare(values: readonly Tally[]): Tally[] {
  return values.map((value) => {
    const text = quantityIn(value.text)?.number ?? value.text;
    return { ...value, text, key: keyOf(text) };
  });
}

/** Numbers in rising order, then words by their letters: the order of the rows plays no part. */
function inOrder(a: Tally, b: Tally): number {
  const rank = ({ text }: Tally): number => Number.isNaN(+keyOf(text)) ? Infinity : +keyOf(text);
  return rank(a) - rank(b) || (a.key < b.key ? -1 : 1);
}

/** The label's numbers. Where they are all like 1.234, the other columns tell the decimal mark. */
function numbersIn(
  { grid, column }: LabelCells,
  unit: string | undefined,
  options: TableOptions,
): Float64Array {
  const own = survey(grid, column, unit);
  if (own.strays.length > 0) {
    reportStrays(grid, own, options, { advice: " (a regression needs numbers)" });
  }
  const marks = (other: Survey): Survey[] =>
    (["point", "comma"] as const).filter((mark) => other.first[mark]).map((mark) => (
      { ...other, values: new Float64Array(), first: { [mark]: other.first[mark] } }
    ));
  const evidence = own.first.ambiguous && options.decimal === undefined
    ? grid.columns.flatMap((other) => marks(survey(grid, other)))
    : [];
  settleNumbers(grid, [own, ...evidence], options);
  // A stray has been reported, and is not a gap too.
  for (const i of own.strays) own.values[i] = 0;
  return own.values;
}

function standardised(
  numbers: Float64Array,
  target: Target & { task: "regression" },
): Float64Array {
  return numbers.map((value) => (value - target.mean) / target.deviation);
}

/** What lets a benchmark with these classes take the `others` too. */
export function classAdvice(
  classes: readonly string[],
  others: readonly string[],
  options: TableOptions,
): string {
  const all = [...classes, ...others];
  const list = all.length > MOST_ADVISED ? "--classes VALUE,..." : flagWithList("--classes", all);
  const quantity = all.every(isNumber)
    ? benchmarkAdvice(options, "if the label is a count or a quantity", "--task regression")
    : "";
  return quantity + benchmarkAdvice(options, "to list all classes", list);
}

/** Each row's label as a number, with NaN for a missing one. A value outside the target is noted. */
export function encodeTarget(
  cells: LabelCells,
  target: Target,
  options: TableOptions,
): Float64Array {
  if (target.task === "regression") {
    return standardised(numbersIn(cells, target.unit, options), target);
  }
  const [{ grid, column }, { values, codes }] = [cells, cells.spellings()];
  const codeOf = finderAmong(target.classes);
  const present = new Set(presentValues(cells.values).map(({ key }) => key));
  const known = values.map(({ text }) => codeOf(text));
  const unknown = new Set(
    values.filter(({ text }, k) => known[k] === undefined && present.has(keyOf(text))),
  );
  if (unknown.size > 0) {
    const others = byCode([...unknown]).map(({ text }) => text);
    const [lacking, listed] = [others, target.classes].map((names) => firstFew(names.map(quote)));
    const cause = options.classes?.length
      ? `--classes has no class ${lacking}; add it, or correct the label`
      : `the benchmark has no class ${lacking}, only ${listed}` +
        classAdvice(target.classes, others, options);
    reportCell(grid, [...unknown][0].first, column, cause);
  }
  announceMerges(cells, target.classes, options);
  const numbers = values.map((value, k) => known[k] ?? (unknown.has(value) ? 0 : NaN));
  return codes.map((code) => numbers[code]);
}

/** The target of `--classes`, which stand in the order given. */
function listedTarget(cells: LabelCells, options: TaskOptions): ReturnType<typeof fitTarget> {
  const { grid } = cells;
  const { task = "inferred", positive, negative } = options;
  const classes = distinctNames(options.classes!);
  if (task !== "inferred" && task !== "multiclass" || (positive ?? negative) !== undefined) {
    grid.problems.stop("--classes makes the task multiclass: leave it out for any other");
  }
  if (classes.length < 2 || classes.length > MAX_CLASSES) {
    grid.problems.stop(`--classes needs 2 to ${MAX_CLASSES} classes`);
  }
  const target = { task: "multiclass", classes } as const;
  const values = encodeTarget(cells, target, options);
  const seen = new Set(values);
  const absent = classes.filter((_, code) => !seen.has(code)).map(quote);
  if (absent.length > 0) {
    notice(
      grid.source,
      options,
      `no row has the class ${firstFew(absent)}, so these rows cannot show who has learnt it`,
    );
  }
  return { target, values };
}

/** The benchmark's target and its labels by that target; undefined if the task is binary. */
export function fitTarget(
  cells: LabelCells,
  options: TaskOptions,
): { target: Target; values: Float64Array } | undefined {
  const { grid, column } = cells;
  if (options.classes?.length) return listedTarget(cells, options);
  const present = presentValues(cells.values);
  const { unit, isSole } = mainUnit(present) ?? {};
  const hasUnit = isSole || (unit !== undefined && present.length > HIGHEST_CODE);
  const task = options.task === "inferred"
    ? inferTask(hasUnit ? bare(present) : present)
    : options.task ?? "binary";
  const keys = new Set(present.map(({ key }) => key));
  const values = task === "multiclass"
    ? byCode(cells.spellings().values.filter(({ text }) => keys.has(keyOf(text)))).sort(inOrder)
    : present;
  if (task === "binary" || values.length === 0) return undefined;
  const refuse = (cause: string): void =>
    grid.problems.add(`${grid.source}, ${columnTitle(column)}: ${cause}`);
  const announce = (text: string): void => {
    if (options.task !== "inferred") return;
    notice(grid.source, options, `${quote(column.name)} has ${text}`);
  };
  if (values.length === 1) refuse(`every label is ${quote(values[0].text)}; add rows with others`);

  if (task === "regression") {
    const mayBeCodes = values.length <= HIGHEST_CODE ||
      values.length <= Math.min(MAX_CLASSES, rowsOf(values) / ROWS_PER_CODE);
    const other = mayBeCodes ? hint(options, "; pass --task multiclass if they are classes") : "";
    const what = `${values.length} different numbers${unit === undefined ? "" : ` in ${unit}`}`;
    announce(`${what}, so the task is regression${other}`);
    const numbers = numbersIn(cells, unit, options);
    // Whatever is left out here has been reported, or is a gap.
    const rows = Array.from(numbers.filter((x) => Math.abs(x) <= 1e100), (x) => [x]);
    const { means, deviations } = fitScaling({ rows: rows.length > 0 ? rows : [[0]] });
    const target = {
      task,
      mean: means[0],
      deviation: deviations[0],
      ...unit !== undefined && { unit },
    };
    return { target, values: standardised(numbers, target) };
  }
  if (values.length > MAX_CLASSES) {
    refuse(`${values.length} classes are above the limit of ${MAX_CLASSES}`);
  }
  const counts = firstFew(values.map(({ text, count }) => `${quote(text)} × ${count}`));
  const others = isSole || values.every(({ text }) => isNumber(text))
    ? `--task regression for a quantity, or ${flagWith("--negative", values[0].text)}`
    : "--negative VALUE";
  announce(
    `${values.length} classes (${counts}), so the task is multiclass; pass ${others} to set that value against all others`,
  );
  const lone = values.filter(({ count }) => count === 1).map(({ text }) => quote(text));
  if (lone.length > 0) {
    notice(grid.source, options, `classes of a single row may be slips: ${firstFew(lone)}`);
  }
  const target = { task, classes: values.map(({ text }) => text) };
  return { target, values: encodeTarget(cells, target, options) };
}
