// The ways of aggregating that are compared, all in plaintext.
import type { Dataset, Model } from "../../mod.ts";
import { trainLocally } from "../../lib/learning/logistic.ts";
import { type ReferenceRound, weightedAverage } from "../../lib/learning/reference.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { sum } from "../../lib/learning/vectors.ts";
import { weighByEntropy } from "./weightings.ts";

/** Each method's α, or null where it has none. The paper gives no α, so its formulas get 1. */
export const DEFAULT_ALPHA = {
  fedavg: null,
  printed: 1,
  focus: 1,
  default: DEFAULT_LEARNING.alpha,
  "default-exact": DEFAULT_LEARNING.alpha,
  central: null,
} as const;
export type Method = keyof typeof DEFAULT_ALPHA;

/** The users and the benchmark of one run. The first `noisy` users hold corrupted labels. */
export interface Cohort {
  readonly benchmark: Dataset;
  readonly users: readonly Dataset[];
  readonly noisy: number;
  /** All users' samples together, as they were before the corruption. */
  readonly pooled: Dataset;
}

/** One round. Central training has no local models and no weights. */
export type Step = Pick<ReferenceRound, "model"> & Partial<ReferenceRound>;

/** One round of `method` from the global `model`. */
export function stepOf(method: Method, alpha: number | null, model: Model, cohort: Cohort): Step {
  const train = (data: Dataset): Model => trainLocally(model, data, DEFAULT_LEARNING);
  if (method === "central") return { model: train(cohort.pooled) };
  const users = cohort.users.map((data) => ({
    data,
    samples: data.rows.length,
    trained: train(data),
  }));
  const total = sum(users.map(({ samples }) => samples));
  const weighed = method === "fedavg"
    ? { weights: users.map(({ samples }) => samples / total) }
    : weighByEntropy(method, alpha ?? 0, model, cohort.benchmark, users);
  const localModels = users.map(({ trained }) => trained);
  return { ...weighed, localModels, model: weightedAverage(localModels, weighed.weights) };
}
