/**
 * Reads tables as people save them. Whatever is left out or assumed gives a notice, and whatever
 * cannot be read gives one `InputError` with the file, row, column and cause of every problem.
 *
 * A benchmark is read by {@link readCodedTable}, and {@link fitSchema} draws from it the schema by
 * which every other file is read.
 * @module
 */
import type { Dataset } from "../../learning/dataset.ts";
import { fitScaling } from "../scaling.ts";
import { columnsOf, featureNames, type LabelCoding, type Schema, type Target } from "../schema.ts";
import { type Coded, encodeCategories, fitCategories } from "./categories.ts";
import { announceIds, announceLabel, discoverRoles } from "./columns.ts";
import { discoverFeatures, type Feature, readFeatures } from "./features.ts";
import { type Grid, parseGrid } from "./grid.ts";
import { encodeLabels, fitLabels, labelCells } from "./labels.ts";
import { markersOf, partsOf, withoutMarkers } from "./markers.ts";
import { matchSchema, rolesBySchema } from "./matching.ts";
import { columnTitle, firstFew, notice, quote } from "./messages.ts";
import { columnsNamed } from "./names.ts";
import { completeSamples, type Samples } from "./samples.ts";
import { bytesOf, type TableSource } from "./source.ts";
import { encodeTarget, fitTarget, type TaskOptions } from "./targets.ts";
import type { Column, TableOptions } from "./types.ts";

export type { Schema } from "../schema.ts";
export { type ApartOptions, type ApartTable, openApart } from "./apart/mod.ts";
export { LIMITS } from "./limits.ts";
export type { TableSource } from "./source.ts";
export type { TableOptions } from "./types.ts";

/** The most that a 0/1 feature's deviation can be. Its own would blow a rare category up. */
const CATEGORY_DEVIATION = 0.5;

/** Labelled samples, unscaled. */
export interface Table {
  /** The features' names, in the order of the file. */
  readonly features: string[];
  /** The label column's name. */
  readonly label: string;
  /** The samples. */
  readonly data: Dataset;
}

/** Labelled samples whose categories are not fixed yet. */
export interface CodedTable extends Coded {
  /** The label column's name. */
  readonly label: string;
  /** What the labels' numbers stand for. By default they are written 0 and 1. */
  readonly labels?: LabelCoding;
  /** In place of `labels`, where the task is not binary. */
  readonly target?: Target;
  /** The columns of free text, names and dates. */
  readonly leftOut?: readonly string[];
  /** The further values that were read as missing. */
  readonly missingValues?: readonly string[];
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
  schema: Schema | undefined,
  options: TableOptions,
): Promise<Grid> {
  const { name, bytes } = await bytesOf(source);
  const columns = schema ? columnsOf(schema) : [];
  const names = [...columns.map(({ name }) => name), schema?.label, options.label]
    .filter((name) => name !== undefined);
  const categories = columns.flatMap(({ categories = [] }) => categories);
  const grid = await parseGrid(bytes, name, { names, categories }, options);
  for (const { column } of markersOf(options).missingValues?.map(partsOf) ?? []) {
    if (column === undefined || columnsNamed(grid.columns, column).length > 0) continue;
    notice(name, options, `has no column ${quote(column)} for --missing-values`);
  }
  return withoutMarkers(grid, markersOf(schema ?? {}, options).missingValues);
}

/** Reads a table whose columns are not known beforehand. */
export async function readCodedTable(
  source: TableSource,
  options: TaskOptions = {},
): Promise<CodedTable> {
  const grid = await openGrid(source, undefined, options);
  const roles = discoverRoles(grid, options);
  const isAbsent = (name: string): boolean => columnsNamed(grid.columns, name).length === 0;
  for (const name of [...options.ignore ?? [], ...options.keep ?? []].filter(isAbsent)) {
    notice(grid.source, options, `has no column ${quote(name)} to ignore or keep`);
  }
  const marked = [
    ...options.categorical ?? [],
    ...(options.categories ?? []).map(({ name }) => name),
  ];
  for (const name of marked.filter(isAbsent)) {
    grid.problems.add(`${grid.source}: no column ${quote(name)} to read as categories`);
  }
  announceIds(grid, roles.ids, options);
  announceLabel(grid, roles, options);
  const cells = roles.label && labelCells(grid, roles.label);
  const fitted = cells && fitTarget(cells, options);
  const labels = cells && !fitted ? fitLabels(cells, options) : undefined;
  const values = labels ? encodeLabels(cells!, labels, options) : fitted?.values;
  const label = values && { column: cells!.column, values };
  const { features, leftOut } = discoverFeatures(grid, roles.features, options);
  const { data } = completeSamples(grid, features, label, options);
  const columns = features.map(({ column: { name }, words, unit }) => ({
    name,
    words,
    ...unit !== undefined && { unit },
  }));
  return {
    source: grid.source,
    columns,
    data,
    label: roles.label!.name,
    labels,
    leftOut,
    ...markersOf(options),
    ...fitted && { target: fitted.target },
  };
}

