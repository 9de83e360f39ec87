/**
 * From the settings to the values that say how users are weighed, and how their updates travel. A new
 * measure or carrier goes in here.
 *
 * @module
 */
import type { Carrier } from "../carrier/carrier.ts";
import { latticeCarrier } from "../carrier/lattice/carrier.ts";
import { PAILLIER } from "../carrier/paillier.ts";
import { learnerOf } from "../learning/built_in.ts";
import { DATA_SIZE, linearMeasure } from "../weighting/entropy/linear.ts";
import type { EncryptedMeasure } from "../weighting/entropy/measure.ts";
import { InputError } from "../errors.ts";
import { lowestLoss } from "../learning/entropy.ts";
import { byEntropy, type EntropySettings } from "../weighting/entropy/by_entropy.ts";
import { bySize } from "../weighting/by_size.ts";
import { byGain } from "../weighting/gain/by_gain.ts";
import type { Weighting } from "../weighting/weighting.ts";
import type { Settings } from "./settings.ts";
import { variantOf } from "./variants.ts";

/** The measures that go by a name. */
export const MEASURES = ["gain", "cross-entropy", "data-size"] as const;

/** Whether users are weighed the paper's way. For logistic regression, `data-size` is a constant E. */
export function givesEntropy(
  { measure, learner }: { measure: unknown; learner?: unknown },
): boolean {
  return measure !== "gain" && learner === undefined;
}

export function weightingOf(settings: Settings): Weighting {
  if (givesEntropy(settings)) return byEntropy(measureOf(settings), entropySettings(settings));
  return settings.measure === "gain"
    ? byGain(learnerOf(settings), settings.carrier === "lattice")
    : bySize(settings.maxUpdateNorm);
}

export function carrierOf({ carrier, keyBits }: Settings): Carrier {
  return carrier === "lattice" ? latticeCarrier(keyBits) : PAILLIER;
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
