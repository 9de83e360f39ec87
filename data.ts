/**
 * Tables, splits and model files. docs/reference.md says how a table is read.
 *
 * @example Read a table, and deal it to three users
 * ```ts
 * import { strict as assert } from "node:assert";
 * import { dealRows, readTable, seededRandom } from "./data.ts";
 *
 * const text = "age,ill\n31,no\n45,no\n52,yes\n67,yes\n38,no\n71,yes\n";
 * const table = await readTable({ name: "ward.csv", bytes: new TextEncoder().encode(text) });
 * assert.deepEqual(table.data.labels, [0, 0, 1, 1, 0, 1]);
 *
 * const sizes = { users: 3, benchmarkSamples: 2, testSamples: 1 };
 * assert.equal(dealRows(table.data, sizes, seededRandom(1)).users.length, 3);
 * ```
 *
 * @module
 */
export { type ExperimentData, loadExperimentData } from "./lib/data/credit.ts";
export { loadModel, type SavedModel, saveModel } from "./lib/training/model_file.ts";
export type { LabelCoding, Schema, SourceColumn, Target } from "./lib/data/schema.ts";
export {
  dealRows,
  drawFederation,
  type NamedDataset,
  type Split,
  type SplitSizes,
} from "./lib/data/split.ts";
export { syntheticCredit } from "./lib/data/synthetic.ts";
export type { Coded, CodedColumn } from "./lib/data/table/categories.ts";
export type { Task, TaskOptions } from "./lib/data/table/targets.ts";
export {
  type CodedTable,
  encodeTable,
  fitSchema,
  readCodedTable,
  readMatchingTable,
  readTable,
  type Table,
  type TableOptions,
  type TableSource,
} from "./lib/data/table/mod.ts";
export { type Random, seededRandom } from "./lib/math/random.ts";
