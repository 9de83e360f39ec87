/**
 * The two protocols, side by side. The steps read these fields, and never a protocol's name.
 *
 * @module
 */
import { crossEntropyByMoments } from "../weighting/entropy/by_moments.ts";
import { crossEntropyBySamples } from "../weighting/entropy/by_samples.ts";
import type { EncryptedMeasure } from "../weighting/entropy/measure.ts";
import type { LearningSettings } from "../learning/settings.ts";
import type { Settings } from "./settings.ts";

export interface Variant {
  /** Init: masks are tagged and disputes are judged. */
  readonly accountable: boolean;
  /** CompE: a user proves that its model lies in a ball. */
  readonly provesNorm: boolean;
  /** CompE: how the mutual cross-entropy is computed. */
  readonly crossEntropy: (settings: LearningSettings) => EncryptedMeasure;
  /** PoKE: the default ceiling on E. */
  readonly maxEntropy: number;
  /** PoKM: one proof for a random combination, in place of one for each coordinate. */
  readonly batchesProofs: boolean;
  /** Whether a cheat is out for the run, and not just for the round. */
  readonly bansCheats: boolean;
}

const VARIANTS: Record<Settings["protocol"], Variant> = {
  paper: {
    accountable: false,
    provesNorm: false,
    crossEntropy: crossEntropyBySamples,
    maxEntropy: 1e15,
    batchesProofs: false,
    bansCheats: false,
  },
  hardened: {
    accountable: true,
    provesNorm: true,
    crossEntropy: crossEntropyByMoments,
    maxEntropy: 100,
    batchesProofs: true,
    bansCheats: true,
  },
};

export function variantOf({ protocol }: Pick<Settings, "protocol">): Variant {
  return VARIANTS[protocol];
}
