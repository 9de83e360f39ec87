// Checks on samples that a program supplies. JavaScript would add strings and nulls without a word.

import { InputError } from "../errors.ts";
import { INTEGER_BITS, toFixed } from "../math/fixed_point.ts";
import type { Dataset } from "./dataset.ts";
import type { Learner } from "./learner.ts";
import { MAX_FEATURES, MAX_SAMPLES } from "./limits.ts";

function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

function shown(value: unknown): string {
  return typeof value === "string"
    ? `the string ${JSON.stringify(value.slice(0, 60))}`
    : String(value);
}

/** Whether `value` is a list of finite numbers, with no holes. */
export function isNumbers(value: unknown): value is readonly number[] {
  return isList(value) && value.findIndex((item) => !Number.isFinite(item)) < 0;
}

/** Names `part` of the data, and the party that holds it if there is one. */
function partOf(owner: string | undefined, part = "the data"): string {
  return owner === undefined ? part : `${part} of ${owner}`;
}

/**
 * Gives the number of features, which is the same in every row: `features`, if that is given. The
 * values of an `owner` may be private, so no message shows them.
 */
export function checkRows(data: Pick<Dataset, "rows">, owner?: string, features?: number): number {
  const rows: unknown = data?.rows;
  if (!isList(rows) || rows.length === 0) throw new InputError(`${partOf(owner)} has no rows`);
  const misfit = (part: string, value: unknown, expected: string): InputError =>
    new InputError(`${partOf(owner, part)} is ${owner ? "" : `${shown(value)}, `}not ${expected}`);
  const width = features ?? data.rows[0]?.length;
  for (const [i, row] of rows.entries()) {
    if (!isList(row)) throw misfit(`row ${i + 1}`, row, "a list of numbers");
    if (row.length !== width) {
      throw new InputError(
        owner
          ? `${partOf(owner)} has ${row.length} features in row ${i + 1}, not ${width}`
          : `row ${i + 1} has ${row.length} features, but row 1 has ${width}`,
      );
    }
    const j = row.findIndex((value) => !Number.isFinite(value));
    if (j >= 0) throw misfit(`row ${i + 1}, feature ${j + 1}`, row[j], "a finite number");
  }
  return width;
}

/** What is wrong with the first label that a learner of so many classes, or none, cannot take. */
function labelFault({ labels }: Dataset, classes: number | undefined): string | undefined {
  const i = labels.findIndex((label) =>
    classes === undefined
      ? !Number.isFinite(label)
      : !(Number.isInteger(label) && label >= 0 && label < classes)
  );
  if (i < 0) return undefined;
  const allowed = classes === 2 ? "0 or 1" : classes ? `0 to ${classes - 1}` : "a finite number";
  return `has a label other than ${allowed} in row ${i + 1}`;
}

/** Demands for each row a label that the learner can take: 0 or 1, if no learner is given. */
export function checkLabels(
  data: Dataset,
  { classes }: Pick<Learner, "classes"> = { classes: 2 },
  owner?: string,
): void {
  const { rows, labels } = data;
  const fault = isList(labels) && labels.length === rows.length
    ? labelFault(data, classes)
    : `has ${rows.length} rows but ${labels?.length ?? "no"} labels`;
  if (fault) throw new InputError(`${partOf(owner)} ${fault}`);
}

/**
 * Checks the samples with which `owner` takes part in a training: their form, their size, and that
 * every value has a fixed-point form. Gives the number of features, as {@link checkRows} does.
 */
export function checkDataset(
  data: Dataset,
  learner: Pick<Learner, "classes">,
  owner: string,
  features?: number,
): number {
  const demandCount = (count: number, most: number, things: string): void => {
    if (count >= 1 && count <= most) return;
    throw new InputError(`${partOf(owner)} needs 1 to ${most} ${things}`);
  };
  demandCount(data?.rows?.length, MAX_SAMPLES, "rows");
  const width = checkRows(data, owner, features);
  demandCount(width, MAX_FEATURES, "features");
  checkLabels(data, learner, owner);
  data.rows.forEach((row, i) =>
    row.forEach((value, j) => {
      // `toFixed` is slow, so it judges only the values near the end of the range or past it.
      if (Math.abs(value) < 2 ** INTEGER_BITS - 1) return;
      toFixed(value, partOf(owner, `row ${i + 1}, feature ${j + 1}`));
    })
  );
  return width;
}
