import { InputError } from "../../errors.ts";
import { columnTitle, firstFew, notice, quote } from "./messages.ts";
import { columnsNamed, isIdName } from "./names.ts";
import type { Column, Grid, TableOptions } from "./types.ts";

/** The part that each column plays. Those in none of these were ignored on request. */
export interface Roles {
  readonly features: readonly Column[];
  readonly label?: Column;
  /** IDs and unnamed indices. */
  readonly ids: readonly Column[];
  /** Columns that the other files do not have. */
  readonly extras: readonly Column[];
}

function listNames(columns: readonly Column[]): string {
  return firstFew(columns.filter(({ name }) => name !== "").map(({ name }) => quote(name)));
}

/** The one column called `name`, if any. */
function findColumn(grid: Grid, name: string): Column | undefined {
  const [first, second] = columnsNamed(grid.columns, name);
  if (second === undefined) return first;
  throw new InputError(
    `${grid.source}: columns ${first.index + 1} and ${second.index + 1} are both called ` +
      `${quote(name)}; rename one`,
  );
}

/** An unnamed column is an index if it comes first, or holds distinct whole numbers. */
function isIndex(grid: Grid, column: Column): boolean {
  if (grid.columns.every(({ name, index }) => name === "" || index > column.index)) return true;
  const cells = grid.rows.map((row) => String(row.cells[column.index]));
  return cells.every((cell) => /^\d+$/.test(cell)) && new Set(cells).size === cells.length;
}

/** Sorts the columns that are not `taken` or ignored into IDs and the rest. */
function sortRemaining(
  grid: Grid,
  taken: readonly (Column | undefined)[],
  { ignore = [], keep = [] }: TableOptions,
): { ids: Column[]; rest: Column[] } {
  const named = (names: readonly string[]): Column[] =>
    names.flatMap((name) => columnsNamed(grid.columns, name));
  const [settled, kept] = [new Set([...taken, ...named(ignore)]), named(keep)];
  const isId = (column: Column): boolean =>
    column.name === "" ? isIndex(grid, column) : isIdName(column.name) && !kept.includes(column);
  const { ids = [], rest = [] } = Object.groupBy(
    grid.columns.filter((column) => !settled.has(column)),
    (column) => isId(column) ? "ids" : "rest",
  );
  return { ids, rest };
}

/** Every column is a feature but the label, IDs and those ignored. */
export function discoverRoles(grid: Grid, options: TableOptions): Required<Roles> {
  const named = options.label === undefined ? undefined : findColumn(grid, options.label);
  if (options.label !== undefined && named === undefined) {
    throw new InputError(
      `${grid.source}: no label column ${quote(options.label)}; it has ${listNames(grid.columns)}`,
    );
  }
  const { ids, rest } = sortRemaining(grid, [named], options);
  for (const column of rest) {
    if (column.name !== "") findColumn(grid, column.name);
    else {
      const row = grid.rows.find(({ cells }) => cells[column.index] !== "")!;
      throw new InputError(
        `${grid.source}, row ${row.number}, ${columnTitle(column)}: a value in a column that has ` +
          "no name; name the column or remove it",
      );
    }
  }
  const label = named ?? rest.pop();
  if (label === undefined || rest.length === 0) {
    throw new InputError(
      `${grid.source}: a label and at least one feature are needed, but the only columns are ` +
        `${listNames(grid.columns)}; if the cells were not told apart, pass --separator`,
    );
  }
  return { features: rest, label, ids, extras: [] };
}

/** Finds the given features, in their order, whatever the file's order, case or spacing. */
export function matchRoles(
  grid: Grid,
  names: { readonly features: readonly string[]; readonly label?: string },
  options: TableOptions,
): Roles {
  const found = names.features.map((name) => findColumn(grid, name));
  const label = [options.label, names.label].map((name) => name && findColumn(grid, name))
    .find((column) => typeof column === "object");
  const { ids, rest } = sortRemaining(grid, [...found, label], options);
  // A column cannot stand for two names that differ only in spelling.
  const absent = names.features.filter((_, j) => !found[j] || found.indexOf(found[j]) < j);
  if (absent.length > 0) {
    throw new InputError(
      `${grid.source}: missing ${absent.length > 1 ? "columns" : "column"} ` +
        firstFew(absent.map(quote)) +
        (rest.length > 0 ? `; it has ${listNames(rest)} instead` : ""),
    );
  }
  if (label && found.includes(label)) {
    throw new InputError(`${grid.source}: ${columnTitle(label)} is a feature, so not the label`);
  }
  return { features: found as Column[], label, ids, extras: rest };
}

export function announceIds(grid: Grid, { ids }: Roles, options: TableOptions): void {
  for (const column of ids) {
    const reason = column.name === "" ? "an unnamed index" : "an ID (see --keep)";
    notice(grid.source, options, `left out ${columnTitle(column)}, ${reason}`);
  }
}
