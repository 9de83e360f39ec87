/**
 * CompE as in the paper: each user trains and uploads Enc(M), and the server computes its encrypted
 * score, Enc(E).
 *
 * Under `hardened` the user first proves that its model is close to the global one. That comes
 * before the measure, whose masks would not hide the benchmark from a model of unbounded size.
 *
 * @module
 */
import { readTopic, receiveVector, sendVector } from "../../carrier/paillier.ts";
import { PublicKey } from "../../crypto/public_key.ts";
import { abort } from "../../errors.ts";
import { toFixedVector, VALUE_BITS } from "../../math/fixed_point.ts";
import { fits, sum } from "../../math/integers.ts";
import type { Enrolled } from "../../secagg/ring.ts";
import type { Ball, Topic } from "../../weighting/weighting.ts";
import type { Dialogue } from "../../wire/dialogue.ts";
import { wait } from "../../wire/waiting.ts";
import { weightingOf } from "../measures.ts";
import type { Registration, User } from "../state.ts";
import { parametersOf, sizesOf, type Terms } from "../terms.ts";
import { variantOf } from "../variants.ts";
import {
  type Collector,
  type Evaluation,
  OUT_OF_RANGE,
  recount,
  type Trained,
  trainFrom,
} from "./collector.ts";

interface EvaluateInput extends Registration {
  readonly terms: Terms;
  readonly prepared: unknown;
  readonly globalModel: readonly bigint[];
}

/** Under this carrier, the invitation holds the whole topic. */
export function topicIn(terms: Terms, announcement: Uint8Array): Topic {
  return readTopic(announcement, parametersOf(terms), weightingOf(terms.settings).announces);
}

/** Where a user must prove its M to lie, under a protocol that has such a proof. */
function ballOf({ settings }: Terms, globalModel: readonly bigint[]): Ball | undefined {
  return variantOf(settings).provesNorm ? weightingOf(settings).ball(globalModel) : undefined;
}

export const evaluate: Dialogue<EvaluateInput, Evaluation, User & Enrolled, Trained> = {
  name: "evaluate",
  *server({ n, samples: before, upload, terms, prepared, globalModel }, random) {
    const [key, ball] = [new PublicKey(n), ballOf(terms, globalModel)];
    const received = yield* receiveVector(key, parametersOf(terms), ball, random);
    const samples = recount(terms, before, received.samples);
    const encryptedScores = yield* weightingOf(terms.settings).score({
      key,
      sizes: sizesOf(terms, before),
      prepared,
      globalModel,
      encryptedUpload: key.unpackChecked(upload),
      encryptedModel: received.vector,
      padding: received.padding,
    }, random);
    return { samples, encryptedModel: received.vector, encryptedScores };
  },
  *user(user, random) {
    const { terms, key, site, invitation } = user;
    const [weighting, topic] = [weightingOf(terms.settings), topicIn(terms, invitation.topic)];
    const globalModel = toFixedVector(topic.model, "the global model");
    const { trained, samples } = yield* trainFrom(user, topic);
    const localModel = weighting.encode(trained, topic, random);
    const ball = ballOf(terms, globalModel);
    const padding = yield* sendVector(key, { vector: localModel, samples }, ball, random);
    const sizes = sizesOf(terms, site.samples);
    const view = { key, sizes, data: site.data, topic, globalModel, localModel, padding };
    yield* weighting.assist(view, random);
    return { topic, localModel, recount: samples };
  },
};

export const BY_PAILLIER: Collector = {
  dialogues: [evaluate],
  *collect(roll, { terms, prepared, topic, registrations, encryptedMasks }) {
    const globalModel = toFixedVector(topic.model, "the global model");
    return {
      evaluations: yield* roll.withEach(
        evaluate,
        encryptedMasks.keys(),
        (user) => ({ ...registrations.get(user)!, terms, prepared, globalModel }),
      ),
      open: (weighted, omegas) =>
        wait(() => {
          const total = sum(omegas.values());
          if (!weighted.every((value) => fits(value / total, VALUE_BITS))) {
            abort("spoiled", OUT_OF_RANGE);
          }
          return weightingOf(terms.settings).decode(weighted, total, topic);
        }),
    };
  },
};
