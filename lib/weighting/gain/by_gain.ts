/**
 * The `gain` weighting under encryption. Users upload no data, encrypt their clipped update in place
 * of their model, and prove one of 16 levels. `learning/gain.ts` is the rule in the clear.
 *
 * @module
 */
import { demand, InputError, Refusal } from "../../errors.ts";
import type { Dataset, Model } from "../../learning/dataset.ts";
import {
  joinedByServer,
  levelOf,
  MAX_WEIGHT,
  plainRound,
  unitUpdate,
  weigh,
  type Yardstick,
  yardstickOf,
} from "../../learning/gain.ts";
import type { Learner } from "../../learning/learner.ts";
import { MAX_PARAMETERS } from "../../learning/limits.ts";
import { tetheredRadius } from "../../learning/radius.ts";
import { weightedAverage } from "../../learning/reference.ts";
import { isSingle, mapped, norm } from "../../learning/vectors.ts";
import { inFixedRange, ratio } from "../../math/fixed_point.ts";
import { carryBits } from "../../math/integers.ts";
import type { Random } from "../../math/random.ts";
import { widened } from "../../privacy/yardstick.ts";
import { answerLevel, askLevel } from "./level.ts";
import { answerScore, askScores, type ScaledYardstick } from "./score.ts";
import {
  type Circumstances,
  largest,
  type Replay,
  type Topic,
  type Weighting,
} from "../weighting.ts";
import { projected, sketchedLeeway, sketchedScores } from "./sketched.ts";
import { coarseSteps, ditheredUpdate, fixedUpdate, unitRadius, UPDATE_ONE } from "./update.ts";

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

function updateOf(trained: Model, topic: Topic, random: Random): Float64Array {
  // Clipping would hide a training that has diverged. Which entry did is private.
  if (!inFixedRange(trained)) {
    throw new Refusal(
      "training",
      "its training diverged: check any regression labels' units, or else lower the learning rate",
    );
  }
  return ditheredUpdate(topic.model, trained, readTopic(topic).radius, random);
}

/** What a user proves in PoKE. */
export interface Level {
  readonly level: number;
}

function yardstickIn(
  { round, regimen, noise }: Circumstances,
  learner: Learner,
  isSketched: boolean,
  [model, trained]: readonly [Model, Model],
  benchmark: Dataset | undefined,
): Yardstick {
  // A learner's curvature knows no class weights, and the server's own step does. A sketch keeps
  // lengths and angles, but has no Hessian.
  const rows = regimen?.classWeights || isSketched ? undefined : benchmark;
  const radius = regimen?.tethered ? tetheredRadius(learner, model, trained, round) : undefined;
  return widened(yardstickOf(learner, model, rows, trained, radius), noise);
}

export function byGain(learner: Learner, isSketched = false): Weighting<ScaledYardstick, Level> {
  return {
    weightBits: carryBits(MAX_WEIGHT),
    maxParameters: MAX_PARAMETERS,
    upload: () => [],
    uploadLength: () => 0,

    announces: 2,
    *open({ benchmark, model, train, ...circumstances }) {
      const trained = (yield* train()).model;
      const yardstick = yardstickIn(
        circumstances,
        learner,
        isSketched,
        [model, trained],
        benchmark,
      );
      if (!Number.isFinite(yardstick.radius)) {
        throw new InputError("training on the benchmark diverges: use a lower learning rate");
      }
      return {
        announced: [yardstick.radius, Number(typeof yardstick.bend !== "number")],
        prepared: yardstick,
      };
    },

    encode: (trained, topic, random) => fixedUpdate(updateOf(trained, topic, random), random),
    ball: ({ length }) => ({
      centre: new Array<bigint>(length).fill(0n),
      radius: unitRadius(length),
    }),
    score: ({ key, prepared, encryptedModel, padding }, random) =>
      askScores(key, prepared, encryptedModel, padding, random),
    assist: ({ key, topic, localModel, padding }, random) =>
      answerScore(key, readTopic(topic).curved, localModel, padding, random),

    *askVerdict(key, scores, _, random) {
      return { level: yield* askLevel(key, scores, random) };
    },
    *answerVerdict(key, _, random) {
      return { level: yield* answerLevel(key, isSketched ? 2 : 1, random) };
    },
    weigh: (candidates) =>
      weigh(candidates.map(({ verdict, ...rest }) => ({ ...verdict, ...rest })))
        .map(({ weight, standing }) => ({ omega: BigInt(weight), standing })),

    assignsWeights: true,
    acceptWeight(_, named = 0) {
      // With a weight of 0 for the others, or a huge one for this user, the sum would be its model.
      demand(named >= 1 && named <= MAX_WEIGHT, "the weight is out of range");
      return BigInt(named);
    },

    decode(weighted, totalOmega, topic) {
      const { radius } = readTopic(topic);
      return topic.model.map((x, j) => x + radius * ratio(weighted[j], totalOmega * UPDATE_ONE));
    },
    pool: (ofUsers, counts, own, topic) =>
      joinedByServer(topic.model, readTopic(topic).radius, ofUsers, counts, own),
    audit: null,
    sketching: {
      update: updateOf,
      project: projected,
      move(mean, topic) {
        // A model of float32 stays one, and so travels in half the bytes.
        const [{ radius }, round] = [
          readTopic(topic),
          isSingle(topic.model) ? Math.fround : Number,
        ];
        return mapped(topic.model, (x, j) => round(x + radius * mean[j]));
      },
    },

    show: ({ verdict: { level }, standing }) => ({ entropy: null, level, standing }),
    describe: ({ level }, omega) =>
      `level ${level}, weight ${omega} on a scale of 1 to ${MAX_WEIGHT}`,
    errorsOf: (replay) => errorsOf(learner, isSketched, replay),
  };
}

