/**
 * How the built-in learners train in `train` and `serve`, beyond steps and rate. docs/training.md
 * gives the reasons.
 *
 * @module
 */
import { isOwn, type LearnerDescription, learnerOf } from "./built_in.ts";
import { type Dataset, type Model, subset } from "./dataset.ts";
import { descend, type Objective } from "./descent.ts";
import { layerLength } from "./layers.ts";
import type { Learner, Schedule } from "./learner.ts";
import { logisticObjective } from "./logistic.ts";
import { minimise } from "./minimise.ts";
import { networkObjective } from "./neural.ts";
import { oneLayerObjective } from "./one_layer.ts";

/** The server's choice, and the same for every party and round. */
export interface Regimen {
  /** Whether a party minimises its loss on a tether, in place of the announced steps and rate. */
  readonly tethered: boolean;
  /** Half this, times the sum of the squared weights, is added to the loss summed over all rows. */
  readonly penalty: number;
  /** How many share the penalty, in equal parts. */
  readonly parties: number;
  /** For each feature, what the penalty on its weights is multiplied by; by default 1. */
  readonly featurePenalties?: readonly number[];
  /** What a row of each class counts for; by default 1. */
  readonly classWeights?: readonly number[];
}

/** What the run asks of a party's training. All of it is the server's choice. */
export interface Course extends Schedule {
  /** What is trained; logistic regression if it is absent. */
  readonly learner?: LearnerDescription | Learner;
  /** The round's number, from 1. */
  readonly round: number;
  /** Absent if the steps and the rate say it all. */
  readonly regimen?: Regimen;
  /** For the server: the median user's number of samples, once users have stated theirs. */
  readonly medianSamples?: number;
  /** For a user under `gain`: the length to which its update will be cut. */
  readonly radius?: number;
}

/** scikit-learn's default too: its `alpha` for a ridge regression, and 1/C for a classifier. */
export const DEFAULT_PENALTY = 1;
export const MAX_PENALTY = 1e6;

/** The tether is long at first, to cover the distance, and then short, so that no party drifts. */
const TETHER = { first: 200, fade: 0.8, last: 0.3 };
/** The most passes over its rows that a party makes in a round. */
export const PASSES = 20;

/** The regimen of a run in which nothing was chosen. The users and the server share the penalty. */
export function defaultRegimen(users: number, featurePenalties?: readonly number[]): Regimen {
  return { tethered: true, penalty: DEFAULT_PENALTY, parties: users + 1, featurePenalties };
}

/** τ. A move of length d costs a party d²/2τ, so it goes about as far as rate × steps = τ would. */
export function tetherIn(round: number): number {
  return Math.max(TETHER.last, TETHER.first * TETHER.fade ** (round - 1));
}

/** Weights by which each class of `benchmark` counts alike. They have two digits: users are told them. */
export function balancedWeights({ labels }: Dataset, classes: number): number[] {
  const counts = new Array<number>(classes).fill(0);
  for (const label of labels) counts[label]++;
  return counts.map((count) => Number((labels.length / classes / count).toPrecision(2)));
}

/** For each parameter, the penalty on the mean loss of a party with so many samples. Biases have none. */
export function decaysOf(
  learner: LearnerDescription,
  { length }: Model,
  { penalty, parties, featurePenalties = [] }: Regimen,
  samples: number,
): number[] {
  const hidden = learner.name === "network" ? learner.hidden : 0;
  const outputs = "classes" in learner ? learner.classes ?? 1 : 1;
  const split = hidden ? length - layerLength(hidden, outputs) : length;
  const width = split / (hidden || outputs);
  return Array.from({ length }, (_, j) => {
    const input = j < split ? j % width : (j - split) % (hidden + 1);
    const factor = input === 0 ? 0 : j < split ? featurePenalties[input - 1] ?? 1 : 1;
    return factor * penalty / parties / samples;
  });
}

function objectiveOf(learner: LearnerDescription): Objective {
  if (learner.name === "network") return networkObjective(learner.hidden, learner.classes);
  if (learner.name === "logistic") return logisticObjective;
  return oneLayerObjective(learner.name === "softmax" ? learner.classes : undefined);
}

/** The rows in groups that count alike, each with its part in the mean loss. */
function groupsOf(data: Dataset, { classWeights }: Regimen): { rows: Dataset; part: number }[] {
  if (!classWeights) return [{ rows: data, part: 1 }];
  const byClass = Map.groupBy(data.labels.keys(), (i) => data.labels[i]);
  return Array.from(byClass, ([label, indices]) => ({
    rows: subset(data, indices),
    part: classWeights[label] * indices.length / data.rows.length,
  }));
}

/** One party's training in one round. Without a regimen, it is the learner's own. */
export function trainByRegimen(start: Model, data: Dataset, course: Course): Model {
  const { learner = { name: "logistic" } as const, round, regimen } = course;
  if (!regimen || isOwn(learner) || learner.name === "outside") {
    return learnerOf(course).train(start, data, course);
  }
  const [objective, groups] = [objectiveOf(learner), groupsOf(data, regimen)];
  const decays = decaysOf(learner, start, regimen, data.rows.length);
  const pull = regimen.tethered ? 1 / tetherIn(round) : 0;

  function slopeAt(model: Float64Array): ReturnType<Objective> {
    let loss = 0;
    const gradient = model.map((value, j) => {
      const move = value - start[j];
      loss += (decays[j] * value ** 2 + pull * move ** 2) / 2;
      return decays[j] * value + pull * move;
    });
    for (const { rows, part } of groups) {
      const slope = objective(model, rows);
      loss += part * slope.loss;
      slope.gradient.forEach((entry, j) => gradient[j] += part * entry);
    }
    return { loss, gradient };
  }
  return regimen.tethered
    ? minimise(slopeAt, start, PASSES)
    : descend(slopeAt, start, data, course);
}
