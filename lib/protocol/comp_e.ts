/**
 * Step 1, CompE: each user trains and uploads Enc(M), and the server computes Enc(E).
 *
 * Under `hardened` the user first proves that its model is close to the global one. That comes
 * before the measure, whose masks would not hide the benchmark from a model of unbounded size.
 *
 * @module
 */
import { normProofEncryptions, proveNorm, verifyNorm } from "../crypto/norm_proof.ts";
import { PublicKey } from "../crypto/public_key.ts";
import { toFixedVector } from "../math/fixed_point.ts";
import { addScaled } from "../math/integers.ts";
import type { Enrolled } from "../secagg/ring.ts";
import type { Dialogue } from "../wire/dialogue.ts";
import { ask, bytes, exchange, hear } from "../wire/exchange.ts";
import { unpackFloats } from "../wire/packing.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import { updateRadius } from "./bounds.ts";
import type { AfterInit } from "./init.ts";
import { measureOf } from "./measures.ts";
import type { Registration, User } from "./state.ts";
import { sizesOf, type Terms } from "./terms.ts";

const UploadModel = exchange("encrypted model", {}, { model: bytes });

interface Evaluation {
  readonly encryptedModel: readonly bigint[];
  readonly encryptedEntropy: bigint;
}

export interface AfterCompE extends AfterInit {
  /** Of each user in U3. */
  readonly evaluations: ReadonlyMap<number, Evaluation>;
}

export interface Trained {
  readonly localModel: readonly bigint[];
}

interface EvaluateInput extends Registration {
  readonly terms: Terms;
  readonly prepared: unknown;
  readonly globalModel: readonly bigint[];
}

export const evaluate: Dialogue<EvaluateInput, Evaluation, User & Enrolled, Trained> = {
  name: "evaluate",
  *server({ n, samples, upload, terms, prepared, globalModel }, random) {
    const { settings, features } = terms;
    const key = new PublicKey(n);
    const encryptedModel = key.unpack((yield* ask(UploadModel, {})).model, features + 1);
    if (settings.protocol === "hardened") {
      const update = encryptedModel.map((c, j) => key.shift(c, -globalModel[j]));
      yield* verifyNorm(key, update, updateRadius(settings, features), random);
    }
    const encryptedEntropy = yield* measureOf(settings).compute({
      key,
      sizes: sizesOf(terms, samples),
      prepared,
      globalModel,
      encryptedUpload: key.unpackChecked(upload),
      encryptedModel,
    }, random);
    return { encryptedModel, encryptedEntropy };
  },
  *user({ terms, key, data, train, invitation }, random) {
    const [, reply] = yield* hear(UploadModel);
    const { settings, features } = terms;
    const hardened = settings.protocol === "hardened";
    const start = unpackFloats(invitation.topic, features + 1);
    const globalModel = toFixedVector(start, "the global model");
    const localModel = toFixedVector(train(start, data, settings), "the local model");
    const encrypt = key.encryptor(
      features + 1 + (hardened ? normProofEncryptions(features + 1) : 0),
      random,
    );
    yield* reply({ model: key.publicKey.pack(localModel.map(encrypt)) });
    if (hardened) {
      const update = addScaled(localModel, -1n, globalModel);
      yield* proveNorm(key, encrypt, update, updateRadius(settings, features), random);
    }
    const sizes = sizesOf(terms, data.rows.length);
    yield* measureOf(settings).assist?.({ key, sizes, data, globalModel, localModel }, random) ??
      [];
    return { localModel };
  },
};

export function* compE(roll: RollCall, state: AfterInit): Directing<AfterCompE> {
  yield* roll.enter("CompE");
  const { terms, benchmark, model, registrations, encryptedMasks, masking } = state;
  const prepared = measureOf(terms.settings).prepare(benchmark, model);
  const globalModel = toFixedVector(model, "the global model");
  const evaluations = yield* roll.withEach(
    evaluate,
    encryptedMasks.keys(),
    (user) => ({ ...registrations.get(user)!, terms, prepared, globalModel }),
  );
  roll.require(evaluations, masking.graph.quorum);
  return { ...state, evaluations };
}
