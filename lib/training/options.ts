/**
 * The options that `train` and `serve` share, and what their callbacks are told.
 *
 * @module
 */
import type { Schema } from "../data/schema.ts";
import type { TableOptions } from "../data/table/mod.ts";
import type { Task } from "../data/table/targets.ts";
import type { Progress } from "../federation/conductor.ts";
import type { RoundReport } from "../federation/federation.ts";
import type { Model } from "../learning/dataset.ts";
import type { Budget } from "../privacy/accountant.ts";
import type { Settings } from "../protocol/settings.ts";
import type { Baselines, RoundRecord, Scores } from "../report/training/mod.ts";
import type { LogOptions } from "./advice.ts";
import type { SavedModel } from "./model_file.ts";
import type { TrainerOptions } from "./trainer.ts";

/** How far a run has come. */
export interface RunProgress extends Progress {
  /** The round under way, from 1. It is 0 while `train` runs Setup. */
  readonly round: number;
  /** In `train`, roughly how long the rest of the run will take. */
  readonly leftMs?: number;
}

/** What is trained, how, and where the results go. */
export interface RunOptions
  extends LogOptions, TrainerOptions, Omit<TableOptions, "offered" | "onNotice"> {
  /**
   * How many rounds the run has. By default it stops once it has converged, or after 30. But it has
   * 5 with chosen steps or rate, with an entropy, or in `train` with a budget.
   */
  readonly rounds?: number;
  /** On the squared weights, as scikit-learn's 1/C. By default 1, but 0 where `rounds` defaults to 5. */
  readonly penalty?: number;
  /** Weighs rows so that each class of the benchmark counts alike. */
  readonly classWeight?: "balanced";
  /** What the label is. By default it is inferred from its values. */
  readonly task?: Task;
  /** The kind of model. By default logistic, softmax or linear regression, by the task. */
  readonly learner?: "logistic" | "softmax" | "linear" | "network";
  /** The units in a network's hidden layer; 16 by default. */
  readonly hidden?: number;
  /**
   * Where training starts: a saved model or its file, which also fixes columns, scaling and learner;
   * or bare parameters. A trainer needs the parameters, or a `.npy` file of them.
   */
  readonly init?: string | SavedModel | Model;
  /** Whatever differs from `gain` under `hardened`, with the steps and rate of `DEFAULTS`. */
  readonly settings?: Partial<Settings>;
  /** The file for an offline HTML page of scores, baselines, weights, dropouts and costs. */
  readonly report?: string;
  /** Told what is about to run, once all input has been read and accepted. */
  onBegin?(beginning: RunBeginning): void;
  /** Called whenever a user finishes an exchange, and for each piece of a large model or update. */
  onProgress?(progress: RunProgress): void;
  /** Awaited after each round. */
  onRound?(round: ScoredRound): void | Promise<void>;
  /** Told of all finished rounds at the end, also when a round aborts or a file cannot be written. */
  onEnd?(ending: RunEnding): void;
}

/** What is about to run. */
export interface RunBeginning {
  /** Sentences on the task, the model, the terms, and the rows on which it is scored. */
  readonly description: readonly string[];
  /** The most rounds that it has. */
  readonly rounds: number;
  /** How many rounds a resumed run has behind it. */
  readonly roundsDone: number;
  /** In `train`, roughly how long the run will take, besides the time of any trainers. */
  readonly estimateMs?: number;
  /** In `serve`, the file in which finished rounds are kept. */
  readonly checkpoint?: string;
}

/** A finished round, with the scores of its model. The first one's costs include Setup. */
export interface ScoredRound extends RoundReport {
  /** Null where only a trainer could score the model. */
  readonly metrics: Scores | null;
  /** The same in words, such as `accuracy 0.8125, AUC 0.7512, loss 0.4530`. */
  readonly scoreLine?: string;
  /** In the first round that this call finishes, what its weights do not say. */
  readonly caveat?: string;
}

/** How a run ended. */
export interface RunEnding {
  /** The columns, scaling and learner. */
  readonly schema: Schema;
  /** How updates travelled. */
  readonly carrier: NonNullable<Settings["carrier"]>;
  /** All finished rounds, those before a restart included. */
  readonly rounds: readonly RoundRecord[];
  /** In `train` with a budget, what holds for each row of each user. */
  readonly privacy?: Budget;
  /** In `train` with held-out rows, the last model beside those that each party trains alone. */
  readonly baselines?: Baselines;
  /** Whether the model had stopped changing. Absent after a failure. */
  readonly converged?: boolean;
  /** Why the run ended early, if it did. */
  readonly failure?: string;
  /** The files that now hold the last model and the page. */
  readonly saved: { readonly out?: string; readonly report?: string };
}
