/**
 * Secure Weighted Aggregation for Federated Learning (Guo, Liu et al.): a server weights each user's
 * model by the quality of its data, and sees neither the data nor the model.
 *
 * @example One secure round
 * ```ts
 * import { strict as assert } from "node:assert";
 * import { simulate } from "./mod.ts";
 *
 * const rows = [[-2], [-1], [1], [2]];
 * const clean = { rows, labels: [0, 0, 1, 1] };
 * const flipped = { rows, labels: [1, 1, 0, 0] };
 * const users = [clean, clean, flipped].map((data, i) => ({ name: `user ${i}`, data }));
 *
 * using simulation = await simulate({ benchmark: clean, users });
 * const round = await simulation.round();
 * assert.ok(round.users[2].weight < 0.05);
 * assert.ok(round.model[1] > 1);
 * ```
 *
 * @module
 */
export { applyScaling, fitScaling, type Scaled, type Scaling } from "./lib/data/scaling.ts";
export type { LinearForm, Measure } from "./lib/weighting/entropy/linear.ts";
export { InputErrors } from "./lib/data/table/problems.ts";
export { printable } from "./lib/report/printable.ts";
export {
  Abort,
  type AbortCode,
  InputError,
  type RefusalCode,
  type RunCode,
  RunError,
} from "./lib/errors.ts";
export {
  type ClassMetrics,
  evaluateClasses,
  evaluateRegression,
  type RegressionMetrics,
} from "./lib/learning/assessment.ts";
export { builtInLearner, type LearnerDescription } from "./lib/learning/built_in.ts";
export type { Dataset, Model } from "./lib/learning/dataset.ts";
export type { Curvature, Learner, Schedule } from "./lib/learning/learner.ts";
export { evaluate, type Metrics } from "./lib/learning/metrics.ts";
export type { LearningSettings } from "./lib/learning/settings.ts";
export type { Training } from "./lib/learning/training.ts";
export { describeBackend } from "./lib/math/backends/choice.ts";
export {
  checkAgainstReference,
  type RoundInputs,
  type Trained,
  type UserData,
} from "./lib/protocol/check.ts";
export type { Absence, Culprit, RoundResult, UserReport } from "./lib/protocol/report.ts";
export type { CarrierName } from "./lib/carrier/carrier.ts";
export type { Settings } from "./lib/protocol/settings.ts";
export type { GraphSettings } from "./lib/secagg/rules.ts";
export type { DropoutPoint, Progress } from "./lib/federation/conductor.ts";
export type { RoundOptions, RoundReport } from "./lib/federation/federation.ts";
export type { Costs, StepCost } from "./lib/federation/meter.ts";
export { simulate, type Simulation, type SimulationOptions } from "./lib/federation/simulation.ts";
export type { ExitCode, Step } from "./lib/wire/roll_call.ts";
