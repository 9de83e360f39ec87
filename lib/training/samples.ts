import { CLIP, scaleInPlace } from "../data/scaling.ts";
import { codingOf, columnsOf, featureNames } from "../data/schema.ts";
import { describeLabels, reversingFlag } from "../data/table/labels.ts";
import { markersOf } from "../data/table/markers.ts";
import { counted, firstFew, quote } from "../data/table/messages.ts";
import {
  type ApartOptions,
  type CodedTable,
  fitSchema,
  openApart,
  readCodedTable,
  readMatchingTable,
  type Schema,
  type TableOptions,
  type TableSource,
} from "../data/table/mod.ts";
import type { TaskOptions } from "../data/table/targets.ts";
import type { Dataset } from "../learning/dataset.ts";
import { median } from "../learning/vectors.ts";
import { InputError } from "../errors.ts";
import type { Log } from "./advice.ts";

/** The table options of `predict`, those of a user, and those of whoever reads the benchmark. */
export const FORMAT_OPTIONS = [
  "missing",
  "missingValues",
  "decimal",
  "separator",
  "encoding",
  "sheet",
  "headerRow",
];
export const USER_OPTIONS = ["label", "positive", "negative", "ignore", "keep", ...FORMAT_OPTIONS];
/** These fix the columns and classes, so a saved model leaves no room for them. */
export const SCHEMA_OPTIONS = ["categorical", "categories", "classes"];
export const BENCHMARK_OPTIONS = [...SCHEMA_OPTIONS, ...USER_OPTIONS];

/** The reader's options: those of the caller's that are `offered`, with notices going to the log. */
export function tableOptions(options: object, offered: readonly string[], log: Log): TableOptions {
  const given = Object.entries(options).filter(([name]) => offered.includes(name));
  return { ...Object.fromEntries(given), offered, onNotice: (text) => log(`notice: ${text}`) };
}

/** What messages call a table. */
export function nameOf(table: TableSource): string {
  if (typeof table === "string") return table;
  if (typeof table?.name === "string" && table.bytes instanceof Uint8Array) return table.name;
  throw new InputError("a table must be a path, or { name, bytes }");
}

export function isDataset(samples: TableSource | Dataset | undefined): samples is Dataset {
  return (samples as Dataset | undefined)?.rows !== undefined;
}

/** How to read a run's tables. A `schema` stands in place of the one that the benchmark would fix. */
export interface ReadOptions extends TaskOptions {
  readonly schema?: ServerData["schema"];
}

/** What the server holds, standardised. */
export interface ServerTables {
  /** What users read their files against, and what is saved with the model. */
  readonly schema: Schema & { readonly label: string };
  readonly benchmark: Dataset;
  /** The rows that the model is scored on, and what to call them. */
  readonly scoring: { readonly data: Dataset; readonly description: string };
}

/** The same, or the schema alone where trainers read the data. */
export type ServerData = Pick<ServerTables, "schema"> & Partial<ServerTables>;

/** How to read tables by the schema of a model that the run continues. */
export function readingBy(schema: ServerData["schema"], reading: ReadOptions): ReadOptions {
  const coding = codingOf(schema);
  const flag = !schema.target && reversingFlag(coding, reading);
  if (flag) {
    throw new InputError(
      `in the first model ${describeLabels(coding)}, which ${flag} would reverse: ` +
        "leave it out, or train without --init",
    );
  }
  const fixed = ["task", ...SCHEMA_OPTIONS];
  return {
    ...reading,
    offered: reading.offered?.filter((name) => !fixed.includes(name)),
    schema: { ...schema, ...markersOf(schema, reading) },
  };
}

/** Labels that vary by less than this share of the benchmark's deviation may be in larger units. */
const NARROW_LABELS = 0.01;

/** How a regression's standardised labels suggest other units than the benchmark's, if they do. */
function otherUnits(labels: readonly number[]): string | undefined {
  if (labels.length === 0) return undefined;
  if (median(labels.map(Math.abs)) >= CLIP) {
    return `most labels lie ${CLIP} deviations or more from the benchmark's mean`;
  }
  const spread = labels.reduce((most, label) => Math.max(most, Math.abs(label - labels[0])), 0);
  if (spread < NARROW_LABELS && new Set(labels).size >= 10) {
    return `the labels vary by under ${100 * NARROW_LABELS}% of the benchmark's deviation`;
  }
}

