/**
 * Checks on what the caller supplies, made before any work.
 *
 * @module
 */
import type { Sizes } from "../weighting/entropy/measure.ts";
import { InputError } from "../errors.ts";
import { checkParameters } from "../learning/built_in.ts";
import { type Dataset, labelFault, type Model } from "../learning/dataset.ts";
import type { Learner } from "../learning/learner.ts";
import { MAX_FEATURES, MAX_SAMPLES } from "../learning/limits.ts";
import { INTEGER_BITS, toFixed, toFixedVector } from "../math/fixed_point.ts";
import { MAX_USERS, MIN_USERS } from "../secagg/rules.ts";
import { MAX_MESSAGE_BYTES } from "../wire/frame.ts";
import { weightingOf } from "./measures.ts";
import type { Settings } from "./settings.ts";

/** Room for the key and the field names beside a message's ciphertexts. */
const ENVELOPE_BYTES = 2 ** 16;

/** Gives the number of features, which must be `features` if that is given. */
export function checkDataset(
  data: Dataset,
  { classes }: Learner,
  owner: string,
  features?: number,
): number {
  const { rows, labels } = data;
  const fail = (problem: string): never => {
    throw new InputError(`the data of ${owner} ${problem}`);
  };
  if (!(rows.length >= 1 && rows.length <= MAX_SAMPLES)) fail(`needs 1 to ${MAX_SAMPLES} rows`);
  if (labels.length !== rows.length) fail(`has ${rows.length} rows but ${labels.length} labels`);
  const width = features ?? rows[0].length;
  if (!(width >= 1 && width <= MAX_FEATURES)) fail(`needs 1 to ${MAX_FEATURES} features`);
  const fault = labelFault(data, classes);
  if (fault) fail(fault);
  rows.forEach((row, i) => {
    if (row.length !== width) fail(`has ${row.length} features in row ${i + 1}, not ${width}`);
    row.forEach((value, j) => {
      if (typeof value === "number" && Math.abs(value) < 2 ** INTEGER_BITS - 1) return;
      toFixed(
        typeof value === "number" ? value : NaN,
        `row ${i + 1}, feature ${j + 1} of ${owner}`,
      );
    });
  });
  return width;
}

export function checkModel(model: Model, parameters: number): void {
  checkParameters(parameters);
  if (model.length !== parameters) {
    throw new InputError(
      `the model has ${model.length} parameters, but the data needs ${parameters}`,
    );
  }
  toFixedVector(model, "the global model");
}

export function checkNames(names: readonly string[]): void {
  if (names.length < MIN_USERS || names.length > MAX_USERS) {
    throw new InputError(
      `secure aggregation needs ${MIN_USERS} to ${MAX_USERS} users, not ${names.length}`,
    );
  }
  const repeated = names.find((name, i) => names.indexOf(name) !== i);
  if (repeated !== undefined) {
    throw new InputError(`two users are named ${JSON.stringify(repeated)}: give each its own name`);
  }
}

/** Whether a user's traffic and work grow with its samples. */
export function goesBySamples({ protocol, measure }: Settings): boolean {
  return protocol === "paper" && measure === "cross-entropy";
}

/** Refuses sizes at which a message would be too large. */
export function checkSizes(settings: Settings, sizes: Sizes, owner: string): void {
  const bySamples = goesBySamples(settings);
  const replies = bySamples ? 3 * (sizes.samples + sizes.benchmarkSamples) : 0;
  const bytes = Math.max(replies, weightingOf(settings).uploadLength(sizes)) * settings.keyBits / 4;
  if (bytes + ENVELOPE_BYTES <= MAX_MESSAGE_BYTES) return;
  throw new InputError(
    `${owner} would send ${Math.ceil(bytes / 2 ** 20)} MiB at once, above the limit of ` +
      `${MAX_MESSAGE_BYTES / 2 ** 20} MiB: use ` +
      (bySamples ? "fewer rows or the hardened protocol" : "fewer features or a shorter key"),
  );
}
