import type { PublicKey } from "../../crypto/public_key.ts";
import { Refusal } from "../../errors.ts";
import type { Dataset, Model } from "../../learning/dataset.ts";
import type { PlainView } from "../../learning/entropy.ts";
import type { Random } from "../../math/random.ts";
import type { Answering, Asking } from "../../wire/exchange.ts";
import type { ServerView, Sizes, UserView } from "../weighting.ts";

/** The samples of a party. Every measure of E needs them. */
export function samplesOf({ data }: { readonly data: Dataset | undefined }): Dataset {
  if (data) return data;
  throw new Refusal("terms", "this measure works on a party's rows, and this one keeps them out");
}

/**
 * A disparity measure: it gives each user an E, lower for better data, from which Eq. 5 makes the
 * weights. The rest of the protocol knows nothing more about it.
 */
export interface EncryptedMeasure<Prepared = unknown> {
  /** The definition of E, in the clear. */
  entropy(view: PlainView): number;
  /** Under encryption E is an integer, this many times too large. */
  scale(sizes: Sizes): bigint;
  /** What a user uploads encrypted, once, at Setup. */
  upload(data: Dataset): bigint[];
  uploadLength(sizes: Sizes): number;
  /** The server's work that all users of a round share. The result must be plain data. */
  prepare(benchmark: Dataset, globalModel: Model): Prepared;
  /** The server's side of CompE, which gives Enc(E). */
  compute(view: ServerView<Prepared>, random: Random): Asking<bigint>;
  /** The user's side, if the server needs its help. */
  assist?(view: UserView & { readonly data: Dataset }, random: Random): Answering<void>;
  /** Where an aggregate can show that some upload was invented. */
  readonly ownLoss?: OwnLoss;
}

/** An objection to an aggregate, which can arise only if some user's own loss is negative. */
export interface OwnLoss {
  /** Why `aggregate` cannot be a mean of models whose mean E is `meanEntropy`, if it cannot. */
  objection(aggregate: Model, benchmark: Dataset, meanEntropy: number): string | undefined;
  /** LL, as the integer that went into E. Real data never make it negative. */
  plain(data: Dataset, globalModel: readonly bigint[]): bigint;
  /** The same integer, from the upload. */
  encrypted(
    key: PublicKey,
    upload: readonly bigint[],
    globalModel: readonly bigint[],
  ): bigint;
}
