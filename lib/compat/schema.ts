// Version 1 of the wire and of the checkpoint knew numeric columns, and labels by `--positive`.

import type { Schema } from "../data/schema.ts";
import { isMissing, keyOf, truthOf } from "../data/table/cells.ts";
import { isUsual } from "../data/table/labels.ts";
import { hasLookalikes } from "../data/table/spellings.ts";

/**
 * Whether the second release would read files wrongly by this schema. It knew no units and no
 * markers of missing values, and took `0420` for `420` and `a` for `A`.
 */
export function isBeyondVersionTwo({ columns = [], target, missingValues }: Schema): boolean {
  return missingValues !== undefined ||
    columns.some(({ unit, categories = [] }) => unit !== undefined || hasLookalikes(categories)) ||
    (target?.task === "multiclass" ? hasLookalikes(target.classes) : target?.unit !== undefined);
}

/** The schema as version 1 wrote it, if that version reads the benchmark to the same samples. */
export function versionOneSchema<S extends Schema>(
  schema: S,
): Pick<S, "features" | "label" | "positive" | "scaling"> | undefined {
  const { features, label, positive, scaling, columns, leftOut, labels } = schema;
  if ((columns ?? leftOut ?? schema.target ?? schema.learner) !== undefined) return undefined;
  if (isBeyondVersionTwo(schema)) return undefined;
  if (labels !== undefined) {
    if (labels.kind !== "two-values") return undefined;
    const { negative = "0" } = labels;
    // It took `-` for a missing label, and F and N for the same one.
    const meanings = [negative, labels.positive].map((text) =>
      String(truthOf(text) ?? keyOf(text))
    );
    const isMisread = isMissing(negative) ||
      (labels.negative !== undefined && meanings[0] === meanings[1]);
    if (positive === undefined ? !isUsual(labels) : isMisread) return undefined;
  }
  return { features, label, positive, scaling };
}
