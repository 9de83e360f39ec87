/**
 * Reads tables as people save them. Whatever is left out or assumed gives a notice, and whatever
 * cannot be read gives an `InputError` naming the file, row, column and cause.
 * @module
 */
import { InputError } from "../../errors.ts";
import type { Dataset } from "../../learning/dataset.ts";
import { readFileWithin } from "../files.ts";
import type { Scaling } from "../scaling.ts";
import { announceIds, discoverRoles, matchRoles } from "./columns.ts";
import { parseGrid } from "./grid.ts";
import { LIMITS } from "./limits.ts";
import { columnTitle, firstFew, notice, quote } from "./messages.ts";
import { columnsNamed } from "./names.ts";
import { readSamples } from "./samples.ts";
import type { Grid, TableOptions } from "./types.ts";

export { LIMITS } from "./limits.ts";
export type { TableOptions } from "./types.ts";

/** A path, or bytes with the name that messages call them by. */
export type TableSource = string | { readonly name: string; readonly bytes: Uint8Array };

/** Labelled samples, unscaled. */
export interface Table {
  /** The features' names, in the order of the file. */
  readonly features: string[];
  /** The label column's name. */
  readonly label: string;
  /** The samples. */
  readonly data: Dataset;
}

/** What the benchmark fixes for every other file. */
export interface Schema {
  /** The features' names, in the order of the model. */
  readonly features: readonly string[];
  /** The label column's name. Without one, a file's last column that is no feature is taken. */
  readonly label?: string;
  /** The benchmark's scaling. */
  readonly scaling: Scaling;
}

/** Rows to predict for, unscaled. */
export interface UnlabelledTable {
  /** The features, in the order of the schema. */
  readonly rows: Dataset["rows"];
  /** Where each row is in the file, counted as a spreadsheet does. */
  readonly rowNumbers: number[];
  /** The file's first ID or index column, if it has one. */
  readonly ids?: string[];
}

async function openGrid(
  source: TableSource,
  expected: readonly (string | undefined)[],
  options: TableOptions,
): Promise<Grid> {
  const { name, bytes } = typeof source === "string"
    ? { name: source, bytes: await readFileWithin(source, LIMITS.bytes) }
    : source;
  const names = [...expected, options.label].filter((name) => name !== undefined);
  return await parseGrid(bytes, name, names, options);
}

/** Reads a table whose columns are not known beforehand. */
export async function readTable(source: TableSource, options: TableOptions = {}): Promise<Table> {
  const grid = await openGrid(source, [], options);
  const roles = discoverRoles(grid, options);
  for (const name of [...options.ignore ?? [], ...options.keep ?? []]) {
    if (columnsNamed(grid.columns, name).length > 0) continue;
    notice(grid.source, options, `has no column ${quote(name)} to ignore or keep`);
  }
  const { data } = readSamples(grid, roles, options);
  announceIds(grid, roles, options);
  return { features: roles.features.map(({ name }) => name), label: roles.label.name, data };
}

/** Reads a table that must have the schema's columns and no others, in the schema's order. */
export async function readMatchingTable(
  source: TableSource,
  schema: Schema,
  options: TableOptions = {},
): Promise<Dataset> {
  const grid = await openGrid(source, [...schema.features, schema.label], options);
  const roles = matchRoles(grid, schema, options);
  const [extras, labelName] = [[...roles.extras], options.label ?? schema.label];
  const label = labelName === undefined ? extras.pop() : roles.label;
  const others = firstFew(extras.map(columnTitle));
  if (label === undefined) {
    throw new InputError(
      `${grid.source}: missing the label column${labelName ? ` ${quote(labelName)}` : ""}` +
        (others && `; it has ${others} instead`),
    );
  }
  if (others) {
    throw new InputError(`${grid.source}: the benchmark lacks ${others}; remove or --ignore it`);
  }
  const { data } = readSamples(grid, { ...roles, label }, options, schema.scaling.means);
  announceIds(grid, roles, options);
  return data;
}

/** Reads the schema's features alone. A label or any other column may be there or not. */
export async function readUnlabelledTable(
  source: TableSource,
  schema: Schema,
  options: TableOptions = {},
): Promise<UnlabelledTable> {
  const grid = await openGrid(source, schema.features, options);
  const roles = { ...matchRoles(grid, schema, options), label: undefined };
  const { data, origins } = readSamples(grid, roles, options, schema.scaling.means);
  if (roles.extras.length > 0) {
    notice(
      grid.source,
      options,
      `the model does not use ${firstFew(roles.extras.map(columnTitle))}`,
    );
  }
  const [id] = roles.ids;
  return {
    rows: data.rows,
    rowNumbers: origins.map((row) => row.number),
    ids: id && origins.map((row) => String(row.cells[id.index])),
  };
}
