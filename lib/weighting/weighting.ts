/**
 * What the protocol's steps ask of a way to weigh users. There are three: the paper's, by entropy,
 * `gain`, and plain size. The steps know none of them.
 *
 * Each has two types of its own, which the steps only pass along. `Prepared` is the server's work on
 * the benchmark in one round. A `Verdict` is what a user proves about its score: its E, or its level.
 *
 * @module
 */
import type { PublicKey } from "../crypto/public_key.ts";
import type { SecretKey } from "../crypto/secret_key.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import type { Regimen } from "../learning/regimen.ts";
import type { Training } from "../learning/training.ts";
import type { Random } from "../math/random.ts";
import type { Answering, Asking } from "../wire/exchange.ts";
import type { Waiting } from "../wire/waiting.ts";

/** The public sizes that concern one user. */
export interface Sizes {
  readonly features: number;
  readonly samples: number;
  readonly benchmarkSamples: number;
}

/** What all users of a round are told alike. It is part of the context that they sign. */
export interface Topic {
  /** The global model. */
  readonly model: Model;
  /** The weighting's own numbers. */
  readonly announced: readonly number[];
}

/** How the parties train in one round. */
export interface Circumstances {
  /** From 1. */
  readonly round: number;
  /** The server's own. */
  readonly regimen?: Regimen;
  /** The length of the noise that the median user adds to its model. */
  readonly noise: number;
}

/** What the server opens a round with. */
export interface ServerStart extends Circumstances {
  readonly model: Model;
  /** The samples, unless only the server's own training sees them. */
  readonly benchmark: Dataset | undefined;
  /** Trains on the benchmark from `model`, as a user would on its data. */
  train(): Waiting<Training>;
}

/** Where a norm proof must show a user's M to lie. */
export interface Ball {
  readonly centre: readonly bigint[];
  readonly radius: bigint;
}

/** What the server has when it scores one user. Models are fixed-point, bias first. */
export interface ServerView<Prepared> {
  readonly key: PublicKey;
  readonly sizes: Sizes;
  readonly prepared: Prepared;
  readonly globalModel: readonly bigint[];
  readonly encryptedUpload: readonly bigint[];
  readonly encryptedModel: readonly bigint[];
  /** The norm proof's, encrypted; empty if there was none. */
  readonly padding: readonly bigint[];
}

/** What the user has meanwhile. */
export interface UserView {
  readonly key: SecretKey;
  readonly sizes: Sizes;
  /** The samples, unless only the user's own training sees them. */
  readonly data: Dataset | undefined;
  readonly topic: Topic;
  readonly globalModel: readonly bigint[];
  readonly localModel: readonly bigint[];
  readonly padding: readonly bigint[];
}

/** What the server knows of a user when it hands out weights. */
export interface Candidate<Verdict> {
  readonly verdict: Verdict;
  readonly samples: number;
  /** What earlier rounds left; 0 at first. */
  readonly standing: number;
}

export interface Weight {
  readonly omega: bigint;
  /** What this round leaves for the next; null if the weighting remembers nothing. */
  readonly standing: number | null;
}

/** A candidate as a round's report shows it. */
export interface Shown {
  readonly entropy: number | null;
  readonly level?: number;
  readonly standing?: number;
}

/** A check of the new model, and the proof by which an honest user clears itself if that fails. */
export interface Audit<Verdict> {
  /** What is wrong with `aggregate`, if anything, given each summed user's share of the weight. */
  objection(
    aggregate: Model,
    benchmark: Dataset | undefined,
    shares: readonly { readonly verdict: Verdict; readonly share: number }[],
  ): string | undefined;
  /** The charge against the one user who gives no proof. */
  readonly charge: string;
  ask(
    view: Pick<ServerView<never>, "key" | "encryptedUpload" | "globalModel">,
    random: Random,
  ): Asking<void>;
  answer(view: Pick<UserView, "key" | "data" | "globalModel">, random: Random): Answering<void>;
}

/** How a vector of the unit ball stands as integers. */
export interface Scale {
  /** A length of 1 is 2 to this power. */
  readonly bits: number;
  /** What the norm proof bounds the length by. */
  readonly radius: bigint;
}

