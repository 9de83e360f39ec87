import type { Dataset, Model } from "./dataset.ts";
import { mutualCrossEntropy, type PlainView } from "./entropy.ts";
import { trainLocally } from "./logistic.ts";
import type { LearningSettings } from "./settings.ts";
import { sum } from "./vectors.ts";

/** One round in plain floating point. Lists are in the order of the users given. */
export interface ReferenceRound {
  /** Each user's model after local training. */
  readonly localModels: readonly Model[];
  /** Each user's E. */
  readonly entropies: readonly number[];
  /** The weights of Eq. 5, which sum to 1. */
  readonly weights: readonly number[];
  /** The new global model. */
  readonly model: Model;
}

/** Eq. 5: weights proportional to n·exp(α/E), summing to 1. */
export function weightsOf(
  samples: readonly number[],
  entropies: readonly number[],
  alpha: number,
): number[] {
  const largest = Math.max(...entropies.map((entropy) => alpha / entropy));
  const omegas = entropies.map((entropy, i) => samples[i] * Math.exp(alpha / entropy - largest));
  const total = sum(omegas);
  return omegas.map((omega) => omega / total);
}

export function weightedAverage(models: readonly Model[], weights: readonly number[]): Model {
  return models[0].map((_, j) => sum(models.map((model, i) => weights[i] * model[j])));
}

/** What a secure round over exactly these `users` must give, computed with no cryptography. */
export function referenceRound(
  globalModel: Model,
  benchmark: Dataset,
  users: readonly Dataset[],
  settings: LearningSettings,
  entropyOf: (view: PlainView, settings: LearningSettings) => number = mutualCrossEntropy,
): ReferenceRound {
  const localModels = users.map((data) => trainLocally(globalModel, data, settings));
  const entropies = users.map((data, i) =>
    entropyOf({ benchmark, data, globalModel, localModel: localModels[i] }, settings)
  );
  const weights = weightsOf(users.map((data) => data.rows.length), entropies, settings.alpha);
  return { localModels, entropies, weights, model: weightedAverage(localModels, weights) };
}
