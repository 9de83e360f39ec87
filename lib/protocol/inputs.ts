/**
 * Checks on what the caller supplies, made before any work.
 *
 * @module
 */
import { InputError } from "../errors.ts";
import { checkParameters } from "../learning/built_in.ts";
import type { Model } from "../learning/dataset.ts";
import { checkFixedRange } from "../math/fixed_point.ts";
import { MAX_USERS, MIN_USERS } from "../secagg/rules.ts";
import type { Sizes } from "../weighting/weighting.ts";
import { MAX_MESSAGE_BYTES } from "../wire/frame.ts";
import { weightingOf } from "./measures.ts";
import type { Settings } from "./settings.ts";

/** Room for the key and the field names beside a message's ciphertexts. */
const ENVELOPE_BYTES = 2 ** 16;

export function checkModel(model: Model, parameters: number): void {
  checkParameters(parameters);
  if (model.length !== parameters) {
    throw new InputError(
      `the model has ${model.length} parameters, but the data needs ${parameters}`,
    );
  }
  checkFixedRange(model, "the global model");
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
