import type { Profile } from "../harness/measurement.ts";
import { PAPER_SIZE, type Size } from "../shared/cohort.ts";

export const PROTOCOLS = ["paper", "hardened"] as const;
export type Protocol = typeof PROTOCOLS[number];

/** The users of each point of a sweep. The first phase is between the server and one user. */
export const SWEEP_USERS = 4;

interface Design {
  /** Of each user, and as many in the benchmark. */
  readonly samples: readonly number[];
  readonly features: readonly number[];
  /** The samples while the features vary: few, which brings the break-even point within reach. */
  readonly fewSamples: number;
  /** The rounds that are timed at each point, after one that warms up the workers. */
  readonly timedRounds: number;
  /** One round of `hardened` alone, by the wall clock. */
  readonly wholeRound: Size;
}

export const DESIGN: Readonly<Record<Profile, Design>> = {
  quick: {
    samples: [20, 100, 500],
    features: [5, 23, 70],
    fewSamples: 20,
    timedRounds: 1,
    wholeRound: { ...PAPER_SIZE, users: 10 },
  },
  paper: {
    samples: [50, 150, 500, 1000],
    features: [10, 23, 70, 200],
    fewSamples: 50,
    timedRounds: 2,
    wholeRound: PAPER_SIZE,
  },
};
