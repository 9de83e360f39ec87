import { Problems } from "../data/table/problems.ts";
import type { TableOptions, TableSource } from "../data/table/mod.ts";
import { InputError } from "../errors.ts";
import { learnerOf } from "../learning/built_in.ts";
import type { Scores } from "../report/training/mod.ts";
import { advising, type LogOptions } from "./advice.ts";
import { checkOptions } from "./defaults.ts";
import { type SavedModel, savedModelFrom } from "./model_file.ts";
import { loadSamples, nameOf, tableOptions, USER_OPTIONS } from "./samples.ts";
import { scoresOf } from "./scores.ts";

/** A model, labelled tables, and how they are written. */
export interface EvaluateOptions
  extends
    LogOptions,
    Omit<TableOptions, "categorical" | "categories" | "classes" | "offered" | "onNotice"> {
  /** A model, or its file. */
  readonly model: string | SavedModel;
  /** Each needs the model's columns and the label. */
  readonly tables: readonly TableSource[];
}

/** How well a model predicts one table. */
export interface Evaluation {
  /** The table's path or name. */
  readonly table: string;
  /** How many of its rows were scored. */
  readonly rows: number;
  /** The scores that a round of training has. */
  readonly metrics: Scores;
  /** The same in words. */
  readonly scoreLine: string;
}

/**
 * Scores a model on each table apart. The problems of all tables are reported together.
 *
 * @example
 * ```ts
 * import { strict as assert } from "node:assert";
 * import { evaluateTables } from "../../training.ts";
 *
 * const model = { features: ["age"], scaling: { means: [50], deviations: [10] }, model: [0, 2] };
 * const ward = { name: "ward.csv", bytes: new TextEncoder().encode("age,ill\n35,0\n70,1\n") };
 *
 * const [{ metrics }] = await evaluateTables({ model, tables: [ward] });
 * assert.equal(metrics.accuracy, 1);
 * ```
 */
export function evaluateTables(options: EvaluateOptions): Promise<Evaluation[]> {
  return advising(options, "settings", async (log) => {
    checkOptions(options);
    if (!Array.isArray(options.tables) || options.tables.length === 0) {
      throw new InputError("name at least one labelled table to score");
    }
    const saved = await savedModelFrom(options.model);
    const missing = options.missing ?? saved.missing;
    const reading = tableOptions({ ...options, missing }, USER_OPTIONS, log);
    const [problems, evaluations] = [new Problems(), [] as Evaluation[]];
    for (const table of options.tables) {
      const data = await problems.attempt(() => loadSamples(table, saved, reading));
      if (!data) continue;
      const { metrics, line } = scoresOf(saved.model, data, saved, learnerOf(saved))!;
      evaluations.push({ table: nameOf(table), rows: data.rows.length, metrics, scoreLine: line });
    }
    problems.check();
    return evaluations;
  });
}
