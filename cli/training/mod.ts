/**
 * What `train`, `serve` and `join` share.
 *
 * A server takes `TRAINING_OPTIONS` and `TABLE_OPTIONS`, calls `checkOutput` and `loadServerData`,
 * and hands each round to a `TrainingReport`. A user calls `loadSamples` with the server's schema.
 * @module
 */
export { TABLE_OPTIONS, tableOptions, USER_TABLE_OPTIONS } from "../support/table_options.ts";
export { checkPage } from "../../lib/report/training/mod.ts";
export { Cautions } from "./cautions.ts";
export {
  candidateSettings,
  settingsFor,
  TRAINING_OPTIONS,
  type TrainingValues,
} from "./options.ts";
export { startOf, withLearner } from "./learner.ts";
export { isOutside, layoutOf, saveResult } from "./results.ts";
export { checkOutput, TrainingReport } from "./report.ts";
export { loadSamples, loadServerData, type ServerData } from "./samples.ts";
