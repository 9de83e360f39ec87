/**
 * Where the paper's weights are known to go wrong. Each check takes only what some party can see,
 * and gives a warning or nothing. docs/results.md has the measurements.
 *
 * @module
 */
import type { Dataset } from "../../learning/dataset.ts";

/** With a rarer class than this, predicting the other one everywhere has a low loss. */
const LOPSIDED_BELOW = 1 / 3;
/** Users whose shares of a class lie this far apart get visibly different entropies. */
const UNEVEN_FROM = 0.2;
/** Lattice reduction splits the exact sum of three models. Four is too close to that to rely on. */
const FEWEST_TO_HIDE = 5;
/** A user dominates with this many times its share of the samples, or of the users. */
const DOMINANT_FROM = 2;

function shareOfOnes({ labels }: Dataset): number {
  return labels.filter((label) => label === 1).length / labels.length;
}

function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

/** For any party, about its own samples. */
export function lopsidedClasses(data: Dataset, owner: string): string | undefined {
  const share = shareOfOnes(data);
  if (Math.min(share, 1 - share) >= LOPSIDED_BELOW) return undefined;
  return `${percent(share)} of the labels in ${owner} are 1. With classes this lopsided, ` +
    "cross-entropy favours whoever holds least of the rare one, even if its labels are wrong";
}

/** For a simulation, which sees every user's samples. */
export function unevenClasses(
  users: readonly { readonly name: string; readonly data: Dataset }[],
): string | undefined {
  const shares = users.map(({ name, data }) => ({ name, share: shareOfOnes(data) }))
    .sort((a, b) => a.share - b.share);
  const [low, high] = [shares[0], shares.at(-1)!];
  if (high.share - low.share < UNEVEN_FROM) return undefined;
  return `the share of label 1 runs from ${percent(low.share)} (${low.name}) to ` +
    `${percent(high.share)} (${high.name}), and cross-entropy favours the most one-sided user`;
}

/** For the server, after a round. */
export function dominantUser(
  users: readonly { readonly name: string; readonly samples: number; readonly weight: number }[],
): string | undefined {
  const summed = users.filter(({ weight }) => weight > 0);
  const { name, weight, samples } = summed.reduce((a, b) => b.weight > a.weight ? b : a);
  const share = samples / summed.reduce((sum, user) => sum + user.samples, 0);
  const fair = Math.min(share, 1 / summed.length);
  if (weight <= DOMINANT_FROM * fair || weight < 0.25) return undefined;
  return `${name} holds ${percent(weight)} of the weight, with ${percent(share)} of the stated ` +
    "samples. The model is then largely that user's, and shows it to everyone";
}

/** For any party, once it knows how many take part. */
export function smallRound(users: number): string | undefined {
  if (users >= FEWEST_TO_HIDE) return undefined;
  return `with only ${users} users, the server may be able to read each one's model from the ` +
    "exact weighted sum";
}