/** The schema that a benchmark fixes, and its samples by that schema, unscaled. */
export function fitSchema(
  benchmark: CodedTable,
  options: TableOptions = {},
): { schema: Schema & { readonly label: string }; data: Dataset } {
  const { label, labels, target, leftOut = [] } = benchmark;
  const columns = fitCategories(benchmark, options);
  const data = encodeCategories(benchmark, columns, options);
  const { means, deviations } = fitScaling(data);
  const isCategory = columns.flatMap((column) =>
    featureNames([column]).map(() => column.categories)
  );
  const isPlain = labels === undefined ||
    (labels.kind === "two-values" && labels.positive === "1" && labels.negative === "0" &&
      options.positive === undefined);
  const schema = {
    features: featureNames(columns),
    label,
    positive: options.positive,
    scaling: {
      means,
      deviations: deviations.map((own, j) => isCategory[j] ? CATEGORY_DEVIATION : own),
    },
    ...columns.some(({ categories, unit }) => categories ?? unit) && { columns },
    ...leftOut.length > 0 && { leftOut },
    ...markersOf(benchmark),
    ...!isPlain && { labels },
    ...target && { target },
  };
  return { schema, data };
}

/** A table's samples by a schema that was fitted to a part of it, unscaled. */
export function encodeTable(table: Coded, schema: Schema, options: TableOptions = {}): Dataset {
  return encodeCategories(table, columnsOf(schema), options);
}

/** Reads a table as its own benchmark. */
export async function readTable(source: TableSource, options: TableOptions = {}): Promise<Table> {
  const table = await readCodedTable(source, options);
  const columns = fitCategories(table, options);
  return {
    features: featureNames(columns),
    label: table.label,
    data: encodeCategories(table, columns, options),
  };
}

function samplesBySchema(
  grid: Grid,
  found: readonly (Column | undefined)[],
  label: Feature | undefined,
  schema: Schema,
  options: TableOptions,
): Samples {
  const kinds = columnsOf(schema);
  const features = readFeatures(grid, found, kinds, options);
  let offset = 0;
  const means = kinds.map((kind) =>
    schema.scaling.means[(offset += featureNames([kind]).length) - 1]
  );
  const { data, kept } = completeSamples(grid, features, label, options, means);
  const columns = kinds.map(({ name }, j) => ({ name, words: features[j]!.words }));
  return { data: encodeTable({ source: grid.source, columns, data }, schema, options), kept };
}

/** Reads a table that must have the schema's columns and no others, in the schema's order. */
export async function readMatchingTable(
  source: TableSource,
  schema: Schema,
  options: TableOptions = {},
): Promise<Dataset> {
  const grid = await openGrid(source, schema, options);
  const { features, label: column, coding } = matchSchema(grid, schema, options);
  const { target } = schema;
  const cells = column && labelCells(grid, column);
  const label = cells &&
    {
      column,
      values: target ? encodeTarget(cells, target, options) : encodeLabels(cells, coding, options),
    };
  return samplesBySchema(grid, features, label, schema, options).data;
}

/** Reads the schema's features alone. A label or any other column may be there or not. */
export async function readUnlabelledTable(
  source: TableSource,
  schema: Schema,
  options: TableOptions = {},
): Promise<UnlabelledTable> {
  const grid = await openGrid(source, schema, options);
  const { features, extras, ids: [id] } = rolesBySchema(grid, schema, options);
  const { data, kept } = samplesBySchema(grid, features, undefined, schema, options);
  if (extras.length > 0) {
    notice(grid.source, options, `the model does not use ${firstFew(extras.map(columnTitle))}`);
  }
  const ids = id && grid.written(id);
  return {
    rows: data.rows,
    rowNumbers: kept.map((i) => grid.rowNumbers[i]),
    ids: ids && kept.map((i) => String(ids[i])),
  };
}
