/**
 * What the protocol's steps ask of a way to weigh users. There are two: the paper's, by entropy
 * (`by_entropy.ts`), and `gain` (`by_gain.ts`). The steps know neither.
 *
 * @module
 */
import type { PublicKey } from "../crypto/public_key.ts";
import type { SecretKey } from "../crypto/secret_key.ts";
import type { Audit, ServerView, Sizes, UserView } from "./entropy/measure.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import type { Random } from "../math/random.ts";
import type { Answering, Asking } from "../wire/exchange.ts";

/** What a user proves about its score in PoKE: its E, or its level. */
export interface Verdict {
  readonly entropy?: number;
  readonly level?: number;
  /** ω, where it follows from this user's verdict alone. Otherwise the server says what it is. */
  readonly omega?: bigint;
}

/** What the server knows of a user when it hands out weights. */
export interface Candidate extends Verdict {
  readonly samples: number;
  /** What earlier rounds left; 0 at first. */
  readonly standing: number;
}

export interface Weight extends Verdict {
  readonly omega: bigint;
  /** What this round leaves for the next, if the weighting remembers anything. */
  readonly standing?: number;
}

/** What all users of a round are told alike. It is part of the context that they sign. */
export interface Topic {
  /** The global model. */
  readonly model: Model;
  /** The weighting's own numbers. */
  readonly announced: readonly number[];
}

/** A user in the sum, with its share of the weight. */
export interface Share extends Verdict {
  readonly weight: number;
}

/** One round in the clear, as only a simulation can see it. */
export interface Replay {
  readonly benchmark: Dataset;
  readonly globalModel: Model;
  /** Everyone who proved a verdict, whether or not it stayed for the sum. */
  readonly users: readonly (Candidate & Share & { data: Dataset; summed: boolean })[];
  /** Whether the weights are those of an earlier attempt at the round. */
  readonly weightsKept: boolean;
  readonly model: Model;
}

export interface Weighting<Prepared = unknown> {
  /** Every ω is below 2 to this power. */
  readonly weightBits: number;
  /** The longest model that it takes. */
  readonly maxParameters: number;

  /** Setup: what a user uploads encrypted, once. */
  upload(data: Dataset): bigint[];
  uploadLength(sizes: Sizes): number;

  /** Init: how many numbers the server announces beside the model. */
  readonly announces: number;
  /** The server's work that all users of a round share. The result must be plain data. */
  open(benchmark: Dataset, model: Model): { announced: number[]; prepared: Prepared };

  /** CompE: M, the integers that stand for a user's trained model. */
  encode(trained: Model, topic: Topic, random: Random): bigint[];
  /** Where a norm proof must show M to lie. */
  ball(globalModel: readonly bigint[]): { centre: readonly bigint[]; radius: bigint };
  /** The server's side, which gives the encrypted score. `padding` is the norm proof's, if any. */
  score(
    view: ServerView<Prepared> & { readonly padding: readonly bigint[] },
    random: Random,
  ): Asking<bigint>;
  /** The user's side. */
  assist(
    view: UserView & { readonly padding: readonly bigint[]; readonly topic: Topic },
    random: Random,
  ): Answering<void>;

  /** PoKE: the server's side, given a score that is fit to be shown to its owner. */
  askVerdict(key: PublicKey, score: bigint, sizes: Sizes, random: Random): Asking<Verdict>;
  /** The user's side. */
  answerVerdict(key: SecretKey, sizes: Sizes, random: Random): Answering<Verdict>;
  weigh(candidates: readonly Candidate[]): Weight[];
  /** If a weight depends on other users, the most that a user lets the server assign to it. */
  readonly maxAssigned?: bigint;

  /** WAgg: the new global model from Σ ω·M and Σ ω. */
  decode(weighted: readonly bigint[], totalOmega: bigint, topic: Topic): Model;
  /** The measure's check of the new model, if it has one. */
  readonly audit?: Audit;

  /** Redoes a round in floating point, and gives the largest error in each kind of result. */
  errorsOf(replay: Replay): Record<string, number>;
}

/** The error that is furthest from zero, as a magnitude. */
export function largest(errors: readonly number[]): number {
  return errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0);
}
