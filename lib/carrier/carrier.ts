/**
 * How an update travels from a user into the sum. The weighting says what stands for a model and how
 * it is scored. A carrier gets it to the server bound, bounded and hidden.
 *
 * Whatever the carrier, a user ends up committed to one vector under its Paillier key. The steps
 * mask that vector (Init), weigh and prove it (PoKM), and sum it (WAgg). How the user gets there is
 * all of CompE, and each carrier has its dialogues for that in `protocol/collectors/`.
 *
 * @module
 */
import type { Topic } from "../weighting/weighting.ts";

/** `paillier` encrypts each parameter by itself, and is exact. `lattice` is for large models. */
export type CarrierName = "paillier" | "lattice";

export interface Carrier {
  readonly maxParameters: number;
  readonly maxUsers: number;
  /** The length of the vector that is masked and summed, for a model of so many parameters. */
  carriedLength(parameters: number): number;
  /** An honest user's entries of that vector are below 2 to this power. */
  readonly carriedBits: number;
  /** Init: the round's topic as users sign it. */
  announce(topic: Topic): Uint8Array;
}