/**
 * How far the dither of a coarse grid can move a user's score, and each entry of its update. Clipping
 * scales an update by its length, which the dither changes by at most its own.
 */
function ditherOf(
  start: Model,
  trained: Model,
  { radius, slope, bend }: Yardstick,
): { score: number; entries: number[] } {
  const most = Array.from(coarseSteps(start, trained, radius), (step) => step / 2);
  const [length, update] = [norm(most), unitUpdate(start, trained, radius)];
  const steepest = norm(slope) + 2 * (typeof bend === "number" ? bend : norm(bend.flat()));
  return {
    score: steepest * length / radius,
    entries: most.map((entry, j) => entry + Math.abs(update[j]) * length),
  };
}

/** A score on a boundary may fall either way, so the weights go on from the levels revealed. */
function errorsOf(
  learner: Learner,
  isSketched: boolean,
  { server, globalModel, users, weightsKept, sketched, model, ...circumstances }: Replay,
): Record<string, number> {
  const own = server.training();
  const ends = [globalModel, own.model] as const;
  const yardstick = yardstickIn(circumstances, learner, isSketched, ends, server.data);
  const entrants = users.map(({ training, level, standing = 0, weight, summed }) => {
    const { model: trained, samples } = training();
    return {
      trained,
      samples,
      level,
      standing,
      summed,
      keptWeight: weightsKept ? weight : undefined,
    };
  });
  const plain = plainRound(globalModel, yardstick, entrants);
  const dithers = entrants.map(({ trained }) => ditherOf(globalModel, trained, yardstick));
  const scores = sketched
    ? sketchedScores(entrants.map(({ trained }) => trained), yardstick, sketched.sketcher, {
      ...sketched,
      model: globalModel,
    })
    : plain.scores;
  const levelErrors = scores.map((score, i) => {
    const dither = dithers[i].score;
    const leeway = SCORE_LEEWAY +
      (sketched ? sketchedLeeway(dither, yardstick, sketched.sketcher) : dither);
    const [lowest, highest] = [score - leeway, score + leeway].map(levelOf);
    return Math.max(0, lowest - plain.levels[i], plain.levels[i] - highest);
  });
  const dither = weightedAverage(dithers.map(({ entries }) => entries), plain.weights);
  const counts = entrants.filter(({ summed }) => summed).map(({ samples }) => samples);
  const expected = circumstances.regimen?.tethered
    ? joinedByServer(globalModel, yardstick.radius, plain.model, counts, own)
    : plain.model;
  const rounding = sketched && isSingle(globalModel) ? 2 ** -24 : 0;
  const modelErrors = expected.map((value, j) =>
    Math.max(0, Math.abs(model[j] - value) - dither[j] - rounding * Math.abs(value))
  );
  return {
    level: largest(levelErrors),
    weight: largest(users.map(({ weight }, i) => weight - plain.weights[i])),
    // Updates are written in units of the radius, so their precision is relative to it.
    model: largest(modelErrors) / Math.max(1, yardstick.radius),
  };
}
