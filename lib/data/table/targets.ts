/**
 * Labels beyond two classes: which task a benchmark's labels pose, and how they become numbers.
 *
 * @module
 */
import { MAX_CLASSES } from "../../learning/limits.ts";
import { fitScaling } from "../scaling.ts";
import type { Target } from "../schema.ts";
import { isNumber, keyOf, presentValues, type Tally } from "./cells.ts";
import { reportCell } from "./grid.ts";
import type { LabelCells } from "./labels.ts";
import { columnTitle, firstFew, flagWith, notice, quote } from "./messages.ts";
import { settleNumbers, type Survey, survey } from "./numbers.ts";
import type { TableOptions } from "./types.ts";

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

/** Numbers in rising order, then words by their letters: the order of the rows plays no part. */
function inOrder(a: Tally, b: Tally): number {
  const rank = ({ key }: Tally): number => Number.isNaN(Number(key)) ? Infinity : Number(key);
  return rank(a) - rank(b) || (a.key < b.key ? -1 : 1);
}

/** The label's numbers. Where they are all like 1.234, the other columns tell the decimal mark. */
function numbersIn({ grid, column }: LabelCells, options: TableOptions): Float64Array {
  const cells = grid.cells(column);
  const own = survey(grid, column);
  if (own.strays.length > 0) {
    const [i] = own.strays;
    reportCell(grid, i, column, `${quote(cells[i])} is not a number, which a regression needs`);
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

/** Each row's label as a number, with NaN for a missing one. A value outside the target is noted. */
export function encodeTarget(
  cells: LabelCells,
  target: Target,
  options: TableOptions,
): Float64Array {
  if (target.task === "regression") return standardised(numbersIn(cells, options), target);
  const codeOf = new Map(target.classes.map((name, code) => [keyOf(name), code]));
  const unknown = new Set(presentValues(cells.values).filter(({ key }) => !codeOf.has(key)));
  const listed = (names: readonly string[]): string => firstFew(names.map(quote));
  if (unknown.size > 0) {
    const cause = `the benchmark has no class ${listed([...unknown].map(({ text }) => text))}; ` +
      `it has ${listed(target.classes)}, and needs a row of every class`;
    reportCell(cells.grid, [...unknown][0].first, cells.column, cause);
  }
  const codes = cells.values.map((value) =>
    codeOf.get(value.key) ?? (unknown.has(value) ? 0 : NaN)
  );
  return cells.codes.map((code) => codes[code]);
}

/** The benchmark's target and its labels by that target; undefined if the task is binary. */
export function fitTarget(
  cells: LabelCells,
  options: TaskOptions,
): { target: Target; values: Float64Array } | undefined {
  const { grid, column } = cells;
  const values = presentValues(cells.values).toSorted(inOrder);
  const task = options.task === "inferred" ? inferTask(values) : options.task ?? "binary";
  if (task === "binary" || values.length === 0) return undefined;
  const refuse = (cause: string): void =>
    grid.problems.add(`${grid.source}, ${columnTitle(column)}: ${cause}`);
  const announce = (text: string): void => {
    if (options.task !== "inferred") return;
    notice(grid.source, options, `${quote(column.name)} has ${text}`);
  };
  if (values.length === 1) refuse(`every label is ${quote(values[0].text)}; add rows with others`);

  if (task === "regression") {
    const other = values.length <= HIGHEST_CODE
      ? "; pass --task multiclass if they are classes"
      : "";
    announce(`${values.length} different numbers, so the task is regression${other}`);
    const numbers = numbersIn(cells, options);
    // Whatever is left out here has been reported, or is a gap.
    const rows = Array.from(numbers.filter((x) => Math.abs(x) <= 1e100), (x) => [x]);
    const { means, deviations } = fitScaling({ rows: rows.length > 0 ? rows : [[0]] });
    const target = { task, mean: means[0], deviation: deviations[0] };
    return { target, values: standardised(numbers, target) };
  }
  if (values.length > MAX_CLASSES) {
    refuse(`${values.length} classes are above the limit of ${MAX_CLASSES}`);
  }
  const counts = firstFew(values.map(({ text, count }) => `${quote(text)} × ${count}`));
  const others = values.every(({ text }) => isNumber(text))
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
