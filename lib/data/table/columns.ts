import { isNumber, presentValues, tally } from "./cells.ts";
import { type Grid, reportCell } from "./grid.ts";
import { columnTitle, firstFew, flagWith, hint, notice, quote } from "./messages.ts";
import { columnsNamed, isIdName, isLabelName } from "./names.ts";
import type { Cell, Column, TableOptions } from "./types.ts";

/** The part that each column plays. Those in none of these were ignored on request. */
export interface Roles {
  readonly features: readonly Column[];
  readonly label?: Column;
  /** IDs and unnamed indices. */
  readonly ids: readonly Column[];
  /** Columns that the other files do not have. */
  readonly extras: readonly Column[];
}

/** A column with more values than this holds no classes, unless someone says so. */
const MOST_CODES = 50;

function listNames(columns: readonly Column[]): string {
  return firstFew(columns.filter(({ name }) => name !== "").map(({ name }) => quote(name)));
}

/** The one column called `name`, if any. */
function findColumn(grid: Grid, name: string): Column | undefined {
  const [first, second] = columnsNamed(grid.columns, name);
  if (second !== undefined) {
    grid.problems.add(
      `${grid.source}: columns ${first.index + 1} and ${second.index + 1} are both called ` +
        `${quote(name)}; rename one`,
    );
  }
  return first;
}

/** An unnamed column is an index if it comes first, or holds distinct whole numbers. */
function isIndex(grid: Grid, column: Column): boolean {
  if (grid.columns.every(({ name, index }) => name === "" || index > column.index)) return true;
  const cells = grid.cells(column).map(String);
  return cells.every((cell) => /^\d+$/.test(cell)) && new Set(cells).size === cells.length;
}

/** Sorts the columns that are not `taken` or ignored into IDs and the rest. */
function sortRemaining(
  grid: Grid,
  taken: readonly (Column | undefined)[],
  { ignore = [], keep = [], categorical = [], categories = [] }: TableOptions,
  isNoId: (column: Column) => boolean = () => false,
): { ids: Column[]; rest: Column[] } {
  const named = (names: readonly string[]): Column[] =>
    names.flatMap((name) => columnsNamed(grid.columns, name));
  const settled = new Set([...taken, ...named(ignore)]);
  const kept = named([...keep, ...categorical, ...categories.map(({ name }) => name)]);
  const isId = (column: Column): boolean =>
    column.name === ""
      ? isIndex(grid, column)
      : isIdName(column.name) && !kept.includes(column) && !isNoId(column);
  const { ids = [], rest = [] } = Object.groupBy(
    grid.columns.filter((column) => !settled.has(column)),
    (column) => isId(column) ? "ids" : "rest",
  );
  return { ids, rest };
}

/** How many values a column has, if they recur as codes do; otherwise 0. */
function codesIn(grid: Grid, column: Column): number {
  const spellings = new Set<Cell>();
  // A true ID is given up on early: a million of them take seconds to compare.
  grid.each(column, (cell) => spellings.size <= 2 * MOST_CODES && spellings.add(cell));
  const { length } = presentValues(tally([...spellings]).values);
  return length <= Math.min(MOST_CODES, grid.rowNumbers.length / 2) ? length : 0;
}

/** Takes the last column, unless it is one like `site_id` after a column that is named as a label. */
function takeLabel(columns: Column[]): Column | undefined {
  const at = columns.findLastIndex(({ name }) => !isIdName(name) || isLabelName(name));
  return at >= 0 && isLabelName(columns[at].name) ? columns.splice(at, 1)[0] : columns.pop();
}

