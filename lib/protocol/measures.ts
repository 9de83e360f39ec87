/**
 * From the settings to the one value that says how users are weighed. A new measure goes in here.
 *
 * @module
 */
import { learnerOf } from "../learning/built_in.ts";
import { DATA_SIZE, linearMeasure } from "../weighting/entropy/linear.ts";
import type { EncryptedMeasure } from "../weighting/entropy/measure.ts";
import { InputError } from "../errors.ts";
import { lowestLoss } from "../learning/entropy.ts";
import { byEntropy, type EntropySettings } from "../weighting/entropy/by_entropy.ts";
import { byGain } from "../weighting/gain/by_gain.ts";
import type { Weighting } from "../weighting/weighting.ts";
import type { Settings } from "./settings.ts";
import { variantOf } from "./variants.ts";

/** The measures that go by a name. */
export const MEASURES = ["gain", "cross-entropy", "data-size"] as const;

export function weightingOf(settings: Settings): Weighting {
  return settings.measure === "gain"
    ? byGain(learnerOf(settings))
    : byEntropy(measureOf(settings), entropySettings(settings));
}

/** What E is. */
export function measureOf(settings: Settings): EncryptedMeasure {
  const { measure } = settings;
  if (measure === "gain") throw new InputError("the measure gain gives levels, and no entropy");
  if (measure === "cross-entropy") return variantOf(settings).crossEntropy(settings);
  return linearMeasure(measure === "data-size" ? DATA_SIZE : measure);
}

export function entropySettings(settings: Omit<Settings, "measure" | "learner">): EntropySettings {
  return {
    ...settings,
    // LS and LL each reach the lowest loss at best. The factor leaves room for rounding.
    minEntropy: settings.minEntropy ?? 2 * lowestLoss(settings.polynomial) * 0.999,
    maxEntropy: settings.maxEntropy ?? variantOf(settings).maxEntropy,
  };
}
