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
/**
 * Users who help more than most share an extra weight: that of this share of all users. In a small
 * run it is enough to double the weights of two.
 */
const BOOST_SHARE = 0.15;
/** The most that this multiplies a weight by. Beyond 2, the others' weights must shrink for it. */
const MAX_BOOST = 4;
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

/** What users' stated numbers of samples count for. */
export function sizesOf(samples: readonly number[]): number[] {
  const cap = SIZE_CAP * median(samples);
  return samples.map((count) => Math.min(count, cap));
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
  // The boost is for the few who have what the others lack. A crowd that aims at it has to share.
  const boosted = contenders.filter(({ level }) => level > par).length;
  const extra = Math.max(BOOST_SHARE * contenders.length, Math.min(2, boosted));
  const boost = boosted > 0 ? Math.min(MAX_BOOST, 1 + extra / boosted) : 1;
  const sizes = sizesOf(contenders.map(({ samples }) => samples));
  const largest = Math.max(...sizes);
  return contenders.map(({ level }, i) => {
    const standing = Math.min(0, merits[i] - middle);
    const trust = Math.min(1, Math.exp(standing + GRACE));
    const full = MAX_WEIGHT / Math.max(2, boost) * (level > par ? boost : 1);
    return { weight: Math.max(1, Math.round(full * trust * sizes[i] / largest)), standing };
  });
}
