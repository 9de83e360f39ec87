/**
 * Reads a user's file under a privacy budget, each row apart from the others.
 *
 * For every schema and all options, adding or removing a row adds or removes at most one sample and
 * changes no other, and `read` throws or not whatever the rows are. This holds because the format
 * comes from the options and the header, the columns are matched on a grid that has no rows, and a
 * sample is then a function of its own row. Rows meet only in the notices, which stay with the user.
 *
 * @module
 */
import { InputError } from "../../../errors.ts";
import type { Dataset } from "../../../learning/dataset.ts";
import { MAX_CLASSES, MAX_FEATURES } from "../../../learning/limits.ts";
import { columnsOf, featureNames, type Schema } from "../../schema.ts";
import { spreadsheetFault } from "../cells.ts";
import { SEPARATORS } from "../delimited.ts";
import { type Grid, SUMMARY } from "../grid.ts";
import { LIMITS } from "../limits.ts";
import { blankers, markersOf } from "../markers.ts";
import { matchSchema } from "../matching.ts";
import {
  columnTitle,
  counted,
  emptyColumn,
  flagWith,
  hint,
  notice,
  quote,
  remedies,
} from "../messages.ts";
import { nameKey } from "../names.ts";
import { Problems } from "../problems.ts";
import { extent } from "../rows.ts";
import type { TableSource } from "../source.ts";
import type { Cell, Column, Row, TableOptions } from "../types.ts";
import {
  type ApartOptions,
  DEFAULT_MAX_ROWS,
  LONGEST_CELL,
  type Opened,
  openRows,
} from "./open.ts";
import { Remarks } from "./remarks.ts";
import { Values } from "./values.ts";

export type { ApartOptions } from "./open.ts";

/** A file whose format is settled, and that waits for the server's schema. */
export interface ApartTable {
  /**
   * The samples of the rows that can be used, unscaled. There may be none. Throws `InputError` if
   * the schema does not fit the header or the limits, and never because of a row.
   */
  read(schema: Schema): Dataset;
}

/** The most numbers that categories may make of a file. By default every schema keeps within it. */
const MOST_VALUES = DEFAULT_MAX_ROWS * MAX_FEATURES;

/** Bounds the work and the memory that a schema can ask for on one row. */
function checkSchema(schema: Schema, source: string, options: ApartOptions): void {
  const { maxRows = DEFAULT_MAX_ROWS } = options;
  const { labels, target, scaling } = schema;
  const refuse = (cause: string): never => {
    throw new InputError(`${source}: the benchmark has ${cause}`);
  };
  const kinds = columnsOf(schema);
  const { length } = featureNames(kinds);
  if (length > MAX_FEATURES) refuse(`${length} features, above the limit of ${MAX_FEATURES}`);
  if (length > kinds.length && length * maxRows > MOST_VALUES) {
    const rows = Math.floor(MOST_VALUES / length).toLocaleString("en");
    refuse(`${length} features with its categories, for which --max-rows can be at most ${rows}`);
  }
  const lists = [
    labels?.kind === "all-but-one" ? labels.others ?? [] : [],
    target?.task === "multiclass" ? target.classes : [],
  ];
  if (lists.some((list) => list.length > MAX_CLASSES)) refuse(`over ${MAX_CLASSES} label values`);
  const words = [
    ...lists.flat(),
    ...kinds.flatMap(({ categories = [] }) => categories),
    ...schema.missingValues ?? [],
    ...[
      labels?.negative,
      labels?.kind === "two-values" ? labels.positive : undefined,
      schema.positive,
    ],
  ];
  // A row is worked on with the name that it matches, so a huge name would show that row in the time.
  if (words.some((word = "") => word.length > 2 * LONGEST_CELL)) {
    refuse(`a category or label of over ${2 * LONGEST_CELL} characters`);
  }
  if (scaling.means.length !== length || !scaling.means.every(Number.isFinite)) {
    refuse("no finite mean for some feature");
  }
}

/** Without a header, the columns are `x1` up to the last that the schema or the options name. */
function numberedNames(schema: Schema, options: TableOptions): string[] {
  const label = options.label ?? schema.label;
  const named = [
    ...columnsOf(schema).map(({ name }) => name),
    ...schema.leftOut ?? [],
    ...options.ignore ?? [],
    label ?? "",
  ];
  const last = named.map((name) => Number(/^x(\d+)$/.exec(nameKey(name))?.[1] ?? 0))
    .reduce((most, number) => number <= LIMITS.columns ? Math.max(most, number) : most, 0);
  return Array.from({ length: last + Number(label === undefined) }, (_, j) => `x${j + 1}`);
}

/** The columns without any row, so that none can have a say in how they are matched. */
function emptyGrid({ source, separator, header }: Opened, names: readonly string[]): Grid {
  return {
    source,
    separator,
    columns: names.map((name, index) => ({ name, index })),
    hasHeader: header !== undefined,
    rowNumbers: [],
    cells: () => [],
    written: () => [],
    each: () => {},
    problems: new Problems(),
  };
}