/** A linear map to a short vector, which roughly keeps lengths and angles. */
export interface Sketcher {
  sketch(vector: ArrayLike<number>): number[];
  readonly scale: Scale;
  /** The standard deviation of what the carrier adds to each entry of an update. */
  readonly noise: number;
}

/** From the run's first model to the present one. */
export interface Path {
  readonly origin: Model;
  readonly model: Model;
}

/** For a carrier that takes the update as it is, and has a sketch scored in its place. */
export interface Sketching<Prepared> {
  /** In place of `encode`: a fresh vector in the unit ball. */
  update(trained: Model, topic: Topic, random: Random): Float64Array;
  /** What `score` needs if it is given sketches. */
  project(prepared: Prepared, sketcher: Sketcher, path: Path): Prepared;
  /** In place of `decode`: the new global model, from the weighted mean of the updates. */
  move(mean: Float64Array, topic: Topic): Model;
}

/** One party in the clear. */
export interface PlainParty {
  readonly data: Dataset | undefined;
  /** What its training gave in this round. */
  training(): Training;
}

/** One round in the clear, as only a simulation can see it. */
export interface Replay extends Circumstances {
  readonly server: PlainParty;
  readonly globalModel: Model;
  /** Everyone who proved a verdict, whether or not it stayed for the sum. */
  readonly users: readonly (PlainParty & Shown & { weight: number; summed: boolean })[];
  /** Whether the weights are those of an earlier attempt at the round. */
  readonly weightsKept: boolean;
  /** If sketches were scored: what made them, and the run's first model. */
  readonly sketched?: { readonly sketcher: Sketcher; readonly origin: Model };
  readonly model: Model;
}

export interface Weighting<Prepared = unknown, Verdict = unknown> {
  /** Every ω is below 2 to this power. */
  readonly weightBits: number;
  /** The longest model that it takes. */
  readonly maxParameters: number;

  /** Setup: what a user uploads encrypted, once. */
  upload(data: Dataset | undefined): bigint[];
  uploadLength(sizes: Sizes): number;

  /** Init: how many numbers the server announces beside the model. */
  readonly announces: number;
  /** The server's work that all users of a round share. The result must be plain data. */
  open(start: ServerStart): Waiting<{ announced: number[]; prepared: Prepared }>;

  /** CompE: M, the integers that stand for a user's trained model. */
  encode(trained: Model, topic: Topic, random: Random): bigint[];
  ball(globalModel: readonly bigint[]): Ball;
  /** The server's side, which gives the encrypted score; or several, if the verdict rests on more. */
  score(view: ServerView<Prepared>, random: Random): Asking<bigint[]>;
  /** The user's side. */
  assist(view: UserView, random: Random): Answering<void>;

  /** PoKE: the server's side, given scores that are fit to be shown to their owner. */
  askVerdict(
    key: PublicKey,
    scores: readonly bigint[],
    sizes: Sizes,
    random: Random,
  ): Asking<Verdict>;
  /** The user's side. */
  answerVerdict(key: SecretKey, sizes: Sizes, random: Random): Answering<Verdict>;
  weigh(candidates: readonly Candidate<Verdict>[]): Weight[];

  /** PoKM: whether a weight depends on other users, so that the server has to name it. */
  readonly assignsWeights: boolean;
  /** The ω that a user applies, given the one that the server named. It refuses one that is unsafe. */
  acceptWeight(verdict: Verdict, named: number | undefined): bigint;

  /** WAgg: the new global model from Σ ω·M and Σ ω. */
  decode(weighted: readonly bigint[], totalOmega: bigint, topic: Topic): Model;
  /** In a tethered round: how the server's `own` training joins that model, given the users' counts. */
  pool?(ofUsers: Model, counts: readonly number[], own: Training, topic: Topic): Model;
  /** null where an aggregate cannot show that an upload was invented. */
  readonly audit: Audit<Verdict> | null;

  /** null if a sketch of a model cannot be scored. */
  readonly sketching: Sketching<Prepared> | null;

  /** For the server's report. */
  show(candidate: Candidate<Verdict>): Shown;
  /** For the user's own log. */
  describe(verdict: Verdict, omega: bigint): string;
  /** Redoes a round in floating point, and gives the largest error in each kind of result. */
  errorsOf(replay: Replay): Record<string, number>;
}

/** The error that is furthest from zero, as a magnitude. */
export function largest(errors: readonly number[]): number {
  return errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0);
}
