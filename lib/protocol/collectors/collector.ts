/**
 * What CompE asks of a carrier: to collect each user's commitment and encrypted score. Here too is
 * what is alike under every carrier.
 *
 * @module
 */
import { demand, Refusal } from "../../errors.ts";
import type { Model } from "../../learning/dataset.ts";
import { MAX_SAMPLES } from "../../learning/limits.ts";
import type { Random } from "../../math/random.ts";
import type { Enrolled } from "../../secagg/ring.ts";
import type { Topic } from "../../weighting/weighting.ts";
import type { AnyDialogue } from "../../wire/dialogue.ts";
import type { Directing, RollCall } from "../../wire/roll_call.ts";
import type { Waiting } from "../../wire/waiting.ts";
import type { AfterInit } from "../init.ts";
import { trainFor, type User } from "../state.ts";
import { takesRecounts, type Terms } from "../terms.ts";

export const OUT_OF_RANGE =
  "the aggregate is outside the fixed-point range: some user's upload was false";

export interface Evaluation {
  /** As stated at Setup, or anew. */
  readonly samples: number;
  /** Of the vector that the user will mask: Enc(M) in the paper. */
  readonly encryptedModel: readonly bigint[];
  readonly encryptedScores: readonly bigint[];
}

export interface Trained {
  readonly topic: Topic;
  /** The vector that the user has committed to, and will mask: M in the paper. */
  readonly localModel: readonly bigint[];
  /** Its number of samples, if it stated that anew and its weight follows from it. */
  readonly recount?: number;
}

export interface Collected {
  /** Of each user in U3. */
  readonly evaluations: ReadonlyMap<number, Evaluation>;
  /** The seed of the projection, if sketches were scored. */
  readonly sketchSeed?: Uint8Array;
  /** WAgg: the new model, from the unmasked sum of the committed vectors with these weights. */
  open(sum: readonly bigint[], omegas: ReadonlyMap<number, bigint>): Waiting<Model>;
}

export interface Collector {
  /** In their order. The first leaves a user {@link Trained}. */
  readonly dialogues: readonly AnyDialogue[];
  collect(roll: RollCall, state: AfterInit, random: Random): Directing<Collected>;
}

/** A user's trained model, and its number of samples if it states that anew. */
export function* trainFrom(
  user: User & Enrolled,
  { model: start, announced: [radius] }: Topic,
): Waiting<{ trained: Model; samples: number | undefined }> {
  const failure = (): Refusal => new Refusal("training", "its trainer failed");
  const { model, samples } = yield* trainFor(user, start, user.invitation.round, failure, radius);
  if (model.length !== start.length) {
    throw new Refusal("training", "its training gave a model of another length");
  }
  // Unseen samples could not be counted at Setup.
  return {
    trained: model,
    samples: !user.site.data && takesRecounts(user.terms) ? samples : undefined,
  };
}

/** The number of samples that holds from now on. */
export function recount(terms: Terms, before: number, stated = before): number {
  demand(
    stated === before || (takesRecounts(terms) && stated >= 1 && stated <= MAX_SAMPLES),
    "its number of samples is out of range",
  );
  return stated;
}
