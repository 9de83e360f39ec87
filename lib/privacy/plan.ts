/**
 * How a user with a budget trains, worked out from public values alone. Nothing here bears on
 * privacy, which holds for any plan: it decides how much is learnt. README.md has the trials
 * behind the constants.
 *
 * @module
 */
import type { LearnerDescription } from "../learning/built_in.ts";
import type { Dataset } from "../learning/dataset.ts";
import type { Schedule } from "../learning/learner.ts";
import { LOGISTIC_BEND } from "../learning/rate.ts";
import { dot } from "../learning/vectors.ts";

/** The learners whose gradients can be taken row by row. */
export type PrivateLearner = Exclude<LearnerDescription, { name: "outside" }>;

/** The public values that shape one user's round. */
export interface PrivateRound {
  /** What this round spends. */
  readonly rho: number;
  /** How many such rounds the run has. It guides the plan, and is no part of the guarantee. */
  readonly rounds: number;
  /** ñ, the user's noisy count. */
  readonly samples: number;
  /** L, the length of a typical row of the benchmark. */
  readonly rowLength: number;
}

/** A user's own schedule, and the length to which it cuts each row's gradient. */
export interface Plan extends Schedule {
  readonly clip: number;
}

/** What differs between the kinds of loss. */
interface Habits {
  /** The most that a row's loss bends in the model's output. */
  readonly bend: number;
  /** The clip is L times this, times the root of the signal-to-noise ratio, from L/4 to L. */
  readonly clipGrowth: number;
  /** How far the noise of a whole run may move a typical row's output. */
  readonly outputNoise: number;
}

const LOGISTIC: Habits = { bend: LOGISTIC_BEND, clipGrowth: 0.1, outputNoise: 1.2 };
const CLASSES: Habits = { bend: 1 / 2, clipGrowth: 0.25, outputNoise: 1.5 };
const REGRESSION: Habits = { bend: 1, clipGrowth: 0.25, outputNoise: 0.75 };

/** As many as the settings allow. */
const MAX_STEPS = 10_000;
/** Users must be worth this many times the benchmark's rows, by {@link tooSmallToHelp}'s measure. */
const LEAST_WORTH = 10;

/** L: the root-mean-square length of a row with its constant 1. Users are told it, to two digits. */
export function rowLengthOf(rows: Dataset["rows"]): number {
  const square = rows.reduce((sum, row) => sum + dot(row, row), 0) / rows.length;
  return Number(Math.sqrt(1 + square).toPrecision(2));
}

/**
 * The L that a user goes by. Standardised features give a row's usual length, which stands in where
 * a server states none. An absurd one would shrink the updates of all users with a budget to nothing,
 * and so take them out of the sum that hides the others.
 */
export function credibleRowLength(stated: number | undefined, features: number): number {
  const usual = Math.sqrt(features + 1);
  return Math.min(Math.max(1, stated ?? usual), 2 * usual);
}

function habitsOf(learner: PrivateLearner): Habits {
  if (learner.name === "logistic") return LOGISTIC;
  return "classes" in learner && learner.classes ? CLASSES : REGRESSION;
}

/**
 * A rate that needs no line search. Logistic regression has none anyway, so its announced rate is
 * meant as it is. One layer bends by at most bend·L², however its columns are correlated, and descent
 * is stable below 2 over that. A network has no such bound, and goes by the wider of its layers.
 */
function stableRate(learner: PrivateLearner, announced: number, rowLength: number): number {
  if (learner.name === "logistic") return announced;
  const square = Math.max(rowLength ** 2, learner.name === "network" ? learner.hidden + 1 : 0);
  return Math.min(announced, 2 / (habitsOf(learner).bend * square));
}

/**
 * The announced schedule at a stable rate, cut short where its noise would outweigh what it learns.
 * The noise of a round grows with rate × steps, and not with the number of steps as such.
 */
export function planOf(
  learner: PrivateLearner,
  parameters: number,
  announced: Schedule,
  { rho, rounds, samples, rowLength }: PrivateRound,
): Plan {
  // The noise on each entry of a mean gradient, in clips, if the whole run were one step.
  const noise = 1 / (Math.sqrt(2 * rho * rounds) * samples);
  const { clipGrowth, outputNoise } = habitsOf(learner);
  const share = clipGrowth / Math.sqrt(noise * Math.sqrt(parameters));
  const clip = rowLength * Math.min(1, Math.max(1 / 4, share));

  const rate = stableRate(learner, announced.learningRate, rowLength);
  const reach = outputNoise / (rounds * noise * clip * rowLength);
  const wanted = Math.min(announced.steps, reach / rate, MAX_STEPS);
  // Nonsense from a server, NaN included, ends in one step.
  if (!(wanted >= 1)) return { steps: 1, learningRate: Math.min(rate, reach), clip };
  return { steps: Math.round(wanted), learningRate: rate, clip };
}

/** The root-mean-square length of the noise that one round adds to a user's model. */
export function noiseLength(
  learner: PrivateLearner,
  parameters: number,
  announced: Schedule,
  round: PrivateRound,
): number {
  const { steps, learningRate, clip } = planOf(learner, parameters, announced, round);
  return learningRate * steps * clip * Math.sqrt(parameters / (2 * round.rho)) / round.samples;
}

/**
 * Whether the users are unlikely to beat the benchmark alone. Each has the ρ of its whole budget, or
 * `Infinity` for none. It is a rule of thumb, fitted to logistic regression: good for a warning only.
 */
export function tooSmallToHelp(
  users: readonly { readonly rho: number; readonly samples: number }[],
  parameters: number,
  benchmarkRows: number,
): boolean {
  const worth = users.reduce((sum, { rho, samples }) => sum + 2 * rho * samples ** 2, 0);
  return worth / parameters < LEAST_WORTH * benchmarkRows;
}
