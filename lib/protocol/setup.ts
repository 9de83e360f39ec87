/**
 * Setup, once for each user: it accepts the server's terms, makes a Paillier key, and uploads what
 * the measure needs of its data, encrypted.
 *
 * @module
 */
import * as v from "valibot";
import { digest, DIGEST_BYTES } from "../crypto/hash.ts";
import { KEY_PROOF_ROOTS, proveKey, verifyKey } from "../crypto/key_proof.ts";
import { PublicKey } from "../crypto/public_key.ts";
import { generateKey } from "../crypto/secret_key.ts";
import { demand, Refusal } from "../errors.ts";
import { learnerOf } from "../learning/built_in.ts";
import { checkDataset } from "../learning/checks.ts";
import { MAX_SAMPLES } from "../learning/limits.ts";
import type { Pace } from "../learning/training.ts";
import { equalBytes, fromBytes, packIntegers, toBytes } from "../math/bytes.ts";
import { insist } from "../secagg/ring.ts";
import type { Dialogue } from "../wire/dialogue.ts";
import { ask, bytes, bytesOf, count, exchange, hear } from "../wire/exchange.ts";
import { unpackUnsigned } from "../wire/packing.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import { wait } from "../wire/waiting.ts";
import { checkSizes } from "./inputs.ts";
import { weightingOf } from "./measures.ts";
import { checkCarrier, resolveSettings } from "./resolve.ts";
import { sentForm, type Settings, SettingsSchema } from "./settings.ts";
import type { Keyed, Newcomer, Registration } from "./state.ts";
import { parametersOf, rulesOf, sizesOf, type Terms } from "./terms.ts";

/** Only the median counts, so a lie by a minority changes little. */
export const StatedPace: v.GenericSchema<unknown, Pace> = v.strictObject({
  steps: v.pipe(count, v.minValue(1)),
  learningRate: v.pipe(v.number(), v.finite(), v.minValue(0)),
  noise: v.pipe(v.number(), v.finite(), v.minValue(0)),
});

const Register = exchange("register", {
  settings: SettingsSchema,
  features: count,
  parameters: v.exactOptional(count),
  benchmarkSamples: count,
  roster: bytesOf(DIGEST_BYTES),
  nonce: bytesOf(DIGEST_BYTES),
}, {
  modulus: bytes,
  keyProof: bytes,
  samples: count,
  upload: bytes,
  pace: v.exactOptional(StatedPace),
});

export function keyContext(terms: Terms, user: number): Uint8Array {
  return digest("key owner", rulesOf(terms).run, user);
}

export const register: Dialogue<{ terms: Terms; user: number }, Registration, Newcomer, Keyed> = {
  name: "register",
  *server({ terms, user }) {
    const { settings } = terms;
    const { modulus, keyProof, samples, upload, pace } = yield* ask(Register, {
      ...terms,
      settings: sentForm(settings),
    });
    demand(modulus.length === settings.keyBits / 8, "the Paillier modulus has the wrong length");
    const key = new PublicKey(fromBytes(modulus));
    const roots = unpackUnsigned(keyProof, KEY_PROOF_ROOTS, modulus.length);
    verifyKey(key, settings.keyBits, roots, keyContext(terms, user));
    demand(samples >= 1 && samples <= MAX_SAMPLES, "its number of samples is out of range");
    key.unpack(upload, weightingOf(settings).uploadLength(sizesOf(terms, samples)));
    demand(
      !pace || (pace.steps <= settings.steps && pace.learningRate <= settings.learningRate),
      "it says that it trains further than was announced",
    );
    return { n: key.n, samples, upload, pace };
  },
  *user({ index, site, signingKeys, rosterDigest, minimums, measure, learner }, random) {
    const [offer, reply] = yield* hear(Register);
    if (!equalBytes(offer.roster, rosterDigest)) {
      throw new Refusal("terms", "the server's roster differs from this user's copy");
    }
    insist("key size", offer.settings.keyBits, minimums.keyBits);
    // A name stands for this user's own measure or learner, or else for a built-in one.
    const own = (name: unknown, candidate?: { name: string }): unknown =>
      name === candidate?.name ? candidate : name;
    if (typeof offer.settings.learner === "string" && offer.settings.learner !== learner?.name) {
      throw new Refusal(
        "terms",
        `this user lacks the server's own learner, ${offer.settings.learner}`,
      );
    }
    const settings = resolveSettings({
      ...offer.settings,
      measure: own(offer.settings.measure, measure) as Settings["measure"],
      learner: own(offer.settings.learner, learner) as Settings["learner"],
    });
    const terms = { ...offer, settings };
    demand(
      offer.benchmarkSamples >= 1 && offer.benchmarkSamples <= MAX_SAMPLES,
      "the benchmark's size is out of range",
    );
    checkCarrier(settings, parametersOf(terms), signingKeys.length);
    if (site.data) checkDataset(site.data, learnerOf(settings), "this user", terms.features);
    if (learnerOf(settings).initial(terms.features).length !== parametersOf(terms)) {
      throw new Refusal("terms", "the server's model has another length than this user's");
    }
    checkSizes(settings, sizesOf(terms, site.samples), "this user");
    const plain = weightingOf(settings).upload(site.data);
    const { samples, pace } = yield* wait(() => site.introduce(settings, parametersOf(terms)));

    const key = generateKey(settings.keyBits, random);
    const { n, width } = key.publicKey;
    yield* reply({
      modulus: toBytes(n, width),
      keyProof: packIntegers(proveKey(key, keyContext(terms, index)), width),
      samples,
      upload: key.encryptPacked(plain, random),
      ...pace && { pace },
    });
    return { terms, rules: rulesOf(terms), key };
  },
};

export function* setup(
  roll: RollCall,
  terms: Terms,
  users: readonly number[],
): Directing<Map<number, Registration>> {
  yield* roll.enter("Setup");
  return yield* roll.withEach(register, users, (user) => ({ terms, user }));
}
