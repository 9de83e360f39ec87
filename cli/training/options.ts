import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import type { Settings } from "../../lib/protocol/settings.ts";
import { choice, flag, integer, number, text, type Values, withDefault } from "../support/mod.ts";

const { alpha, loss, reduction, steps, learningRate } = DEFAULT_LEARNING;

/** The flags that `train` and `serve` share. Each adds `keyBits`, with its own default. */
export const TRAINING_OPTIONS = {
  benchmark: text("FILE", "the server's trusted samples, which also fix columns and scaling"),
  test: text("FILE", "held-out samples to score the model on (default: the benchmark)"),
  out: text("FILE", "save the model here after every round, for `predict`"),
  json: flag("print one JSON object instead of tables"),
  rounds: withDefault(integer("rounds of training", { min: 1, max: 10_000 }), 5),
  protocol: withDefault(choice(["paper", "hardened"], "the protocol"), "hardened"),
  measure: withDefault(
    choice(["cross-entropy", "data-size"], "what weights rest on; data-size is FedAvg"),
    "cross-entropy",
  ),
  alpha: withDefault(number("how strongly a low entropy is rewarded", { min: 0 }), alpha),
  loss: withDefault(choice(["binary", "one-sided"], "the loss inside the entropy"), loss),
  reduction: withDefault(choice(["mean", "sum"], "how samples' losses combine"), reduction),
  steps: withDefault(integer("gradient steps a round", { min: 1, max: 10_000 }), steps),
  learningRate: withDefault(number("the rate of each step", { min: 0 }), learningRate),
  minEntropy: number("refuse a lower entropy (default: the least that real data gives)"),
  maxEntropy: number("refuse a higher mean entropy (default: 100 if hardened)"),
  maxUpdateNorm: number("how far a model may move in a hardened round (default: from the steps)"),
};

export type TrainingValues = Values<typeof TRAINING_OPTIONS>;

/** The protocol's settings from parsed flags. */
export function settingsFrom(values: TrainingValues & { keyBits: number }): Partial<Settings> {
  const { protocol, keyBits, measure, alpha, loss, reduction, steps, learningRate } = values;
  const { minEntropy = null, maxEntropy = null, maxUpdateNorm = null } = values;
  const bounds = { minEntropy, maxEntropy, maxUpdateNorm };
  return { protocol, keyBits, measure, alpha, loss, reduction, steps, learningRate, ...bounds };
}
