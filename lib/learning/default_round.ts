/**
 * A default run of `train` or `serve`, with no cryptography, for experiments and tests.
 *
 * @module
 */
import { type LearnerDescription, learnerOf } from "./built_in.ts";
import { convergenceOf, MOST_ROUNDS } from "./convergence.ts";
import type { Dataset, Model } from "./dataset.ts";
import {
  type Entrant,
  joinedByServer,
  type PlainRound,
  plainRound,
  type Yardstick,
  yardstickOf,
} from "./gain.ts";
import { tetheredRadius } from "./radius.ts";
import { defaultRegimen, trainByRegimen } from "./regimen.ts";
import { DEFAULT_LEARNING } from "./settings.ts";

/** What is trained: logistic regression, with the same penalty on every feature, by default. */
export interface Subject {
  readonly learner?: LearnerDescription;
  readonly featurePenalties?: readonly number[];
}

/** A round that the server has opened. */
export interface DefaultRound {
  /** A party's training on `data`. */
  train(data: Dataset): Model;
  readonly yardstick: Yardstick;
  /** Weighs the users and moves the model, with the benchmark's share in it. */
  close(entrants: readonly Entrant[]): PlainRound;
}

/** `round` counts from 1, and `users` is the size of the roster. */
export function defaultRound(
  start: Model,
  benchmark: Dataset,
  run: Subject & { readonly round: number; readonly users: number },
): DefaultRound {
  const train = (data: Dataset): Model =>
    trainByRegimen(start, data, {
      ...DEFAULT_LEARNING,
      ...run,
      regimen: defaultRegimen(run.users, run.featurePenalties),
    });
  const own = { model: train(benchmark), samples: benchmark.rows.length };
  const learner = learnerOf(run);
  const radius = tetheredRadius(learner, start, own.model, run.round);
  const yardstick = yardstickOf(learner, start, benchmark, own.model, radius);
  return {
    train,
    yardstick,
    close(entrants) {
      const plain = plainRound(start, yardstick, entrants);
      const counts = entrants.filter(({ summed = true }) => summed).map(({ samples }) => samples);
      return { ...plain, model: joinedByServer(start, radius, plain.model, counts, own) };
    },
  };
}

/** The model after each round of a whole run, in which every user is honest and stays. */
export function defaultRun(
  benchmark: Dataset,
  users: readonly Dataset[],
  subject: Subject = {},
): Model[] {
  const first = learnerOf(subject).initial(benchmark.rows[0].length);
  const models: Model[] = [];
  let standings: readonly number[] = users.map(() => 0);
  for (let round = 1; round <= MOST_ROUNDS; round++) {
    const run = { ...subject, round, users: users.length };
    const { train, close } = defaultRound(models.at(-1) ?? first, benchmark, run);
    const plain = close(users.map((data, i) => (
      { trained: train(data), samples: data.rows.length, standing: standings[i] }
    )));
    models.push(plain.model);
    standings = plain.standings;
    if (convergenceOf(first, models, defaultRegimen(users.length)).state === "converged") break;
  }
  return models;
}
