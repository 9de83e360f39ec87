import { drawFederation, type NamedDataset, type SplitSizes } from "../../lib/data/split.ts";
import { syntheticCredit } from "../../lib/data/synthetic.ts";
import { type Dataset, type Model, subset, zeroModel } from "../../lib/learning/dataset.ts";
import { trainLocally } from "../../lib/learning/logistic.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import type { Random } from "../../lib/math/random.ts";

/** A benchmark of a few rows would standardise wildly, so a smaller one is cut from this many. */
const SCALING_SAMPLES = 500;

export interface Parties {
  readonly benchmark: Dataset;
  readonly users: NamedDataset[];
  /** Already trained: from the zero model, LL would cost next to nothing. */
  readonly globalModel: Model;
}

/** Synthetic data in the credit data's shape. Cost depends on the sizes, hardly on the values. */
export function drawParties(sizes: Omit<SplitSizes, "testSamples">, random: Random): Parties {
  const benchmarkSamples = Math.max(SCALING_SAMPLES, sizes.benchmarkSamples);
  const raw = syntheticCredit(2 * (benchmarkSamples + sizes.samples), random.fork("data"));
  const { benchmark, users } = drawFederation(
    raw,
    { ...sizes, benchmarkSamples, testSamples: 0 },
    random,
  );
  return {
    benchmark: subset(benchmark, [...benchmark.rows.keys()].slice(0, sizes.benchmarkSamples)),
    users,
    globalModel: trainLocally(zeroModel(benchmark), benchmark, DEFAULT_LEARNING),
  };
}
