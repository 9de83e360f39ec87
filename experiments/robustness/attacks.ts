// What bad users do. They act together, and see the good users' updates before they send theirs.
import type { Random } from "../../data.ts";
import type { Dataset, Model } from "../../mod.ts";
import { zeroModel } from "../../lib/learning/dataset.ts";
import { trainLocally } from "../../lib/learning/logistic.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { addScaled } from "../../lib/learning/vectors.ts";
import { mean } from "../../lib/report/statistics.ts";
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

export interface Member {
  readonly data: Dataset;
  /** The rows that it claims: a multiple of those in `data`, as if it had repeated them. */
  readonly samples: number;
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
export function updatesOf(
  model: Model,
  { attack, bad, members, benchmark, ideal }: Cohort,
): Model[] {
  const train = ({ data }: Member): Model => updateOn(model, data);
  const [culprits, good] = [members.slice(0, bad), members.slice(bad).map(train)];
  const allSend = (update: Model): Model[] => [...culprits.map(() => update), ...good];
  if (attack === "little") return allSend(littleEnough(good));
  if (ideal) return allSend(adaptedUpdate(model, ideal, benchmark, good));
  const factor = attack === "reversed" ? REVERSAL : 1;
  return [...culprits.map((one) => train(one).map((entry) => factor * entry)), ...good];
}
