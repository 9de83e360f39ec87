/**
 * How `gain` turns the levels of users' scores into weights. Only the server runs this.
 *
 * @module
 */
import { median } from "./vectors.ts";

export const MAX_WEIGHT = 16;

// docs/robustness.md says how the constants below were chosen, and what they trade.

/** The share of its standing that a user carries into the next round. */
const MEMORY = 0.8;
/** What one level adds to a standing. */
const REWARD = 0.25;
/** The weight of a user of full size and median standing. */
const MEDIAN_WEIGHT = 9;
/** No user counts for more samples than this many times the median. */
const SIZE_CAP = 2;

/** What the server knows of a user when it hands out weights. */
export interface Contender {
  readonly level: number;
  /** As the user states it. */
  readonly samples: number;
  /** From earlier rounds; 0 for a newcomer. */
  readonly standing: number;
}

/**
 * Each contender's weight, from 1 to 16, and its new standing. Standings are kept relative to their
 * median, so that a newcomer starts level with the others however their scores have drifted.
 */
export function weigh(contenders: readonly Contender[]): { weight: number; standing: number }[] {
  const raised = contenders.map(({ level, standing }) => MEMORY * standing + REWARD * level);
  const middle = median(raised);
  const cap = SIZE_CAP * median(contenders.map(({ samples }) => samples));
  const sizes = contenders.map(({ samples }) => Math.min(samples, cap));
  const largest = Math.max(...sizes);
  return raised.map((value, i) => {
    const standing = value - middle;
    const weight = Math.round(MEDIAN_WEIGHT * sizes[i] / largest * Math.exp(standing));
    return { weight: Math.min(MAX_WEIGHT, Math.max(1, weight)), standing };
  });
}
