/**
 * Step 3, PoKM: each user uploads y = ω·M + R, and proves that it is the plaintext of Eq. 7.
 *
 * `paper` proves each coordinate, as the paper does. `hardened` proves one random combination.
 *
 * @module
 */
import { openingClaims, verifyClaims, verifyPlaintexts } from "../crypto/plaintext_proof.ts";
import { PublicKey } from "../crypto/public_key.ts";
import { proveZeros } from "../crypto/zero_proof.ts";
import { addScaled } from "../math/integers.ts";
import type { Masked } from "../secagg/sharing.ts";
import type { Dialogue, Nothing } from "../wire/dialogue.ts";
import { ask, bytes, exchange, hear } from "../wire/exchange.ts";
import { packSigned, unpackSigned } from "../wire/packing.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import { maskedModelBits } from "./bounds.ts";
import type { Trained } from "./comp_e.ts";
import type { AfterPoKE, Weight } from "./pok_e.ts";
import type { User } from "./state.ts";
import type { Terms } from "./terms.ts";

const Upload = exchange("masked model", {}, { masked: bytes });

export interface AfterPoKM extends AfterPoKE {
  /** U5. */
  readonly uploaders: readonly number[];
  /** The proved y of each user in U6. */
  readonly maskedModels: ReadonlyMap<number, readonly bigint[]>;
}

export const uploadModel: Dialogue<Terms, bigint[], User & Masked & Trained & Weight, Nothing> = {
  name: "upload model",
  *server({ settings, features }) {
    return unpackSigned((yield* ask(Upload, {})).masked, features + 1, maskedModelBits(settings));
  },
  *user({ terms, mask, localModel, omega }) {
    const [, reply] = yield* hear(Upload);
    const masked = addScaled(mask.slice(0, localModel.length), omega, localModel);
    yield* reply({ masked: packSigned(masked, maskedModelBits(terms.settings)) });
    return {};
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
      const expected = encryptedModel.map((c, j) => key.dot([c, encryptedMask[j]], [omega, 1n]));
      yield* verifyPlaintexts(key, expected, masked, what, random);
    }
  },
  *user({ key, terms }, random) {
    yield* proveZeros(key, isBatched(terms) ? 1 : terms.features + 1, random);
    return {};
  },
};

function isBatched({ settings }: Terms): boolean {
  return settings.protocol === "hardened";
}

export function* pokM(roll: RollCall, state: AfterPoKE): Directing<AfterPoKM> {
  yield* roll.enter("PoKM");
  const { terms, registrations, encryptedMasks, evaluations, weights, masking } = state;
  const uploads = yield* roll.withEach(uploadModel, weights.keys(), () => terms);
  const proved = yield* roll.withEach(proveModel, uploads.keys(), (user) => ({
    batched: isBatched(terms),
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
