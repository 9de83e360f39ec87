/**
 * `gain` among users who add noise. The server works from their public terms alone, so nothing here
 * bears on privacy. README.md has the trials behind it.
 *
 * @module
 */
import { builtInLearner } from "../learning/built_in.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import { type Yardstick, yardstickOf } from "../learning/gain.ts";
import type { Schedule } from "../learning/learner.ts";
import type { Pace } from "../learning/training.ts";
import { median } from "../learning/vectors.ts";
import { noiseLength, planOf, type PrivateLearner, type PrivateRound } from "./plan.ts";

/** Keeps the slope within fixed point, however short the server's own step is. */
const MAX_WIDENING = 64;

/**
 * The yardstick for updates that carry noise of this length. Noise is all but at right angles to
 * what a user has learnt, so the radius grows by Pythagoras. The slope grows with it, so that the
 * same move along it scores as before. A yardstick with a Hessian stays as it is: on so small a
 * model the tight radius also holds the noise back, and widening it harms as often as it helps.
 */
export function widened(yardstick: Yardstick, noise: number): Yardstick {
  const { radius, slope, bend } = yardstick;
  if (typeof bend !== "number" || !(noise > 0)) return yardstick;
  const factor = Math.min(MAX_WIDENING, Math.hypot(1, noise / radius));
  return { radius: factor * radius, slope: slope.map((entry) => factor * entry), bend };
}

/**
 * The schedule on which the server trains: the median user's, by rate × steps. A user with a budget
 * takes a shorter way than was announced, and against the full way all such users would score alike.
 */
export function medianSchedule(schedules: readonly Schedule[]): Schedule {
  const way = ({ steps, learningRate }: Schedule): number => steps * learningRate;
  const { steps, learningRate } =
    schedules.toSorted((a, b) => way(a) - way(b))[schedules.length >> 1];
  return { steps, learningRate };
}

/**
 * What a user with a budget tells the server of its training. Under logistic regression that is the
 * announced schedule: its own differs little, and a radius cut to match would clip what it has learnt.
 */
export function paceOf(
  learner: PrivateLearner,
  parameters: number,
  announced: Schedule,
  round: PrivateRound,
): Pace {
  const { steps, learningRate } = learner.name === "logistic"
    ? announced
    : planOf(learner, parameters, announced, round);
  return { steps, learningRate, noise: noiseLength(learner, parameters, announced, round) };
}

/** The median of users' paces, where one without a budget has none. Nothing if that is as announced. */
export function medianPace(
  announced: Schedule,
  paces: readonly (Pace | undefined)[],
): Pace | undefined {
  const noise = median(paces.map((pace) => pace?.noise ?? 0));
  if (!(noise > 0)) return undefined;
  return { ...medianSchedule(paces.map((pace) => pace ?? announced)), noise };
}

/** A round's yardstick in the clear. `users` has each user's terms, or `undefined` for one without a budget. */
export function yardstickUnderNoise(
  learner: PrivateLearner,
  model: Model,
  benchmark: Dataset,
  announced: Schedule,
  users: readonly (PrivateRound | undefined)[],
): Yardstick {
  const { length } = model;
  const paces = users.map((user) => user && paceOf(learner, length, announced, user));
  const pace = medianPace(announced, paces) ?? { ...announced, noise: 0 };
  const own = builtInLearner(learner);
  return widened(yardstickOf(own, model, benchmark, own.train(model, benchmark, pace)), pace.noise);
}
