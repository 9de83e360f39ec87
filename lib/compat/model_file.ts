/**
 * The versions of the model file. Version 1 held a logistic regression on numeric columns. Version 2
 * added the learner, categories, columns that are left out, and how labels are written. Version 3
 * holds a model of over 100,000 parameters, in pieces. It also has units, markers of missing
 * values, and categories or classes that differ in spelling alone.
 *
 * `missing` may stand in any. A release that does not know it gives the same predictions, except
 * that it stops at a gap and asks for `--missing`.
 *
 * @module
 */
import { isLarge } from "../data/large_model.ts";
import { parametersIn, type Schema } from "../data/schema.ts";
import { isBeyondVersionTwo } from "./schema.ts";

export const MODEL_VERSIONS = [1, 2, 3];

/** The lowest version that holds all of `schema`, so that an earlier release reads what it can. */
export function modelVersionFor(schema: Schema): number {
  const { columns, leftOut, labels, learner } = schema;
  if (isLarge({ length: parametersIn(schema) }) || isBeyondVersionTwo(schema)) return 3;
  const isLogistic = (learner?.name ?? "logistic") === "logistic";
  return isLogistic && (columns ?? leftOut ?? labels) === undefined ? 1 : 2;
}
