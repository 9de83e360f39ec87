/**
 * The paper's weighting: a measure gives each user an E, which the user reveals and proves, and
 * ω = n·exp(α/E) follows (Eq. 5 and 6).
 *
 * @module
 */
import { verifyPlaintexts } from "../../crypto/plaintext_proof.ts";
import { proveZeros } from "../../crypto/zero_proof.ts";
import { type EncryptedMeasure, samplesOf } from "./measure.ts";
import { demand, Refusal } from "../../errors.ts";
import { MAX_FEATURES, MAX_SAMPLES } from "../../learning/limits.ts";
import { weightedAverage, weightsOf } from "../../learning/reference.ts";
import { bitLength } from "../../math/bytes.ts";
import {
  fixedExp,
  FRACTION_BITS,
  INTEGER_BITS,
  ONE,
  ratio,
  toFixed,
  toFixedVector,
} from "../../math/fixed_point.ts";
import { carryBits } from "../../math/integers.ts";
import { ask, bytes, exchange, hear } from "../../wire/exchange.ts";
import { packSigned, unpackSigned } from "../../wire/packing.ts";
import { largest, type Replay, type Sizes, type Weighting } from "../weighting.ts";
import type { LearningSettings } from "../../learning/settings.ts";
import { auditOf } from "./own_loss.ts";

/** exp(α/E) is at least 1, so this is also the relative precision of every weight. */
export const OMEGA_FRACTION_BITS = 40;

const Decrypt = exchange("entropy", { ciphertext: bytes }, { entropy: bytes });

/** The settings, with the bounds on E filled in. */
export interface EntropySettings extends LearningSettings {
  readonly minEntropy: number;
  readonly maxEntropy: number;
  readonly maxUpdateNorm: number | null;
}

/** What a user proves in PoKE, and the weight that follows from that alone. */
export interface Entropy {
  readonly entropy: number;
  readonly omega: bigint;
}

/** How one user's E is written as an integer. */
export interface EntropyCode {
  /** The integer is this many times too large. */
  readonly scale: bigint;
  /** Its magnitude is below 2 to this power. */
  readonly bits: number;
  /** The weight that follows from a value, if it is in bounds. */
  weightOf(value: bigint): Entropy | undefined;
}

/** The least and the greatest integer that may stand for E at the given scale. */
export function rangeOf(settings: EntropySettings, sizes: Sizes, scale: bigint): [bigint, bigint] {
  const scaled = (entropy: number): bigint => BigInt(Math.ceil(entropy * 2 ** 64)) * scale >> 64n;
  return [scaled(settings.minEntropy), scaled(settings.maxEntropy * termsIn(settings, sizes))];
}

export function codeOf(
  measure: EncryptedMeasure,
  settings: EntropySettings,
  sizes: Sizes,
): EntropyCode {
  const scale = measure.scale(sizes);
  const [least, most] = rangeOf(settings, sizes, scale);
  const alpha = toFixed(settings.alpha, "alpha", 2 * FRACTION_BITS);
  return {
    scale,
    bits: bitLength(most),
    weightOf: (value) =>
      value < least || value > most ? undefined : {
        entropy: ratio(value, scale),
        omega: BigInt(sizes.samples) *
          fixedExp(alpha * scale, value * ONE * ONE, OMEGA_FRACTION_BITS),
      },
  };
}

/** How many times larger E is than under means. */
function termsIn(
  { reduction }: LearningSettings,
  { samples, benchmarkSamples }: Omit<Sizes, "features">,
): number {
  return reduction === "sum" ? (samples + benchmarkSamples) / 2 : 1;
}

/**
 * A gradient on data like the benchmark's is shorter than √parameters, whatever the labels. On data
 * at the ±10 clip it can be ten times that, so there is always room for one such step.
 */
function updateRadius(settings: EntropySettings, parameters: number): bigint {
  const travel = Math.max(settings.steps, 10) * settings.learningRate * Math.sqrt(parameters);
  return toFixed(
    settings.maxUpdateNorm ?? Math.min(travel, 2 ** INTEGER_BITS - 1),
    "maxUpdateNorm",
  );
}

