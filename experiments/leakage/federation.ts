// The product's private training and `gain`, with the cryptography left out so that it can be run
// thousands of times.
import { builtInLearner } from "../../lib/learning/built_in.ts";
import type { Dataset, Model } from "../../lib/learning/dataset.ts";
import { plainRound } from "../../lib/learning/gain.ts";
import type { Schedule } from "../../lib/learning/learner.ts";
import { convergentRate, LOGISTIC_BEND } from "../../lib/learning/rate.ts";
import type { Random } from "../../lib/math/random.ts";
import { DEFAULT_DELTA, rhoOf } from "../../lib/privacy/accountant.ts";
import { trainPrivately } from "../../lib/privacy/mechanism.ts";
import type { PrivateLearner } from "../../lib/privacy/plan.ts";
import { yardstickUnderNoise } from "../../lib/privacy/yardstick.ts";
import { DEFAULTS } from "../../lib/training/defaults.ts";
import { termsOf } from "../shared/budget.ts";

/** What the server chooses. */
export interface Job {
  readonly learner: PrivateLearner;
  readonly benchmark: Dataset;
  readonly schedule: Schedule;
  readonly rounds: number;
  /** By default the learner's first model. */
  readonly start?: Model;
}

export interface User {
  readonly data: Dataset;
  /** Its whole budget, if it has one. */
  readonly rho?: number;
}

/** All that any observer can see of a round. Lists are in the order of the users. */
export interface Round {
  readonly start: Model;
  readonly trained: readonly Model[];
  /** As the users state them. */
  readonly samples: readonly number[];
  readonly weights: readonly number[];
  readonly model: Model;
}

/** The job that `train` runs by default. */
export function usualJob(benchmark: Dataset, learner: PrivateLearner = { name: "logistic" }): Job {
  const schedule = learner.name === "logistic"
    ? { ...DEFAULTS.logistic, learningRate: convergentRate(benchmark.rows, LOGISTIC_BEND) }
    : DEFAULTS.descent;
  return { learner, benchmark, schedule, rounds: DEFAULTS.rounds };
}

/** The ρ of an ε at the default δ. `null` stands for no budget. */
export function rhoAt(epsilon: number | null): number | undefined {
  return epsilon === null ? undefined : rhoOf({ epsilon, delta: DEFAULT_DELTA });
}

export function federate(job: Job, users: readonly User[], random: Random): Round[] {
  const { benchmark, schedule, rounds } = job;
  const learner = builtInLearner(job.learner);
  const terms = users.map(({ data, rho }) => rho ? termsOf(data, rho, job, random) : undefined);
  const samples = users.map(({ data }, i) => terms[i]?.samples ?? data.rows.length);
  const history: Round[] = [];
  let start = job.start ?? learner.initial(benchmark.rows[0].length);
  let standings: readonly number[] = users.map(() => 0);
  while (history.length < rounds) {
    const trained = users.map(({ data }, i) =>
      terms[i]
        ? trainPrivately(job.learner, start, data, schedule, terms[i], random)
        : learner.train(start, data, schedule)
    );
    const round = plainRound(
      start,
      yardstickUnderNoise(job.learner, start, benchmark, schedule, terms),
      trained.map((trained, i) => ({ trained, samples: samples[i], standing: standings[i] })),
    );
    history.push({ start, trained, samples, weights: round.weights, model: round.model });
    ({ model: start, standings } = round);
  }
  return history;
}
