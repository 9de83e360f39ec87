// What bad users do. They act together, and see the good users' updates before they send theirs.
import type { Random } from "../../data.ts";
import type { Dataset, Model } from "../../mod.ts";
import { zeroModel } from "../../lib/learning/dataset.ts";
import type { Yardstick } from "../../lib/learning/gain.ts";
import { trainLocally } from "../../lib/learning/logistic.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { addScaled } from "../../lib/learning/vectors.ts";
import { type Budget, rhoOf } from "../../lib/privacy/accountant.ts";
import { trainPrivately } from "../../lib/privacy/mechanism.ts";
import type { PrivateRound } from "../../lib/privacy/plan.ts";
import { yardstickUnderNoise } from "../../lib/privacy/yardstick.ts";
import { mean } from "../../lib/report/statistics.ts";
import { termsOf } from "../shared/budget.ts";
import { adaptedUpdate } from "./adapted.ts";
import { pooled, type Population } from "./splits.ts";

export const ATTACKS = {
  none: "none",
  flipped: "flipped labels",
  zeros: "all labels 0",
  random: "random labels",
  inflated: "inflated count",
  reversed: "reversed update",
  little: "a little is enough",
  adapted: "adapted to gain",
} as const;
/** @internal */
export type Attack = keyof typeof ATTACKS;

/** How often a user with an inflated count repeats its flipped rows. */
const REPEATS = 200;
/** What a reversed update is multiplied by. */
const REVERSAL = -3;
/** How many deviations "a little" is. */
const DEVIATIONS = 1.5;
const IDEAL_ROUNDS = 20;
const LEARNER = { name: "logistic" } as const;

export interface Member {
  readonly data: Dataset;
  /** The rows that it claims: a multiple of those in `data`, as if it had repeated them. */
  readonly samples: number;
  /** With a budget: its terms, and the source of its noise. */
  readonly privacy?: { readonly terms: PrivateRound; readonly random: Random };
}

/**
 * A population under attack. Its first `bad` members are the bad ones.
 * @internal
 */
export interface Cohort {
  readonly attack: Attack;
  readonly bad: number;
  readonly members: readonly Member[];
  readonly benchmark: Dataset;
  /** What adapted users steer away from: the model of everybody's true rows. */
  readonly ideal?: Model;
}

function relabel({ rows, labels }: Dataset, attack: Attack, random: Random): Dataset {
  switch (attack) {
    case "flipped":
    case "inflated":
      return { rows, labels: labels.map((label) => 1 - label) };
    case "zeros":
      return { rows, labels: labels.map(() => 0) };
    case "random":
      return { rows, labels: Array.from(random.bytes(labels.length), (byte) => byte & 1) };
    default:
      return { rows, labels };
  }
}

/** The model that one party reaches by itself, in the gradient steps of so many rounds. */
export function trainAlone(data: Dataset, rounds: number): Model {
  const steps = rounds * DEFAULT_LEARNING.steps;
  return trainLocally(zeroModel(data), data, { ...DEFAULT_LEARNING, steps });
}

/** Makes the first `bad` users follow `attack`, and changes their labels or counts as it demands. */
export function corrupt(
  { users, benchmark }: Population,
  attack: Attack,
  bad: number,
  random: Random,
): Cohort {
  const members = users.map((data, i) => ({
    data: i < bad ? relabel(data, attack, random.fork(`user ${i}`)) : data,
    samples: data.rows.length * (i < bad && attack === "inflated" ? REPEATS : 1),
  }));
  const ideal = attack === "adapted" ? trainAlone(pooled(users), IDEAL_ROUNDS) : undefined;
  return { attack, bad, members, benchmark, ideal };
}

/** Has every member spend `budget` on a run of so many rounds. Its claim rests on its noisy count. */
export function withBudget(cohort: Cohort, budget: Budget, rounds: number, random: Random): Cohort {
  const members = cohort.members.map(({ data, samples }) => {
    const terms = termsOf(data, rhoOf(budget), { ...cohort, rounds }, random);
    return {
      data,
      samples: samples / data.rows.length * terms.samples,
      privacy: { terms, random },
    };
  });
  return { ...cohort, members };
}

/** What the server scores by in a round that starts from `model`. */
export function yardstickAt(model: Model, { benchmark, members }: Cohort): Yardstick {
  const terms = members.map(({ privacy }) => privacy?.terms);
  return yardstickUnderNoise(LEARNER, model, benchmark, DEFAULT_LEARNING, terms);
}

/** Each coordinate's mean, less some deviations: too near the others to look like an outlier. */
function littleEnough(updates: readonly Model[]): Model {
  return updates[0].map((_, j) => {
    const centre = mean(updates.map((update) => update[j]));
    const variance = mean(updates.map((update) => (update[j] - centre) ** 2));
    return centre - DEVIATIONS * Math.sqrt(variance);
  });
}

/** The move from `model` that a round of training on `data` makes. */
export function updateOn(model: Model, data: Dataset): Model {
  return addScaled(trainLocally(model, data, DEFAULT_LEARNING), -1, model);
}

/** The update that each member sends in a round that starts from `model`. */
export function updatesOf(model: Model, cohort: Cohort): Model[] {
  const { attack, bad, members, ideal } = cohort;
  const train = ({ data, privacy }: Member): Model => {
    if (!privacy) return updateOn(model, data);
    const { terms, random } = privacy;
    const trained = trainPrivately(LEARNER, model, data, DEFAULT_LEARNING, terms, random);
    return addScaled(trained, -1, model);
  };
  const [culprits, good] = [members.slice(0, bad), members.slice(bad).map(train)];
  const allSend = (update: Model): Model[] => [...culprits.map(() => update), ...good];
  if (attack === "little") return allSend(littleEnough(good));
  if (ideal) return allSend(adaptedUpdate(model, ideal, yardstickAt(model, cohort), good));
  const factor = attack === "reversed" ? REVERSAL : 1;
  return [...culprits.map((one) => train(one).map((entry) => factor * entry)), ...good];
}
