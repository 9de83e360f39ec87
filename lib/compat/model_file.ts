/**
 * The versions of the model file. Version 1 held a logistic regression on numeric columns. Version 2
 * added the learner, categories, columns that are left out, and how labels are written.
 *
 * `missing` may stand in either. A release that does not know it gives the same predictions, except
 * that it stops at a gap and asks for `--missing`.
 *
 * @module
 */
import type { Schema } from "../data/schema.ts";

export const MODEL_VERSIONS = [1, 2];

/** The lowest version that holds all of `schema`, so that an earlier release reads what it can. */
export function modelVersionFor({ columns, leftOut, labels, learner }: Schema): number {
  const isLogistic = (learner?.name ?? "logistic") === "logistic";
  return isLogistic && (columns ?? leftOut ?? labels) === undefined ? 1 : 2;
}
