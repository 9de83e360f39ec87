import type { Count } from "./counts.ts";
import type { Peer } from "./peers.ts";
import type { Run } from "./race.ts";

/** One piece of work, with its inputs drawn, as we do it and as a peer does. */
export interface Contest {
  /** What is timed, and on how many operations. */
  readonly work: string;
  ours(): Run;
  theirs(peer: Peer): Run;
  /** Whether a run's results are those that plaintext arithmetic gives. */
  correct(results: readonly bigint[]): boolean;
  /** The modular multiplications of one of our operations. */
  readonly counts: readonly Count[];
}
