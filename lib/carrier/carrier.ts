/**
 * How an update travels from a user into the sum. The weighting says which integers stand for a
 * model and how they are scored. A carrier gets them to the server bound, bounded and hidden.
 *
 * Whatever the carrier, a user ends up committed to one vector under its Paillier key. The steps
 * mask that vector (Init), weigh and prove it (PoKM), and sum it (WAgg).
 *
 * @module
 */
import type { PublicKey } from "../crypto/public_key.ts";
import type { SecretKey } from "../crypto/secret_key.ts";
import type { Random } from "../math/random.ts";
import type { Ball, Topic } from "../weighting/weighting.ts";
import type { Answering, Asking } from "../wire/exchange.ts";

/** A user's update once it is committed to. The user has plaintexts, and the server ciphertexts. */
export interface Commitment {
  /** The vector that is masked and summed. */
  readonly carried: readonly bigint[];
  /** The vector that the weighting scores. */
  readonly scored: readonly bigint[];
  /** What the norm proof padded `scored` with; empty if there was none. */
  readonly padding: readonly bigint[];
}

/** What a user has to send in CompE. */
export interface Update {
  /** M. */
  readonly values: readonly bigint[];
  /** Its number of samples, if it states that anew. */
  readonly samples: number | undefined;
}

export interface Carrier {
  /** The length of the vector that is masked and summed. */
  readonly length: number;

  /** Init: the round's topic as it travels, and as users sign it. */
  announce(topic: Topic): Uint8Array;
  topicIn(announcement: Uint8Array): Topic;

  /** CompE: the server's side. With a `ball`, the user must prove that its update lies in it. */
  receive(
    key: PublicKey,
    ball: Ball | undefined,
    random: Random,
  ): Asking<Commitment & Pick<Update, "samples">>;
  /** The user's side. */
  send(
    key: SecretKey,
    update: Update,
    ball: Ball | undefined,
    random: Random,
  ): Answering<Commitment>;

  /** WAgg: Σ ω·M, from the unmasked sum of the weighted vectors that were carried. */
  open(sum: readonly bigint[]): readonly bigint[];
}
