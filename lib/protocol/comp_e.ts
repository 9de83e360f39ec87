/**
 * Step 1, CompE: each user trains and uploads Enc(M), and the server computes its
 * encrypted score: Enc(E) in the paper.
 *
 * Under `hardened` the user first proves that its model is close to the global one. That comes
 * before the measure, whose masks would not hide the benchmark from a model of unbounded size.
 *
 * @module
 */
import { PublicKey } from "../crypto/public_key.ts";
import { demand, Refusal } from "../errors.ts";
import { MAX_SAMPLES } from "../learning/limits.ts";
import { toFixedVector } from "../math/fixed_point.ts";
import type { Enrolled } from "../secagg/ring.ts";
import type { Ball } from "../weighting/weighting.ts";
import type { Dialogue } from "../wire/dialogue.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import type { AfterInit } from "./init.ts";
import { weightingOf } from "./measures.ts";
import { type Registration, trainFor, type User } from "./state.ts";
import { carrierOf, sizesOf, takesRecounts, type Terms } from "./terms.ts";
import { variantOf } from "./variants.ts";

interface Evaluation {
  /** As stated at Setup, or anew. */
  readonly samples: number;
  /** Of the vector that the user will mask: Enc(M) in the paper. */
  readonly encryptedModel: readonly bigint[];
  readonly encryptedScore: bigint;
}

export interface AfterCompE extends AfterInit {
  /** Of each user in U3. */
  readonly evaluations: ReadonlyMap<number, Evaluation>;
}

export interface Trained {
  /** The vector that the user has committed to, and will mask: M in the paper. */
  readonly localModel: readonly bigint[];
}

interface EvaluateInput extends Registration {
  readonly terms: Terms;
  readonly prepared: unknown;
  readonly globalModel: readonly bigint[];
}

/** Where a user must prove its M to lie, under a protocol that has such a proof. */
function ballOf({ settings }: Terms, globalModel: readonly bigint[]): Ball | undefined {
  return variantOf(settings).provesNorm ? weightingOf(settings).ball(globalModel) : undefined;
}

export const evaluate: Dialogue<EvaluateInput, Evaluation, User & Enrolled, Trained> = {
  name: "evaluate",
  *server({ n, samples, upload, terms, prepared, globalModel }, random) {
    const [key, carrier] = [new PublicKey(n), carrierOf(terms)];
    const received = yield* carrier.receive(key, ballOf(terms, globalModel), random);
    const { carried, scored, padding, samples: stated = samples } = received;
    demand(
      stated === samples || (takesRecounts(terms) && stated >= 1 && stated <= MAX_SAMPLES),
      "its number of samples is out of range",
    );
    const encryptedScore = yield* weightingOf(terms.settings).score({
      key,
      sizes: sizesOf(terms, samples),
      prepared,
      globalModel,
      encryptedUpload: key.unpackChecked(upload),
      encryptedModel: scored,
      padding,
    }, random);
    return { samples: stated, encryptedModel: carried, encryptedScore };
  },
  *user(user, random) {
    const { terms, key, site, invitation } = user;
    const [weighting, carrier] = [weightingOf(terms.settings), carrierOf(terms)];
    const topic = carrier.topicIn(invitation.topic);
    const globalModel = toFixedVector(topic.model, "the global model");
    const failure = (): Refusal => new Refusal("training", "its trainer failed");
    const trained = yield* trainFor(user, topic.model, invitation.round, failure);
    if (trained.model.length !== topic.model.length) {
      throw new Refusal("training", "its training gave a model of another length");
    }
    const update = {
      values: weighting.encode(trained.model, topic, random),
      // Unseen samples could not be counted at Setup.
      samples: !site.data && takesRecounts(terms) ? trained.samples : undefined,
    };
    const { carried, scored, padding } = yield* carrier.send(
      key,
      update,
      ballOf(terms, globalModel),
      random,
    );
    const sizes = sizesOf(terms, site.samples);
    const view = { key, sizes, data: site.data, topic, globalModel, localModel: scored, padding };
    yield* weighting.assist(view, random);
    return { localModel: carried };
  },
};

export function* compE(roll: RollCall, state: AfterInit): Directing<AfterCompE> {
  yield* roll.enter("CompE");
  const { terms, prepared, model, registrations, encryptedMasks, masking } = state;
  const globalModel = toFixedVector(model, "the global model");
  const evaluations = yield* roll.withEach(
    evaluate,
    encryptedMasks.keys(),
    (user) => ({ ...registrations.get(user)!, terms, prepared, globalModel }),
  );
  roll.require(evaluations, masking.graph.quorum);
  const recounted = new Map(registrations);
  for (const [user, { samples }] of evaluations) {
    recounted.set(user, { ...registrations.get(user)!, samples });
  }
  return { ...state, registrations: recounted, evaluations };
}
