/**
 * The `gain` rule in the clear. It asks one thing of a user: how much would its update lower the
 * loss on the benchmark? docs/protocol.md gives the reasons.
 *
 * An update is measured in units of the round's radius C, so it is a vector u in the unit ball.
 *
 * @module
 */
import type { Dataset, Model } from "./dataset.ts";
import type { Learner } from "./learner.ts";
import { withBenchmark } from "./pooling.ts";
import { radiusOf } from "./radius.ts";
import { type Contender, sizesOf, weigh } from "./standing.ts";
import type { Training } from "./training.ts";
import { addScaled, dot, mapped, norm, sum } from "./vectors.ts";

export { MAX_WEIGHT, weigh } from "./standing.ts";

/** A score of 1 is the most that the unit ball allows, and is cut into this many levels. */
export const LEVELS_PER_UNIT = 8;
export const LOWEST_LEVEL = -LEVELS_PER_UNIT;
export const HIGHEST_LEVEL = LEVELS_PER_UNIT - 1;

/** What stands in for the curvature where the Hessian is unknown or too large. */
const FLAT_CURVATURE = 0.3;
/** Under encryption the Hessian costs the square of the number of parameters. */
const MAX_HESSIAN_PARAMETERS = 128;
/** A steeper bowl has no fixed-point form. It takes a learning rate that diverges. */
export const MAX_BEND = 2 ** 16;

/** What the server scores one round's updates by: score = slope·u − uᵀ·bend·u. */
export interface Yardstick {
  /** C, to which users clip their updates. It is the only part that they are told. */
  readonly radius: number;
  /** A unit vector, or zero. */
  readonly slope: readonly number[];
  /** A symmetric matrix, or a number that stands for that multiple of the identity. */
  readonly bend: readonly (readonly number[])[] | number;
}

/**
 * Measures the benchmark's loss around `model`, from which the round starts. `trained` is what the
 * server's training on its benchmark returned. Without the rows, that alone is the guide.
 */
export function yardstickOf(
  learner: Learner,
  model: Model,
  benchmark: Dataset | undefined,
  trained: Model,
  radius: number = radiusOf(model, trained),
): Yardstick {
  if (benchmark && learner.curvature && model.length <= MAX_HESSIAN_PARAMETERS) {
    const { gradient, hessian } = learner.curvature(model, benchmark);
    const steepness = norm(gradient);
    const bend = hessian.map((row) => row.map((entry) => entry * radius / (2 * steepness)));
    if (bend.every((row) => row.every((entry) => Math.abs(entry) < MAX_BEND))) {
      return { radius, slope: gradient.map((entry) => -entry / steepness), bend };
    }
  }
  const step = addScaled(trained, -1, model);
  const length = norm(step) || 1;
  return { radius, slope: mapped(step, (entry) => entry / length), bend: FLAT_CURVATURE };
}

/** The move from `start` to `trained`, clipped to `radius` and divided by it. */
export function unitUpdate(start: Model, trained: Model, radius: number): number[] {
  const update = addScaled(trained, -1, start);
  const unit = Math.max(radius, norm(update));
  return mapped(update, (entry) => entry / unit);
}

export function scoreOf(update: readonly number[], { slope, bend }: Yardstick): number {
  const bent = typeof bend === "number"
    ? bend * dot(update, update)
    : dot(update, bend.map((row) => dot(row, update)));
  return dot(slope, update) - bent;
}

/** All that the server learns of a score. */
export function levelOf(score: number): number {
  return Math.min(HIGHEST_LEVEL, Math.max(LOWEST_LEVEL, Math.floor(LEVELS_PER_UNIT * score)));
}

/** The new global model: `start`, moved by the weighted mean of the updates. */
export function moveBy(
  start: Model,
  radius: number,
  updates: readonly (readonly number[])[],
  weights: readonly number[],
): Model {
  const total = sum(weights);
  return updates.reduce(
    (model, update, i) => addScaled(model, radius * weights[i] / total, update),
    start,
  );
}

/**
 * The end of a tethered round: the server's `own` training joins the users' mean. It is clipped as
 * theirs were, or a small radius would leave the model to the benchmark; and their counts are cut as
 * for their weights, or one inflated count would shut the benchmark out.
 */
export function joinedByServer(
  start: Model,
  radius: number,
  ofUsers: Model,
  userSamples: readonly number[],
  own: Training,
): Model {
  const model = addScaled(start, radius, unitUpdate(start, own.model, radius));
  return withBenchmark(ofUsers, sizesOf(userSamples), { ...own, model });
}

/** A user who is weighed in a plain round. */
export interface Entrant extends Omit<Contender, "level"> {
  /** The model that its training returned. */
  readonly trained: Model;
  /**
   * The level to weigh it by, if not that of its score. Under encryption a score on a boundary may
   * fall either way, so a check of such a round goes on from the levels that were revealed.
   */
  readonly level?: number;
  /** The weight that it gets in place of the rule's, as when a round is repeated. */
  readonly keptWeight?: number;
  /** False if it left after it was weighed. It then counts in the medians but not in the model. */
  readonly summed?: boolean;
}

/** The outcome of a plain round. Lists are in the order of the entrants. */
export interface PlainRound {
  readonly scores: readonly number[];
  /** As they were given, or else those of the scores. */
  readonly levels: readonly number[];
  /** What each carries into the next round. */
  readonly standings: readonly number[];
  /** Each one's share of the new model. They sum to 1. */
  readonly weights: readonly number[];
  readonly model: Model;
}

/** One round from `start` with no cryptography: clip, score, weigh and move. It trains nobody. */
export function plainRound(
  start: Model,
  yardstick: Yardstick,
  entrants: readonly Entrant[],
): PlainRound {
  const updates = entrants.map(({ trained }) => unitUpdate(start, trained, yardstick.radius));
  const scores = updates.map((update) => scoreOf(update, yardstick));
  const levels = entrants.map(({ level }, i) => level ?? levelOf(scores[i]));
  const weighed = weigh(entrants.map((entrant, i) => ({ ...entrant, level: levels[i] })));
  const omegas = entrants.map(({ summed = true, keptWeight }, i) =>
    summed ? keptWeight ?? weighed[i].weight : 0
  );
  const total = sum(omegas);
  return {
    scores,
    levels,
    standings: weighed.map(({ standing }) => standing),
    weights: omegas.map((omega) => omega / total),
    model: moveBy(start, yardstick.radius, updates, omegas),
  };
}
