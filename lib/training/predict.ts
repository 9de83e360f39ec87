import { classesIn, codingOf } from "../data/schema.ts";
import { classNames } from "../data/table/labels.ts";
import { readUnlabelledTable, type TableOptions, type TableSource } from "../data/table/mod.ts";
import { InputError } from "../errors.ts";
import { likeliest } from "../learning/assessment.ts";
import { learnerOf } from "../learning/built_in.ts";
import { advising, type LogOptions } from "./advice.ts";
import { checkOptions, DEFAULTS } from "./defaults.ts";
import { type SavedModel, savedModelFrom } from "./model_file.ts";
import { FORMAT_OPTIONS, nameOf, standardise, tableOptions } from "./samples.ts";

/** A model, a table, and how the table is written. */
export interface PredictOptions extends
  LogOptions,
  Pick<
    TableOptions,
    "missing" | "missingValues" | "decimal" | "separator" | "encoding" | "sheet" | "headerRow"
  > {
  /** A model, or its file. */
  readonly model: string | SavedModel;
  /** The rows to score. Columns are matched by name, and a label column is not needed. */
  readonly data: TableSource;
  /** Of two classes, 1 is predicted above this probability; 0.5 by default. */
  readonly threshold?: number;
  /** Adds the probability of every class. */
  readonly probabilities?: boolean;
}

/** What a model says of one row. */
export interface Prediction {
  /** Where the row is in the table, counted as a spreadsheet does. */
  readonly row: number;
  /** The row's ID, if the table has such a column. */
  readonly id?: string;
  /** Of two classes, the probability of label 1; of several, that of the likeliest. */
  readonly probability?: number;
  /** Of two classes, 0 or 1; of several, the likeliest; for a regression, the value. */
  readonly prediction: number | string;
  /** Of two classes that were not written 0 and 1, the predicted one as the benchmark wrote it. */
  readonly class?: string;
  /** If asked for, each class's probability, by its name as the benchmark wrote it. */
  readonly probabilities?: Readonly<Record<string, number>>;
}

/**
 * Scores the rows of a table. Gaps are filled by default if the model's training filled them.
 *
 * @example
 * ```ts
 * import { strict as assert } from "node:assert";
 * import { predict } from "../../training.ts";
 *
 * const model = { features: ["age"], scaling: { means: [50], deviations: [10] }, model: [0, 2] };
 * const data = { name: "new.csv", bytes: new TextEncoder().encode("age\n35\n70\n") };
 *
 * const predictions = await predict({ model, data });
 * assert.deepEqual(predictions.map(({ prediction }) => prediction), [0, 1]);
 * ```
 */
export function predict(options: PredictOptions): Promise<Prediction[]> {
  return advising(options, "settings", async (log) => {
    const { data, threshold = DEFAULTS.predict.threshold } = options;
    checkOptions(options);
    if (!(threshold >= 0 && threshold <= 1)) {
      throw new InputError("--threshold must be from 0 to 1");
    }
    const saved = await savedModelFrom(options.model);
    if (saved.target && options.threshold !== undefined) {
      throw new InputError(
        `--threshold is for two classes, and this model's task is ${saved.target.task}`,
      );
    }
    if (options.probabilities && classesIn(saved) === undefined) {
      throw new InputError("--probabilities is for classes, and this model's task is regression");
    }
    const missing = options.missing ?? saved.missing;
    const reading = tableOptions({ ...options, missing }, FORMAT_OPTIONS, log);
    const { rows, rowNumbers, ids } = await readUnlabelledTable(data, saved, reading);
    const learner = learnerOf(saved);
    const { target } = saved;
    const classes = target?.task === "multiclass" ? target.classes : classNames(codingOf(saved));
    return standardise(nameOf(data), { rows, labels: [] }, saved, reading).rows.map((row, i) => {
      const outputs = learner.predict!(saved.model, row);
      return {
        row: rowNumbers[i],
        ...ids && { id: ids[i] },
        ...meaningOf(outputs, saved, threshold),
        ...options.probabilities &&
          { probabilities: Object.fromEntries(classes.map((name, k) => [name, outputs[k]])) },
      };
    });
  });
}

function meaningOf(
  outputs: readonly number[],
  { labels, target }: SavedModel,
  threshold: number,
): Omit<Prediction, "row"> {
  if (target?.task === "regression") {
    return { prediction: target.mean + target.deviation * outputs[0] };
  }
  if (target?.task === "multiclass") {
    const best = likeliest(outputs);
    return { probability: outputs[best], prediction: target.classes[best] };
  }
  const prediction = Number(outputs[1] > threshold);
  return {
    probability: outputs[1],
    prediction,
    ...labels && { class: classNames(labels)[prediction] },
  };
}
