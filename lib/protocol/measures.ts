import { crossEntropyByMoments } from "../disparity/by_moments.ts";
import { crossEntropyBySamples } from "../disparity/by_samples.ts";
import { DATA_SIZE, linearMeasure } from "../disparity/linear.ts";
import type { EncryptedMeasure } from "../disparity/measure.ts";
import type { Settings } from "./settings.ts";

export function measureOf(settings: Settings): EncryptedMeasure {
  const { measure, protocol } = settings;
  if (measure !== "cross-entropy") {
    return linearMeasure(measure === "data-size" ? DATA_SIZE : measure);
  }
  return protocol === "paper" ? crossEntropyBySamples(settings) : crossEntropyByMoments(settings);
}
