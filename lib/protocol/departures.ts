/**
 * What it costs to leave a proof unfinished. That may have been a bad line or a failed try, and the
 * server cannot tell which. README.md has the number of tries that these rules allow.
 *
 * @module
 */

/** From this many departures on, each costs a pause: of 2 rounds, then 4, 8, … */
const PAUSE_FROM = 3;
/** The count stops here, and so its pauses at 16 rounds. */
const HIGHEST_COUNT = 6;
/** So many rounds that a user sees through take one departure off its count. */
export const ROUNDS_TO_FORGIVE = 4;

export interface Departures {
  /** Those that are not yet forgiven. */
  readonly count: number;
  /** How many more rounds must finish without it. */
  readonly pause: number;
  /** The rounds that it has seen through since one was last forgiven. */
  readonly credit?: number;
  /**
   * Those after it may have seen a lattice round's projection. They are never forgiven: an update
   * that is a little too long passes with a fair chance, where other false proofs have about 2⁻⁸⁰.
   */
  readonly sketches?: number;
}

export const NO_DEPARTURES: Departures = { count: 0, pause: 0 };

export function afterDeparture(before: Departures, ofSketch: boolean): Departures {
  const count = Math.min(before.count + 1, HIGHEST_COUNT);
  const sketches = ofSketch ? (before.sketches ?? 0) + 1 : 0;
  const pause = Math.max(before.pause, pauseAfter(count), pauseAfter(sketches));
  return { ...before, count, pause, ...ofSketch && { sketches } };
}

export function afterWholeRound(before: Departures): Departures {
  if (before.count === 0) return before;
  const credit = ((before.credit ?? 0) + 1) % ROUNDS_TO_FORGIVE;
  return { ...before, credit, count: before.count - Number(credit === 0) };
}

/** Pauses double, so tries that are never forgiven grow only with the logarithm of a run's length. */
function pauseAfter(departures: number): number {
  return departures < PAUSE_FROM ? 0 : 2 ** Math.min(departures - PAUSE_FROM + 1, 30);
}
