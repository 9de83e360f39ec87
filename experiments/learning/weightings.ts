// The weightings by E = LS + LL (§2.3) that `learning` and `robustness` compare, in plaintext.
import type { Dataset, Model } from "../../mod.ts";
import { lossOn } from "../../lib/learning/entropy.ts";
import { logit, softplus } from "../../lib/learning/logistic.ts";
import { weightsOf } from "../../lib/learning/reference.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { sum } from "../../lib/learning/vectors.ts";

/** The summed loss with the true softplus, which cannot be computed under encryption. */
export function summedLoss(model: Model, { rows, labels }: Dataset): number {
  return sum(rows.map((row, i) => softplus((1 - 2 * labels[i]) * logit(model, row))));
}

/** The summed loss with the polynomial in place of softplus, as under encryption. */
function polynomial(loss: "binary" | "one-sided"): typeof summedLoss {
  const settings = { ...DEFAULT_LEARNING, loss, reduction: "sum" } as const;
  return (model, data) => lossOn(model, data, settings);
}

/** FOCUS (§2.3): weights proportional to n·C, with the credibility C = 1 - softmax(αE). */
export function focusWeights(
  samples: readonly number[],
  entropies: readonly number[],
  alpha: number,
): number[] {
  const largest = Math.max(...entropies);
  const powers = entropies.map((entropy) => Math.exp(alpha * (entropy - largest)));
  const omegas = powers.map((power, i) => samples[i] * (1 - power / sum(powers)));
  return omegas.map((omega) => omega / sum(omegas));
}

/** For each: the loss, whether E takes its sum or its mean, and how E becomes a weight. */
const WEIGHTINGS = {
  printed: { total: polynomial("one-sided"), summed: true, weigh: weightsOf },
  focus: { total: summedLoss, summed: true, weigh: focusWeights },
  default: { total: polynomial("binary"), summed: false, weigh: weightsOf },
  "default-exact": { total: summedLoss, summed: false, weigh: weightsOf },
};
export type WeightingName = keyof typeof WEIGHTINGS;

/** A user after its training. If it claims more `samples` than it has, it repeats its rows. */
interface Trained {
  readonly data: Dataset;
  readonly samples: number;
  readonly trained: Model;
}

/** Each user's E and weight, in a round that started from `start`. */
export function weighByEntropy(
  name: WeightingName,
  alpha: number,
  start: Model,
  benchmark: Dataset,
  users: readonly Trained[],
): { entropies: number[]; weights: number[] } {
  const { total, summed, weigh } = WEIGHTINGS[name];
  const loss = (model: Model, data: Dataset, samples = data.rows.length): number =>
    total(model, data) / (summed ? data.rows.length / samples : data.rows.length);
  const entropies = users.map(({ data, samples, trained }) =>
    loss(trained, benchmark) + loss(start, data, samples)
  );
  return { entropies, weights: weigh(users.map(({ samples }) => samples), entropies, alpha) };
}
