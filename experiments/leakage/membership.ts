// Was this row among the victim's? The likelihood-ratio attack, LiRA, of Carlini and others (2022).
import { type Dataset, type Model, subset } from "../../lib/learning/dataset.ts";
import { logit } from "../../lib/learning/logistic.ts";
import { evaluate } from "../../lib/learning/metrics.ts";
import { type Random, shuffled } from "../../lib/math/random.ts";
import { mean, sum } from "../../lib/report/statistics.ts";
import { byObserver, type Controlled, FEDERATIONS, type Observer } from "./design.ts";
import { federate, type Job, type Round } from "./federation.ts";

const MODELS_SEEN: Record<Observer, (rounds: readonly Round[]) => Model[]> = {
  model: (rounds) => [rounds.at(-1)!.model],
  sums: (rounds) => rounds.map(({ model }) => model),
  update: (rounds) => rounds.map(({ trained }) => trained[0]),
};

/** One training, as far as one row goes: whether it was in, and its logit under each model seen. */
interface Sighting {
  readonly member: boolean;
  readonly logits: readonly number[];
}

/**
 * Learns from `shadows` how a row's logits fall with it and without it, as normal distributions of
 * one variance. Gives the logarithm of the likelihood ratio, summed over the models seen.
 */
function fitRatio(shadows: readonly Sighting[]): (logits: readonly number[]) => number {
  const sides = [false, true].map((side) => shadows.filter(({ member }) => member === side));
  if (sides.some(({ length }) => length < 2)) return () => 0;
  const fits = shadows[0].logits.map((_, k) => {
    const means = sides.map((side) => mean(side.map(({ logits }) => logits[k])));
    const variance = mean(shadows.map(({ member, logits }) => (logits[k] - means[+member]) ** 2));
    return { middle: mean(means), slope: variance > 0 ? (means[1] - means[0]) / variance : 0 };
  });
  return (logits) => sum(fits.map(({ middle, slope }, k) => slope * (logits[k] - middle)));
}

function areaUnderCurve(scores: readonly number[], members: readonly boolean[]): number {
  const data = { rows: scores.map((score) => [score]), labels: members.map(Number) };
  return evaluate([0, 1], data).auc ?? 0.5;
}

/**
 * Each observer's AUC. In every training the victim holds each of the `candidates` with chance ½,
 * and the other users are drawn from `crowd`. The control asks about another training's members.
 */
export function inferMembership(
  job: Job,
  { candidates, crowd }: { candidates: Dataset; crowd: readonly Dataset[] },
  { rho, trainings }: { rho: number | undefined; trainings: number },
  random: Random,
): Record<Observer, Controlled> {
  const runs = Array.from({ length: trainings }, () => {
    const members = Array.from(random.bytes(candidates.rows.length), (byte) => byte < 128);
    const victim = subset(candidates, [...members.keys()].filter((i) => members[i]));
    const users = [victim, ...shuffled(random, crowd, FEDERATIONS.small.users - 1)];
    return { members, rounds: federate(job, users.map((data) => ({ data, rho })), random) };
  });
  return byObserver((observer) => {
    const guesses = candidates.rows.flatMap((row, i) => {
      const sightings = runs.map(({ members, rounds }) => ({
        member: members[i],
        logits: MODELS_SEEN[observer](rounds).map((model) => logit(model, row)),
      }));
      const ratio = fitRatio(sightings.splice(0, trainings >> 1));
      return sightings.map(({ member, logits }, t) => (
        { score: ratio(logits), member, other: sightings.at(t - 1)!.member }
      ));
    });
    const scores = guesses.map(({ score }) => score);
    return {
      found: areaUnderCurve(scores, guesses.map(({ member }) => member)),
      control: areaUnderCurve(scores, guesses.map(({ other }) => other)),
    };
  });
}
