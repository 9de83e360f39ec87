// The ways of turning one round's updates into a new model, all in plaintext.
import type { Model } from "../../mod.ts";
import { type PlainRound, plainRound } from "../../lib/learning/gain.ts";
import { weightedAverage } from "../../lib/learning/reference.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { addScaled, dot, mean, median, norm, sum } from "../../lib/learning/vectors.ts";
import { weighByEntropy, type WeightingName } from "../learning/weightings.ts";
import type { Cohort } from "./attacks.ts";
import type { Round } from "./round.ts";

/** One round's outcome. A rule that works coordinate by coordinate has no weights. */
export interface Step {
  readonly model: Model;
  /** Each member's share; they sum to 1, unless FLTrust trusts nobody. */
  readonly weights?: readonly number[];
  /** Under `gain` only. */
  readonly levels?: readonly number[];
}

/** A rule is started once for a run, so that it can remember earlier rounds. */
type Rule = (cohort: Cohort) => (round: Round, updates: readonly Model[]) => Step;

function shares(amounts: readonly number[]): number[] {
  const total = sum(amounts) || 1;
  return amounts.map((amount) => amount / total);
}

function average(model: Model, updates: readonly Model[], amounts: readonly number[]): Step {
  const weights = shares(amounts);
  return { model: addScaled(model, 1, weightedAverage(updates, weights)), weights };
}

function byCoordinate(centre: (values: number[], bad: number) => number): Rule {
  return ({ bad }) => ({ model }, updates) => ({
    model: model.map((value, j) => value + centre(updates.map((update) => update[j]), bad)),
  });
}

/** Drops the `bad` least and greatest values, but never the middle. */
function trimmedMean(values: number[], bad: number): number {
  const trim = Math.min(bad, values.length - 1 >> 1);
  return mean(values.sort((a, b) => a - b).slice(trim, values.length - trim));
}

/** Averages the `kept` updates that lie closest to their n − f − 2 nearest neighbours. */
function krum(kept: (good: number) => number): Rule {
  return ({ bad }) => ({ model }, updates) => {
    const good = updates.length - bad;
    const scores = updates.map((update) => {
      const distances = updates.map((other) => norm(addScaled(update, -1, other)) ** 2);
      // The nearest is the update itself.
      return sum(distances.sort((a, b) => a - b).slice(1, 1 + Math.max(1, good - 2)));
    });
    const chosen = [...scores.keys()].sort((a, b) => scores[a] - scores[b]).slice(0, kept(good));
    return average(model, updates, scores.map((_, i) => Number(chosen.includes(i))));
  };
}

/** Scales each update to the length of the server's own, and trusts it by their positive cosine. */
const flTrust: Rule = ({ benchmark }) => (round, updates) => {
  const own = round.updateOf({ data: benchmark });
  const scaled = updates.map((update) => {
    const factor = norm(own) / (norm(update) || 1);
    return update.map((entry) => factor * entry);
  });
  return average(round.model, scaled, scaled.map((update) => Math.max(0, dot(update, own))));
};

function byEntropy(name: WeightingName, alphaFor: (cohort: Cohort) => number): Rule {
  return (cohort) => ({ model }, updates) => {
    const users = cohort.members.map((member, i) => ({
      ...member,
      trained: addScaled(model, 1, updates[i]),
    }));
    const { weights } = weighByEntropy(name, alphaFor(cohort), model, cohort.benchmark, users);
    return average(model, updates, weights);
  };
}

/** A summed E needs an α that grows with its terms. With α = 1, Eq. 5 would be FedAvg again. */
function printedAlpha({ benchmark, members }: Cohort): number {
  return benchmark.rows.length + mean(members.map(({ data }) => data.rows.length));
}

const byGain: Rule = (cohort) => {
  let last: PlainRound | undefined;
  return (round, updates) => {
    const { model } = round;
    const entrants = cohort.members.map(({ samples }, i) => ({
      trained: addScaled(model, 1, updates[i]),
      samples,
      standing: last?.standings[i] ?? 0,
    }));
    last = plainRound(model, round.yardstick, entrants);
    return last;
  };
};

/** @internal */
export type RuleName =
  | "fedavg"
  | "median"
  | "trimmed"
  | "krum"
  | "multi-krum"
  | "fltrust"
  | "focus"
  | "printed"
  | "cross-entropy"
  | "gain";

/** The rules, in the order in which they are shown. Those that ask are told how many are bad. */
export const RULES: Readonly<Record<RuleName, { name: string; start: Rule }>> = {
  fedavg: {
    name: "FedAvg",
    start: ({ members }) => ({ model }, updates) =>
      average(model, updates, members.map(({ samples }) => samples)),
  },
  median: { name: "Median", start: byCoordinate(median) },
  trimmed: { name: "Trimmed mean", start: byCoordinate(trimmedMean) },
  krum: { name: "Krum", start: krum(() => 1) },
  "multi-krum": { name: "Multi-Krum", start: krum((good) => good) },
  fltrust: { name: "FLTrust", start: flTrust },
  focus: { name: "FOCUS", start: byEntropy("focus", () => 1) },
  printed: { name: "Eq. 5 as printed", start: byEntropy("printed", printedAlpha) },
  "cross-entropy": {
    name: "Our cross-entropy",
    start: byEntropy("default", () => DEFAULT_LEARNING.alpha),
  },
  gain: { name: "gain", start: byGain },
};
export const RULE_NAMES = Object.keys(RULES) as RuleName[];
/** These weigh a user by the exact loss on its own rows, which no budget covers. */
export const ENTROPY_RULES: readonly RuleName[] = ["focus", "printed", "cross-entropy"];