/** Every column is a feature but the label, IDs and those ignored. */
export function discoverRoles(grid: Grid, options: TableOptions): Roles {
  const named = options.label === undefined ? undefined : findColumn(grid, options.label);
  if (options.label !== undefined && named === undefined) {
    grid.problems.add(
      `${grid.source}: no label column ${quote(options.label)}; it has ${listNames(grid.columns)}`,
    );
  }
  // `outcome_id` and `class_id` hold codes, which tell no rows apart.
  const isNoId = (column: Column): boolean => {
    const codes = codesIn(grid, column);
    return codes === 2 || (codes > 2 && isLabelName(column.name));
  };
  const { ids, rest } = sortRemaining(grid, [named], options, isNoId);
  const features = rest.filter((column) => {
    if (column.name !== "") return findColumn(grid, column.name) === column;
    const cause = "a value in a column that has no name; name the column or remove it";
    reportCell(grid, grid.cells(column).findIndex((cell) => cell !== ""), column, cause);
  });
  const label = options.label === undefined ? takeLabel(features) : named;
  if (features.length === 0) {
    grid.problems.stop(
      `${grid.source}: a label and at least one feature are needed, but the only columns are ` +
        `${listNames(grid.columns)}` +
        hint(options, "; if the cells were not told apart, pass --separator"),
    );
  }
  return { features, label, ids, extras: [] };
}

function hasTwoValues(grid: Grid, column: Column): boolean {
  return presentValues(tally(grid.cells(column)).values).length === 2;
}

/** Says that the last column was taken as the label, and names any column that is likelier. */
export function announceLabel(
  grid: Grid,
  { features, label, ids }: Roles,
  options: TableOptions,
): void {
  if (options.label !== undefined || label === undefined) return;
  const isNamedSo = isLabelName(label.name);
  const namedSo = features.filter(({ name }) => isLabelName(name));
  if (isNamedSo && namedSo.length === 0) return;
  // A label that does not come last mostly comes first, or before a column of remarks or dates.
  const values = presentValues(tally(grid.cells(label)).values);
  const isRemark = values.length < 2 ||
    (values.length > grid.rowNumbers.length / 2 && !values.some(({ text }) => isNumber(text)));
  const placed = values.length === 2 ? [] : [...isRemark ? features.slice(-1) : [], features[0]];
  // The file's very last column may have been left out for its name, such as `species_id`.
  const passedOver = ids.findLast((id) => id.index > label.index && codesIn(grid, id) > 1);
  const likelier = [...namedSo, ...placed].find((column) => hasTwoValues(grid, column)) ??
    (isNamedSo ? undefined : namedSo[0] ?? passedOver);
  const advice = likelier === undefined
    ? hint(options, " (see --label)")
    : `, but ${quote(likelier.name)} looks likelier` +
      hint(options, `; if so, pass ${flagWith("--label", likelier.name)}`);
  notice(grid.source, options, `took the last column, ${quote(label.name)}, as the label${advice}`);
}

/** Finds the given features, in their order, whatever the file's order, case or spacing. */
export function matchRoles(
  grid: Grid,
  names: {
    readonly features: readonly string[];
    readonly label?: string;
    readonly leftOut?: readonly string[];
  },
  options: TableOptions,
): Omit<Roles, "features"> & { readonly features: readonly (Column | undefined)[] } {
  // A column cannot stand for two names that differ only in spelling.
  const features = names.features.map((name) => findColumn(grid, name))
    .map((column, j, all) => all.indexOf(column) < j ? undefined : column);
  const label = [options.label, names.label].map((name) => name && findColumn(grid, name))
    .find((column) => typeof column === "object");
  const leftOut = (names.leftOut ?? []).flatMap((name) => columnsNamed(grid.columns, name));
  const { ids, rest } = sortRemaining(grid, [...features, label, ...leftOut], options);
  const absent = names.features.filter((_, j) => features[j] === undefined);
  if (absent.length > 0) {
    const instead = rest.length > 0 ? `; it has ${listNames(rest)} instead` : "";
    grid.problems.add(
      `${grid.source}: missing ${absent.length > 1 ? "columns" : "column"} ` +
        firstFew(absent.map(quote)) +
        (grid.hasHeader || rest.length === 0 ? instead : "; add a header that names the columns"),
    );
  }
  if (label && features.includes(label)) {
    grid.problems.stop(`${grid.source}: ${columnTitle(label)} is a feature, so not the label`);
  }
  return { features, label, ids, extras: rest };
}

export function announceIds(grid: Grid, ids: readonly Column[], options: TableOptions): void {
  for (const column of ids) {
    const reason = column.name === ""
      ? "an unnamed index"
      : "an ID" + hint(options, " (see --keep)");
    notice(grid.source, options, `left out ${columnTitle(column)}, ${reason}`);
  }
}
