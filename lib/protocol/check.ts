import type { Dataset, Model } from "../learning/dataset.ts";
import { referenceRound, weightedAverage, weightsOf } from "../learning/reference.ts";
import { measureOf } from "./measures.ts";
import type { RoundResult } from "./report.ts";
import { resolveSettings, type Settings } from "./settings.ts";

export const TOLERANCE = 1e-6;

/** A user and its samples. */
export interface UserData {
  /** Unique among the users. */
  readonly name: string;
  /** Standardised like the benchmark. */
  readonly data: Dataset;
}

/** All that went into a round, in the clear. Only a simulation has this. */
export interface RoundInputs {
  /** The model from which the round started. */
  readonly globalModel: Model;
  /** The server's samples. */
  readonly benchmark: Dataset;
  /** At least those users who revealed an entropy. */
  readonly users: readonly UserData[];
  /** As given to the round. */
  readonly settings?: Partial<Settings>;
}

/** The largest distance of each kind of result from the plaintext reference. */
function errorsAgainstReference(
  result: RoundResult,
  { globalModel, benchmark, users, settings: chosen }: RoundInputs,
): { entropy: number; weight: number; model: number } {
  const settings = resolveSettings(chosen);
  const dataOf = new Map(users.map(({ name, data }) => [name, data]));
  const measured = result.users.filter((user) => user.entropy !== null);
  const data = measured.map((user) => dataOf.get(user.name)!);
  const { entropies, localModels } = referenceRound(
    globalModel,
    benchmark,
    data,
    settings,
    measureOf(settings).entropy,
  );
  const aggregated = <T>(values: readonly T[]): T[] =>
    values.filter((_, i) => measured[i].status === "aggregated");
  const weights = weightsOf(
    aggregated(data).map(({ rows }) => rows.length),
    aggregated(entropies),
    settings.alpha,
  );
  const model = weightedAverage(aggregated(localModels), weights);
  // Rounding errors add up under `sum`, so there an entropy is compared per sample.
  const terms = (i: number): number =>
    settings.reduction === "sum" ? (benchmark.rows.length + data[i].rows.length) / 2 : 1;
  const largest = (errors: number[]): number => Math.max(...errors.map(Math.abs));
  return {
    entropy: largest(measured.map((user, i) => (user.entropy! - entropies[i]) / terms(i))),
    weight: largest(aggregated(measured).map((user, i) => user.weight - weights[i])),
    model: largest(model.map((value, j) => result.model[j] - value)),
  };
}

/**
 * Redoes a round in plaintext, and gives the largest error among its entropies, weights and model.
 * Throws if that is above 1e-6.
 */
export function checkAgainstReference(result: RoundResult, inputs: RoundInputs): number {
  const errors = errorsAgainstReference(result, inputs);
  for (const [what, error] of Object.entries(errors)) {
    if (!(error <= TOLERANCE)) {
      throw new Error(
        `round ${result.round}: the encrypted ${what} is ${error} from the plaintext one`,
      );
    }
  }
  return Math.max(...Object.values(errors));
}
