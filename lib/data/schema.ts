/**
 * What the benchmark fixes for every other file. `serve` sends it, and a model file keeps it.
 *
 * @module
 */
import * as v from "valibot";
import {
  DescriptionSchema,
  type LearnerDescription,
  parameterCount,
} from "../learning/built_in.ts";
import { MAX_PARAMETERS } from "../learning/limits.ts";
import type { Scaling } from "./scaling.ts";

/** A column of the files that features come from. */
export interface SourceColumn {
  /** Its name in the header. */
  readonly name: string;
  /** Absent for numbers. Each gives a 0/1 feature, and so do "other" and "missing" after them. */
  readonly categories?: readonly string[];
  /** What its numbers are written with, such as `%`, `$` or `kg`. */
  readonly unit?: string;
}

/** How a label's cells become numbers. Values are spelled as in the benchmark. */
export type LabelCoding =
  /** Without `negative`, as in a benchmark of one class, a file's one other value is 0. */
  | { readonly kind: "two-values"; readonly negative?: string; readonly positive: string }
  /** Any value but `negative` is 1. `others` are those that the benchmark has, if they are few. */
  | {
    readonly kind: "all-but-one";
    readonly negative: string;
    readonly others?: readonly string[];
  };

/** A label that is not binary: one of these classes, by its position; or a standardised number. */
export type Target =
  | { readonly task: "multiclass"; readonly classes: readonly string[] }
  | {
    readonly task: "regression";
    readonly mean: number;
    readonly deviation: number;
    readonly unit?: string;
  };

/** How to turn a file's rows into samples. A field that would say nothing new is absent. */
export interface Schema {
  /** The features' names, in the order of the model. */
  readonly features: readonly string[];
  /** The label column's name. Without one, a file's last column that is no feature is taken. */
  readonly label?: string;
  /** The value of `--positive`, if it was given. */
  readonly positive?: string;
  /** The benchmark's scaling, for each feature. */
  readonly scaling: Scaling;
  /** Where the features come from. By default each is a column of numbers. */
  readonly columns?: readonly SourceColumn[];
  /** Columns that a file may have, and that are not read. */
  readonly leftOut?: readonly string[];
  /** Further values that mean "missing": in any column, or as `COLUMN=VALUE` in one. */
  readonly missingValues?: readonly string[];
  /** By default `positive` is 1, and without it the labels are 0 and 1. */
  readonly labels?: LabelCoding;
  /** Takes the place of `labels` where the task is not binary. */
  readonly target?: Target;
  /** What the samples train. By default a logistic regression. */
  readonly learner?: LearnerDescription;
}

/** The length of a model of this schema. */
export function parametersIn({ learner = { name: "logistic" }, features }: Schema): number {
  return parameterCount(learner, features.length);
}

/** How many classes the label has; undefined for a regression. */
export function classesIn({ target }: Schema): number | undefined {
  return target === undefined
    ? 2
    : target.task === "multiclass"
    ? target.classes.length
    : undefined;
}

/** The features that these columns give. */
export function featureNames(columns: readonly SourceColumn[]): string[] {
  return columns.flatMap(({ name, categories }) =>
    categories ? [...categories, "(other)", "(missing)"].map((value) => `${name}=${value}`) : name
  );
}

/** The columns that a file needs. */
export function columnsOf(
  { columns, features }: Pick<Schema, "columns" | "features">,
): readonly SourceColumn[] {
  return columns ?? features.map((name) => ({ name }));
}

/** The schema's label coding, with its default filled in. */
export function codingOf({ labels, positive }: Schema): LabelCoding {
  return labels ??
    {
      kind: "two-values",
      ...positive === undefined ? { negative: "0", positive: "1" } : { positive },
    };
}

const list = <S extends v.GenericSchema>(item: S): v.GenericSchema<
  readonly v.InferInput<S>[],
  readonly v.InferOutput<S>[]
> => v.array(item);
const texts = list(v.string());
const unit = v.optional(v.pipe(v.string(), v.maxLength(20)));

/** The bound keeps a logit finite. */
export const bounded = v.pipe(v.number(), v.minValue(-1e200), v.maxValue(1e200));

/** The fields of a {@link Schema} that comes from a file or a peer. See also {@link schemaFault}. */
export const SCHEMA_FIELDS = {
  features: texts,
  label: v.optional(v.string()),
  positive: v.optional(v.string()),
  scaling: v.object({
    means: list(bounded),
    deviations: list(v.pipe(bounded, v.gtValue(0, "it is not positive"))),
  }),
  // Strict, because a field that a later version adds here would change what the numbers mean.
  columns: v.optional(
    list(v.strictObject({ name: v.string(), categories: v.optional(texts), unit })),
  ),
  leftOut: v.optional(texts),
  missingValues: v.optional(texts),
  labels: v.optional(v.variant("kind", [
    v.strictObject({
      kind: v.literal("two-values"),
      negative: v.optional(v.string()),
      positive: v.string(),
    }),
    v.strictObject({
      kind: v.literal("all-but-one"),
      negative: v.string(),
      others: v.optional(texts),
    }),
  ])),
  target: v.optional(v.variant("task", [
    v.strictObject({ task: v.literal("multiclass"), classes: texts }),
    v.strictObject({
      task: v.literal("regression"),
      mean: bounded,
      deviation: v.pipe(bounded, v.gtValue(0, "it is not positive")),
      unit,
    }),
  ])),
  learner: v.optional(DescriptionSchema),
};

/** How a schema's fields contradict each other, if they do. */
export function schemaFault(schema: Schema): string | undefined {
  const { features, scaling: { means, deviations } } = schema;
  const names = columnsOf(schema).map(({ name }) => name);
  if (names.length === 0) return "there are no features";
  if (names.includes("")) return "a name is empty";
  if (new Set(names).size < names.length) return "a name occurs twice";
  if (JSON.stringify(featureNames(columnsOf(schema))) !== JSON.stringify(features)) {
    return "the features are not those that the columns give";
  }
  if (means.length !== features.length || deviations.length !== features.length) {
    return "each feature needs one mean and one deviation";
  }
  if (parametersIn(schema) > MAX_PARAMETERS) return `it has over ${MAX_PARAMETERS} parameters`;
  const { learner = { name: "logistic" }, target } = schema;
  const fits = learner.name === "logistic" || learner.name === "outside"
    ? target === undefined
    : classesIn(schema) === (learner.name === "linear" ? undefined : learner.classes);
  if (!fits) return "the learner does not fit the label";
}

/** For each feature, whether it is the 0/1 feature of a category. */
export function categoryFlags(schema: Pick<Schema, "features" | "columns">): boolean[] {
  return columnsOf(schema).flatMap((column) =>
    featureNames([column]).map(() => column.categories !== undefined)
  );
}
