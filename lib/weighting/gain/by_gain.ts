/**
 * The `gain` weighting under encryption. Users upload no data, encrypt their clipped update in place
 * of their model, and prove one of 16 levels. `learning/gain.ts` is the rule in the clear.
 *
 * @module
 */
import { demand, InputError, Refusal } from "../../errors.ts";
import {
  levelOf,
  MAX_WEIGHT,
  moveBy,
  scoreOf,
  unitUpdate,
  weigh,
  yardstickOf,
} from "../../learning/gain.ts";
import type { Learner, Schedule } from "../../learning/learner.ts";
import { MAX_PARAMETERS } from "../../learning/limits.ts";
import { INTEGER_BITS, ratio } from "../../math/fixed_point.ts";
import { carryBits } from "../../math/integers.ts";
import { answerLevel, askLevel } from "./level.ts";
import {
  answerScore,
  askScore,
  fixedUpdate,
  type FixedYardstick,
  fixedYardstick,
  unitRadius,
  UPDATE_ONE,
} from "./score.ts";
import { type Candidate, largest, type Replay, type Topic, type Weighting } from "../weighting.ts";

/** How far an encrypted score may lie from the plain one: mostly the dither, on the steepest bowl. */
const SCORE_LEEWAY = 2 ** -9;

/**
 * What the server announces. Users sign it with the round's context: a server that could give all
 * users but one a huge radius would shrink their updates away, and read the last from the sum.
 */
function readTopic({ announced: [radius, curved] }: Topic): { radius: number; curved: boolean } {
  demand(radius > 0 && radius < Infinity, "the round's radius is not a positive number");
  return { radius, curved: curved === 1 };
}

function weighLevels(candidates: readonly Candidate[]): ReturnType<typeof weigh> {
  return weigh(candidates.map((candidate) => ({ ...candidate, level: candidate.level! })));
}

export function byGain(learner: Learner, schedule: Schedule): Weighting<FixedYardstick> {
  return {
    weightBits: carryBits(MAX_WEIGHT),
    maxParameters: MAX_PARAMETERS,
    upload: () => [],
    uploadLength: () => 0,

    announces: 2,
    open(benchmark, model) {
      const yardstick = yardstickOf(learner, model, benchmark, schedule);
      if (!Number.isFinite(yardstick.radius)) {
        throw new InputError("training on the benchmark diverges: use a lower learning rate");
      }
      return {
        announced: [yardstick.radius, Number(typeof yardstick.bend !== "number")],
        prepared: fixedYardstick(yardstick),
      };
    },

    encode(trained, topic, random) {
      // Clipping would hide a training that has diverged. Which entry did is private.
      if (!trained.every((value) => Math.abs(value) < 2 ** INTEGER_BITS)) {
        throw new Refusal("its training left the fixed-point range: use a lower learning rate");
      }
      return fixedUpdate(unitUpdate(topic.model, trained, readTopic(topic).radius), random);
    },
    ball: ({ length }) => ({
      centre: new Array<bigint>(length).fill(0n),
      radius: unitRadius(length),
    }),
    score: ({ key, prepared, encryptedModel, padding }, random) =>
      askScore(key, prepared, encryptedModel, padding, random),
    assist: ({ key, topic, localModel, padding }, random) =>
      answerScore(key, readTopic(topic).curved, localModel, padding, random),

    *askVerdict(key, score, _, random) {
      return { level: yield* askLevel(key, score, random) };
    },
    *answerVerdict(key, _, random) {
      return { level: yield* answerLevel(key, random) };
    },
    weigh: (candidates) =>
      weighLevels(candidates).map(({ weight, standing }, i) => ({
        level: candidates[i].level,
        omega: BigInt(weight),
        standing,
      })),
    maxAssigned: BigInt(MAX_WEIGHT),

    decode(weighted, totalOmega, topic) {
      const { radius } = readTopic(topic);
      return topic.model.map((x, j) => x + radius * ratio(weighted[j], totalOmega * UPDATE_ONE));
    },

    errorsOf: (replay) => errorsOf(learner, schedule, replay),
  };
}

/** A score on a boundary may fall either way, so the weights go on from the levels revealed. */
function errorsOf(
  learner: Learner,
  schedule: Schedule,
  { benchmark, globalModel, users, weightsKept, model }: Replay,
): Record<string, number> {
  const yardstick = yardstickOf(learner, globalModel, benchmark, schedule);
  const { radius } = yardstick;
  const updates = users.map(({ data }) =>
    unitUpdate(globalModel, learner.train(globalModel, data, schedule), radius)
  );
  const levelErrors = users.map(({ level }, i) => {
    const score = scoreOf(updates[i], yardstick);
    const [lowest, highest] = [score - SCORE_LEEWAY, score + SCORE_LEEWAY].map(levelOf);
    return Math.max(0, lowest - level!, level! - highest);
  });
  const omegas = (weightsKept ? users : weighLevels(users))
    .map(({ weight }, i) => users[i].summed ? weight : 0);
  const total = omegas.reduce((sum, omega) => sum + omega);
  const expected = moveBy(globalModel, radius, updates, omegas);
  return {
    level: largest(levelErrors),
    weight: largest(users.map(({ weight }, i) => weight - omegas[i] / total)),
    // Updates are written in units of the radius, so their precision is relative to it.
    model: largest(expected.map((value, j) => model[j] - value)) / Math.max(1, radius),
  };
}
