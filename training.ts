/**
 * Tables in, and a model out: what `swa train` and `swa predict` do. Options have the names of the
 * commands' flags, and the same defaults. `serve` and `join`, in network.ts, share them.
 *
 * @example Train on three sites' files, save the model, and score new rows
 * ```ts
 * import { strict as assert } from "node:assert";
 * import { predict, train } from "./training.ts";
 *
 * const folder = await Deno.makeTempDir();
 * const [benchmark, ...users] = ["server", "a", "b", "c"].map((name) => `${folder}/${name}.csv`);
 * for (const path of [benchmark, ...users]) {
 *   await Deno.writeTextFile(path, "age,ill\n31,no\n45,no\n52,yes\n67,yes\n");
 * }
 *
 * await train({ benchmark, users, rounds: 1, out: `${folder}/model.json` });
 * const predictions = await predict({ model: `${folder}/model.json`, data: users[0] });
 * assert.deepEqual(predictions.map((row) => row.class), ["no", "no", "yes", "yes"]);
 * await Deno.remove(folder, { recursive: true });
 * ```
 *
 * @module
 */
export type { Baselines, Comparison, RoundRecord, Scores } from "./lib/report/training/record.ts";
export type { LogOptions } from "./lib/training/advice.ts";
export { CHOICES, DEFAULTS, type Defaults, RANGES } from "./lib/training/defaults.ts";
export type {
  RunBeginning,
  RunEnding,
  RunOptions,
  RunProgress,
  ScoredRound,
} from "./lib/training/options.ts";
export type { Budget } from "./lib/privacy/accountant.ts";
export type { BudgetOptions } from "./lib/training/budget.ts";
export { type EvaluateOptions, evaluateTables, type Evaluation } from "./lib/training/evaluate.ts";
export { predict, type Prediction, type PredictOptions } from "./lib/training/predict.ts";
export { train, type TrainedModel, type TrainOptions } from "./lib/training/train.ts";
export type {
  PrivacyShare,
  TrainerFunction,
  TrainerOptions,
  TrainerResult,
  TrainerTurn,
} from "./lib/training/trainer.ts";