/** Standardises one source's parts in place. Says what was clipped, and if a class is absent. */
export function standardiseParts(
  source: string,
  parts: readonly Dataset[],
  { scaling, target }: Pick<Schema, "scaling" | "target">,
  { onNotice }: TableOptions,
): Dataset[] {
  const clipped = parts.reduce((sum, part) => sum + scaleInPlace(part.rows, scaling), 0);
  const rows = parts.reduce((sum, part) => sum + part.rows.length, 0);
  const values = counted(rows * scaling.means.length, "value");
  if (clipped > 0) onNotice?.(`${source}: clipped ${clipped} of ${values} to ±${CLIP} deviations`);
  const labels = parts.flatMap((part) => part.labels);
  const sign = target?.task === "regression" && otherUnits(labels);
  if (sign) onNotice?.(`${source}: ${sign}; check that they are in the benchmark's units`);
  const [label, other] = new Set(labels);
  if (label !== undefined && other === undefined) {
    onNotice?.(`${source}: every label is ${target ? "the same" : label}`);
  }
  return [...parts];
}

export function standardise(
  source: string,
  raw: Dataset,
  schema: Pick<Schema, "scaling" | "target">,
  options: TableOptions,
): Dataset {
  return standardiseParts(source, [raw], schema, options)[0];
}

/** Reads one user's file, or a test file, against the benchmark's columns and scaling. */
export async function loadSamples(
  table: TableSource,
  schema: Schema,
  options: TableOptions,
): Promise<Dataset> {
  return standardise(
    nameOf(table),
    await readMatchingTable(table, schema, options),
    schema,
    options,
  );
}

/** Like {@link loadSamples} under a budget: the format is settled now, and no row can stop the rest. */
export async function openSamplesApart(
  table: TableSource,
  options: ApartOptions,
): Promise<(schema: Schema) => Dataset> {
  const opened = await openApart(table, {
    ...options,
    offered: [...options.offered ?? [], "maxRows"],
  });
  return (schema) => standardise(nameOf(table), opened.read(schema), schema, options);
}

/** Fits the schema to the benchmark, on which the model is scored until there are other rows. */
export function serverDataFrom(table: CodedTable, options: TableOptions): ServerTables {
  const { schema, data } = fitSchema(table, options);
  const numeric = columnsOf(schema).flatMap((column) =>
    featureNames([column]).map(() => !column.categories)
  );
  const benchmark = standardise(table.source, data, { scaling: schema.scaling }, options);
  const isConstant = (j: number): boolean =>
    schema.scaling.deviations[j] === 1 &&
    benchmark.rows.every((row) => Math.abs(row[j]) <= 1e-12 * Math.abs(schema.scaling.means[j]));
  const constant = schema.features.filter((_, j) => numeric[j] && isConstant(j));
  if (constant.length > 0) {
    options.onNotice?.(
      `${table.source}: no variation in ${
        firstFew(constant.map(quote))
      }, so centred but not scaled`,
    );
  }
  return scoredOnBenchmark(schema, benchmark);
}

export function scoredOnBenchmark(
  schema: ServerTables["schema"],
  benchmark: Dataset,
): ServerTables {
  const scoring = { data: benchmark, description: "the benchmark, which also sets the weights" };
  return { schema, benchmark, scoring };
}

/** Scores the model on `test`, if there is one. */
export async function withTestFile(
  server: ServerTables,
  test: TableSource | Dataset | undefined,
  options: TableOptions,
): Promise<ServerTables> {
  if (test === undefined) return server;
  const scoring = isDataset(test)
    ? { data: test, description: "the test samples" }
    : { description: nameOf(test), data: await loadSamples(test, server.schema, options) };
  return { ...server, scoring };
}

/** Reads the benchmark and the test rows. */
export async function loadServerData(
  benchmark: TableSource,
  test: TableSource | Dataset | undefined,
  options: ReadOptions,
): Promise<ServerTables> {
  nameOf(benchmark); // Refuses what is no table.
  const server = options.schema
    ? scoredOnBenchmark(options.schema, await loadSamples(benchmark, options.schema, options))
    : serverDataFrom(await readCodedTable(benchmark, options), options);
  return await withTestFile(server, test, options);
}