export function byEntropy(
  measure: EncryptedMeasure,
  settings: EntropySettings,
): Weighting<unknown, Entropy> {
  const growth = Math.ceil(settings.alpha / settings.minEntropy * Math.LOG2E) + 1;
  return {
    weightBits: carryBits(MAX_SAMPLES) + growth + OMEGA_FRACTION_BITS,
    maxParameters: MAX_FEATURES + 1,
    upload: (data) => measure.upload(samplesOf({ data })),
    uploadLength: (sizes) => measure.uploadLength(sizes),

    announces: 0,
    // deno-lint-ignore require-yield
    *open({ benchmark, model }) {
      return { announced: [], prepared: measure.prepare(samplesOf({ data: benchmark }), model) };
    },

    encode: (trained) => toFixedVector(trained, "the local model"),
    ball: (centre) => ({ centre, radius: updateRadius(settings, centre.length) }),
    *score(view, random) {
      return [yield* measure.compute(view, random)];
    },
    *assist(view, random) {
      yield* measure.assist?.({ ...view, data: samplesOf(view) }, random) ?? [];
    },

    *askVerdict(key, [score], sizes, random) {
      const code = codeOf(measure, settings, sizes);
      const reply = yield* ask(Decrypt, { ciphertext: key.pack([score]) });
      const [value] = unpackSigned(reply.entropy, 1, code.bits);
      const weight = code.weightOf(value);
      demand(weight, "it revealed an entropy that is out of bounds");
      yield* verifyPlaintexts(key, [score], [value], "its entropy", random);
      return weight;
    },
    *answerVerdict(key, sizes, random) {
      const [{ ciphertext }, reply] = yield* hear(Decrypt);
      const code = codeOf(measure, settings, sizes);
      const value = key.decrypt(key.publicKey.unpack(ciphertext, 1)[0]);
      const weight = code.weightOf(value);
      // Without this, the user would decrypt for the server whatever it was sent.
      if (!weight) {
        throw new Refusal("bounds", "its entropy is not between minEntropy and maxEntropy");
      }
      yield* reply({ entropy: packSigned([value], code.bits) });
      yield* proveZeros(key, 1, random);
      return weight;
    },
    weigh: (candidates) => candidates.map(({ verdict: { omega } }) => ({ omega, standing: null })),

    assignsWeights: false,
    acceptWeight: ({ omega }) => omega,

    decode: (weighted, totalOmega) => weighted.map((value) => ratio(value, totalOmega * ONE)),
    audit: measure.ownLoss ? auditOf(measure.ownLoss) : null,
    sketching: null,

    show: ({ verdict: { entropy } }) => ({ entropy }),
    describe: ({ entropy }, omega) =>
      `entropy ${entropy.toFixed(4)}, weight ${
        ratio(omega, 1n << BigInt(OMEGA_FRACTION_BITS)).toPrecision(4)
      } before dividing by the sum of all`,
    errorsOf: (replay) => errorsOf(measure, settings, replay),
  };
}

function errorsOf(
  measure: EncryptedMeasure,
  settings: LearningSettings,
  { server, globalModel, users: replayed, model }: Replay,
): Record<string, number> {
  const benchmark = samplesOf(server);
  const users = replayed.map((user) => {
    const { model: localModel, samples } = user.training();
    const plain = measure.entropy({ benchmark, data: samplesOf(user), globalModel, localModel });
    return { ...user, localModel, samples, plain };
  });
  const summed = users.filter((user) => user.summed);
  const weights = weightsOf(
    summed.map(({ samples }) => samples),
    summed.map(({ plain }) => plain),
    settings.alpha,
  );
  const expected = weightedAverage(summed.map(({ localModel }) => localModel), weights);
  // Rounding errors add up under `sum`, so there an entropy is compared per sample.
  const terms = (samples: number): number =>
    termsIn(settings, { samples, benchmarkSamples: benchmark.rows.length });
  return {
    entropy: largest(users.map((user) => (user.entropy! - user.plain) / terms(user.samples))),
    weight: largest(summed.map((user, i) => user.weight - weights[i])),
    model: largest(expected.map((value, j) => model[j] - value)),
  };
}
