/**
 * How `gain` turns the levels of users' scores into weights. Only the server runs this.
 *
 * Near convergence an update of zero outscores honest ones. So harm is remembered, but help is not:
 * a bonus that lasted could be saved up by doing nothing, and spent on a strike.
 *
 * @module
 */
import { median } from "./vectors.ts";

export const MAX_WEIGHT = 16;

// docs/protocol.md says how the constants below were chosen, and what they trade.

/** The share of its standing that a user carries into the next round. */
const MEMORY = 0.7;
/** What it costs a standing to be one level below the median user. */
const COST = 0.35;
/** How far a standing may fall before the weight does. Honest users' scores scatter. */
const GRACE = 0.5;
/** What a weight is multiplied by, for this round alone, if the update helps more than most. */
const BOOST = 2;
/** No user counts for more samples than this many times the median. */
const SIZE_CAP = 2;

/** What the server knows of a user when it hands out weights. */
export interface Contender {
  readonly level: number;
  /** As the user states it. */
  readonly samples: number;
  /** From earlier rounds; 0 for a newcomer. An old checkpoint may hold more, which counts as 0. */
  readonly standing: number;
}

/**
 * Each contender's weight, from 1 to 16, and its new standing. A standing is how far a user has
 * fallen behind the median user, so it is never above 0.
 */
export function weigh(contenders: readonly Contender[]): { weight: number; standing: number }[] {
  const merits = contenders.map(({ level, standing }) =>
    MEMORY * Math.min(0, standing) + COST * level
  );
  const middle = median(merits);
  // An update of zero has level 0, and earns no boost however badly the others score.
  const par = Math.max(0, median(contenders.map(({ level }) => level)));
  const cap = SIZE_CAP * median(contenders.map(({ samples }) => samples));
  const sizes = contenders.map(({ samples }) => Math.min(samples, cap));
  const largest = Math.max(...sizes);
  return contenders.map(({ level }, i) => {
    const standing = Math.min(0, merits[i] - middle);
    const trust = Math.min(1, Math.exp(standing + GRACE));
    const full = level > par ? MAX_WEIGHT : MAX_WEIGHT / BOOST;
    return { weight: Math.max(1, Math.round(full * trust * sizes[i] / largest)), standing };
  });
}