/** Why a row has another number of cells than `width`, as far as the row shows it. */
function raggedCause(cells: readonly Cell[], width: number, options: TableOptions): string {
  const found = cells.length < width ? cells.length : extent(cells);
  const line = cells.join("");
  const other = SEPARATORS.find((one) => line.split(one).length >= width);
  const remedy = found > width
    ? "quote any cell that holds the separator, name every column" +
      hint(options, ", and without a header pass --ignore for those at the end")
    : other === undefined
    ? "complete it"
    : remedies(
      options,
      "use one separator",
      flagWith("--separator", other === "\t" ? "tab" : other === " " ? "space" : other),
    );
  return `${counted(found, "cell")} where ${width} are expected; ${remedy}`;
}

/** Tells whether a row has the shape of a sample, and notes why if it has not. */
function shapeCheck(
  { header, separator }: Opened,
  width: number,
  used: readonly Column[],
  remarks: Remarks,
  options: TableOptions,
): (row: Row, written: Row) => boolean {
  const nameKeys = header?.names.map(nameKey);
  return ({ number, cells }, written) => {
    const drop = (kind: string, cause: () => string): false => {
      remarks.drop(number, kind, cause);
      return false;
    };
    // A sheet does not keep the empty cells at the end of a row.
    const isShort = separator !== undefined && cells.length < width;
    if (isShort || extent(cells) > width) {
      return drop(isShort ? "short" : "long", () => raggedCause(cells, width, options));
    }
    if (nameKeys && used.every(({ index }) => nameKey(`${cells[index]}`) === nameKeys[index])) {
      return drop("header", () => "the header is repeated");
    }
    // As written, so that no category or marker of the server's can keep a total among the rows.
    const first = String(written.cells.find((cell) => cell !== ""));
    if (SUMMARY.test(first)) {
      return drop("summary", () => `${quote(first)} begins a summary of other rows`);
    }
    const faulty = used.find(({ index }) => spreadsheetFault(cells[index] ?? ""));
    return faulty === undefined ||
      drop("fault", () => `${columnTitle(faulty)}: ${spreadsheetFault(cells[faulty.index])}`);
  };
}

function readRows(file: Opened, schema: Schema, options: ApartOptions): Dataset {
  const { source, header } = file;
  checkSchema(schema, source, options);
  const names = header?.names ?? numberedNames(schema, options);
  const grid = emptyGrid(file, names);
  const { features, label, coding } = matchSchema(grid, schema, options);
  if (header && features.includes(undefined)) {
    grid.problems.add(
      `${source}: under a privacy budget the names are those in row ${header.number}` +
        hint(options, "; pass --header-row for another row, or --separator or --encoding"),
    );
  }
  grid.problems.check();

  const remarks = new Remarks();
  const values = new Values(file.separator, remarks, options);
  const used = [...features, label] as Column[];
  const isWhole = shapeCheck(file, names.length, used, remarks, options);
  const labelOf = schema.target
    ? values.target(label!, schema.target)
    : values.binary(label!, coding);
  const { means, deviations = [] } = schema.scaling;
  let width = 0;
  const readers = columnsOf(schema).map((kind, j) => {
    const offset = width;
    width += featureNames([kind]).length;
    const read = values.feature(used[j], kind, means[offset], deviations[offset]);
    return { index: used[j].index, offset, read, isCategory: kind.categories !== undefined };
  });
  // Copies of an array that has held fractions keep their numbers unboxed.
  const zeros = Array.from({ length: width }, () => 0.5).fill(0);
  const featuresOf = ({ number, cells }: Row): number[] | undefined => {
    const sample = zeros.slice();
    for (const { index, offset, read, isCategory } of readers) {
      const value = read(cells[index] ?? "", number);
      if (Number.isNaN(value)) return undefined;
      if (isCategory) sample[offset + value] = 1;
      else sample[offset] = value + 0; // Adding 0 turns -0 into 0.
    }
    return sample;
  };

  const [rows, labels]: [number[][], number[]] = [[], []];
  const { missingValues } = markersOf(schema, options);
  const blanks = missingValues && grid.columns.map(blankers(missingValues));
  for (const written of file.rows()) {
    const row = blanks
      ? { ...written, cells: written.cells.map((cell, j) => blanks[j]?.(cell) ?? cell) }
      : written;
    const value = isWhole(row, written) ? labelOf(row.cells[label!.index] ?? "", row.number) : NaN;
    const sample = Number.isNaN(value) ? undefined : featuresOf(row);
    if (sample === undefined) continue;
    rows.push(sample);
    labels.push(value);
  }
  values.forgetConfirmedMark();
  remarks.announce(source, options);
  for (const column of rows.length > 0 ? used.slice(0, -1) : []) {
    if (!values.filled.has(column)) notice(source, options, emptyColumn(column));
  }
  if (rows.length < file.count || rows.length === 0) {
    notice(source, options, `${rows.length} of ${counted(file.count, "row")} can be used`);
  }
  return { rows, labels };
}

/**
 * Opens a user's file before it connects. Throws `InputError` if the file is damaged or past a limit,
 * or its header is of no use.
 */
export async function openApart(
  source: TableSource,
  options: ApartOptions = {},
): Promise<ApartTable> {
  const file = await openRows(source, options);
  return { read: (schema) => readRows(file, schema, options) };
}
