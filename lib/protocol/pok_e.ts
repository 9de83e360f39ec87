/**
 * Step 2, PoKE: each user decrypts its E and proves the decryption. Both sides then derive ω.
 *
 * @module
 */
import { rerandomiser } from "../crypto/fresh_zeros.ts";
import { verifyPlaintexts } from "../crypto/plaintext_proof.ts";
import { PublicKey } from "../crypto/public_key.ts";
import { proveZeros } from "../crypto/zero_proof.ts";
import { demand, Refusal } from "../errors.ts";
import { bitLength } from "../math/bytes.ts";
import { fixedExp, FRACTION_BITS, ONE, ratio, toFixed } from "../math/fixed_point.ts";
import type { Dialogue } from "../wire/dialogue.ts";
import { ask, bytes, exchange, hear } from "../wire/exchange.ts";
import { packSigned, unpackSigned } from "../wire/packing.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import { entropyRange, OMEGA_FRACTION_BITS } from "./bounds.ts";
import type { AfterCompE } from "./comp_e.ts";
import { measureOf } from "./measures.ts";
import type { User } from "./state.ts";
import { sizesOf, type Terms } from "./terms.ts";

const Decrypt = exchange("entropy", { ciphertext: bytes }, { entropy: bytes });

export interface Weight {
  readonly entropy: number;
  /** ω = n·exp(α/E) of Eq. 6, in fixed point. */
  readonly omega: bigint;
}

export interface AfterPoKE extends AfterCompE {
  /** Of each user in U4. */
  readonly weights: ReadonlyMap<number, Weight>;
}

/** How one user's E is written as an integer, and the weight that follows if it is in bounds. */
export function entropyCode(
  terms: Terms,
  samples: number,
): { scale: bigint; bits: number; weightOf(value: bigint): Weight | undefined } {
  const { settings } = terms;
  const sizes = sizesOf(terms, samples);
  const scale = measureOf(settings).scale(sizes);
  const [least, most] = entropyRange(settings, sizes, scale);
  const alpha = toFixed(settings.alpha, "alpha", 2 * FRACTION_BITS);
  return {
    scale,
    bits: bitLength(most),
    weightOf: (value) =>
      value < least || value > most ? undefined : {
        entropy: ratio(value, scale),
        omega: BigInt(samples) * fixedExp(alpha * scale, value * ONE * ONE, OMEGA_FRACTION_BITS),
      },
  };
}

interface RevealInput {
  readonly terms: Terms;
  readonly n: bigint;
  readonly samples: number;
  readonly encryptedEntropy: bigint;
}

export const revealEntropy: Dialogue<RevealInput, Weight, User, Weight> = {
  name: "reveal entropy",
  *server({ terms, n, samples, encryptedEntropy }, random) {
    const key = new PublicKey(n);
    const code = entropyCode(terms, samples);
    const ciphertext = rerandomiser(key, 1, random)(encryptedEntropy);
    const reply = yield* ask(Decrypt, { ciphertext: key.pack([ciphertext]) });
    const [value] = unpackSigned(reply.entropy, 1, code.bits);
    const weight = code.weightOf(value);
    demand(weight, "it revealed an entropy that is out of bounds");
    yield* verifyPlaintexts(key, [ciphertext], [value], "its entropy", random);
    return weight;
  },
  *user({ terms, key, data }, random) {
    const [{ ciphertext }, reply] = yield* hear(Decrypt);
    const code = entropyCode(terms, data.rows.length);
    const value = key.decrypt(key.publicKey.unpack(ciphertext, 1)[0]);
    const weight = code.weightOf(value);
    // Without this, the user would decrypt for the server whatever it was sent.
    if (!weight) throw new Refusal("its entropy is not between minEntropy and maxEntropy");
    yield* reply({ entropy: packSigned([value], code.bits) });
    yield* proveZeros(key, 1, random);
    return weight;
  },
};

export function* pokE(roll: RollCall, state: AfterCompE): Directing<AfterPoKE> {
  yield* roll.enter("PoKE");
  const { terms, registrations, evaluations, masking } = state;
  const weights = yield* roll.withEach(revealEntropy, evaluations.keys(), (user) => {
    const { n, samples } = registrations.get(user)!;
    return { terms, n, samples, encryptedEntropy: evaluations.get(user)!.encryptedEntropy };
  });
  roll.require(weights, masking.graph.quorum);
  return { ...state, weights };
}
