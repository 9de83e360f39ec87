/**
 * Step 3, PoKM: each user uploads y = ω·M + R, and proves that it is the plaintext of Eq. 7.
 *
 * `paper` proves each coordinate, as the paper does. `hardened` proves one random combination.
 *
 * @module
 */
import * as v from "valibot";
import { openingClaims, verifyClaims, verifyPlaintexts } from "../crypto/plaintext_proof.ts";
import { PublicKey } from "../crypto/public_key.ts";
import { proveZeros } from "../crypto/zero_proof.ts";
import { addScaled } from "../math/integers.ts";
import type { Masked } from "../secagg/sharing.ts";
import type { Dialogue, Nothing } from "../wire/dialogue.ts";
import { ask, bytes, count, exchange, hear } from "../wire/exchange.ts";
import { packSigned, unpackSigned } from "../wire/packing.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import { maskedModelBits } from "./bounds.ts";
import type { Trained } from "./collectors/collector.ts";
import { weightingOf } from "./measures.ts";
import type { AfterPoKE, Judged } from "./pok_e.ts";
import type { User } from "./state.ts";
import { carriedLengthOf, type Terms } from "./terms.ts";
import { variantOf } from "./variants.ts";

/** The request names ω where the user cannot work it out for itself. */
const Upload = exchange("masked model", { weight: v.exactOptional(count) }, { masked: bytes });

export interface AfterPoKM extends AfterPoKE {
  /** U5. */
  readonly uploaders: readonly number[];
  /** The proved y of each user in U6. */
  readonly maskedModels: ReadonlyMap<number, readonly bigint[]>;
}

export const uploadModel: Dialogue<
  { terms: Terms; omega: bigint },
  bigint[],
  User & Masked & Trained & Judged,
  { omega: bigint }
> = {
  name: "upload model",
  *server({ terms, omega }) {
    const { assignsWeights } = weightingOf(terms.settings);
    const { masked } = yield* ask(Upload, assignsWeights ? { weight: Number(omega) } : {});
    return unpackSigned(masked, carriedLengthOf(terms), maskedModelBits(terms.settings));
  },
  *user({ terms: { settings }, mask, localModel, verdict }) {
    const [{ weight }, reply] = yield* hear(Upload);
    const omega = weightingOf(settings).acceptWeight(verdict, weight);
    const masked = addScaled(mask.slice(0, localModel.length), omega, localModel);
    yield* reply({ masked: packSigned(masked, maskedModelBits(settings)) });
    return { omega };
  },
};

interface ProofInput {
  readonly batched: boolean;
  readonly n: bigint;
  readonly omega: bigint;
  readonly encryptedModel: readonly bigint[];
  readonly encryptedMask: readonly bigint[];
  readonly masked: readonly bigint[];
}

export const proveModel: Dialogue<ProofInput, void, User, Nothing> = {
  name: "prove model",
  *server({ batched, n, omega, encryptedModel, encryptedMask, masked }, random) {
    const key = new PublicKey(n);
    const what = "its masked model";
    if (batched) {
      yield* verifyClaims(
        key,
        openingClaims(encryptedMask, omega, encryptedModel, masked),
        what,
        random,
      );
    } else {
      const pairs = encryptedModel.map((c, j) => [c, encryptedMask[j]]);
      const expected = key.dotEachRow(pairs, [omega, 1n]);
      yield* verifyPlaintexts(key, expected, masked, what, random);
    }
  },
  *user({ key, terms }, random) {
    yield* proveZeros(
      key,
      variantOf(terms.settings).batchesProofs ? 1 : carriedLengthOf(terms),
      random,
    );
    return {};
  },
};

export function* pokM(roll: RollCall, state: AfterPoKE): Directing<AfterPoKM> {
  yield* roll.enter("PoKM");
  const { terms, registrations, encryptedMasks, evaluations, weights, masking } = state;
  const uploads = yield* roll.withEach(
    uploadModel,
    weights.keys(),
    (user) => ({ terms, omega: weights.get(user)!.omega }),
  );
  const proved = yield* roll.withEach(proveModel, uploads.keys(), (user) => ({
    batched: variantOf(terms.settings).batchesProofs,
    n: registrations.get(user)!.n,
    omega: weights.get(user)!.omega,
    encryptedModel: evaluations.get(user)!.encryptedModel,
    encryptedMask: encryptedMasks.get(user)!,
    masked: uploads.get(user)!,
  }));
  roll.require(proved, masking.graph.quorum);
  const maskedModels = new Map(uploads.entries().filter(([user]) => proved.has(user)));
  return { ...state, uploaders: [...uploads.keys()], maskedModels };
}
