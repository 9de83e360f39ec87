import type { Dataset, Model } from "../../mod.ts";
import { polynomialLoss } from "../../lib/learning/entropy.ts";
import { logit, softplus } from "../../lib/learning/logistic.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { mean } from "../../lib/report/statistics.ts";
import type { Cohort, Step } from "./methods.ts";

export const BIN_WIDTH = 0.5;

/** The logits of a bin around `centre`: their share of all, and the polynomial's mean error. */
export interface Bin {
  readonly centre: number;
  readonly share: number;
  readonly error: number;
}

/** Every logit at which the rounds `steps`, from the model `start`, evaluated LS and LL. */
export function logitsOf(start: Model, steps: readonly Step[], cohort: Cohort): number[] {
  const on = (model: Model, { rows }: Dataset): number[] => rows.map((row) => logit(model, row));
  return steps.flatMap(({ localModels = [] }, round) => [
    ...localModels.flatMap((model) => on(model, cohort.benchmark)),
    ...cohort.users.flatMap((data) => on(steps[round - 1]?.model ?? start, data)),
  ]);
}

export function binLogits(logits: readonly number[]): Bin[] {
  const bins = Map.groupBy(logits, (value) => (Math.floor(value / BIN_WIDTH) + 0.5) * BIN_WIDTH);
  return [...bins].sort(([a], [b]) => a - b).map(([centre, values]) => ({
    centre,
    share: values.length / logits.length,
    // The label's term is exact, so the error is the same for either label.
    error: mean(
      values.map((value) => polynomialLoss(value, 0, DEFAULT_LEARNING) - softplus(value)),
    ),
  }));
}
