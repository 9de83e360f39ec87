/**
 * FedAvg for any learner or trainer: ω is the user's stated number of samples, and no model is
 * clipped or scored. For logistic regression the paper's weighting gives the same with a constant E.
 *
 * @module
 */
import { Refusal } from "../errors.ts";
import { MAX_PARAMETERS, MAX_SAMPLES } from "../learning/limits.ts";
import { weightedAverage } from "../learning/reference.ts";
import { sum } from "../learning/vectors.ts";
import { INTEGER_BITS, ONE, ratio, toFixed, toFixedVector } from "../math/fixed_point.ts";
import { carryBits } from "../math/integers.ts";
import { ask, exchange, hear } from "../wire/exchange.ts";
import { largest, type Weighting } from "./weighting.ts";

const LARGEST = 2 ** INTEGER_BITS - 1;
/** An encryption of 0, which stands in for the score. */
const NO_SCORE = 1n;

/** Both sides know the number of samples already, so PoKE is only a roll call. */
const Present = exchange("present", {}, {});

/** What a user is weighed by. */
export interface Size {
  readonly samples: number;
}

/** Without `maxUpdateNorm`, a model may move as far as fixed point reaches. */
export function bySize(maxUpdateNorm: number | null): Weighting<null, Size> {
  return {
    weightBits: carryBits(MAX_SAMPLES + 1),
    maxParameters: MAX_PARAMETERS,
    upload: () => [],
    uploadLength: () => 0,

    announces: 0,
    // deno-lint-ignore require-yield
    *open() {
      return { announced: [], prepared: null };
    },

    encode(trained) {
      if (trained.every((value) => Math.abs(value) < LARGEST)) {
        return toFixedVector(trained, "the local model");
      }
      // Which entry did is private.
      throw new Refusal(
        "training",
        "its training diverged: check any regression labels' units, or else lower the learning rate",
      );
    },
    ball: (centre) => ({ centre, radius: toFixed(maxUpdateNorm ?? LARGEST, "maxUpdateNorm") }),
    // deno-lint-ignore require-yield
    *score() {
      return [NO_SCORE];
    },
    *assist() {},

    *askVerdict(_key, _score, { samples }) {
      yield* ask(Present, {});
      return { samples };
    },
    *answerVerdict(_key, { samples }) {
      const [, reply] = yield* hear(Present);
      yield* reply({});
      return { samples };
    },
    weigh: (candidates) =>
      candidates.map(({ verdict }) => ({ omega: BigInt(verdict.samples), standing: null })),

    assignsWeights: false,
    acceptWeight: ({ samples }) => BigInt(samples),

    decode: (weighted, totalOmega) => weighted.map((value) => ratio(value, totalOmega * ONE)),
    audit: null,
    sketching: null,

    show: () => ({ entropy: 1 }),
    describe: (_, omega) => `weight ${omega}, its number of samples`,
    errorsOf({ users, model }) {
      const summed = users.filter((user) => user.summed);
      const trainings = summed.map((user) => user.training());
      const total = sum(trainings.map(({ samples }) => samples));
      const weights = trainings.map(({ samples }) => samples / total);
      const expected = weightedAverage(trainings.map(({ model }) => model), weights);
      return {
        weight: largest(summed.map((user, i) => user.weight - weights[i])),
        model: largest(expected.map((value, j) => model[j] - value)),
      };
    },
  };
}
