/**
 * The one way in which a party trains, be it the server or a user, and whatever does the work: a
 * built-in learner, a `Learner` of the caller's, or another program.
 *
 * @module
 */
import type { Dataset, Model } from "./dataset.ts";
import type { Schedule } from "./learner.ts";
import { type Course, type Regimen, trainByRegimen } from "./regimen.ts";

export type { Course };

/** What one round of a party's training gave. */
export interface Training {
  /** The trained model. */
  readonly model: Model;
  /** How many samples the party says that it used. */
  readonly samples: number;
}

/** Trains from the model `start`. It may be random. To sit a round out, reject with `TrainingFailed`. */
export type LocalTraining = (start: Model, course: Course) => Promise<Training>;

/** This round's training gave no model. The message stays with the party: it could quote its data. */
export class TrainingFailed extends Error {
  /** The class name. */
  override readonly name: string = "TrainingFailed";
  /** Always `training`. */
  readonly code = "training";
}

/** What a party brings: samples for the run's learner, or a training that keeps its samples to itself. */
export type LocalData = Dataset | LocalTraining;

/** How a user trains who adds noise. It follows from public values, so the server may know it. */
export interface Pace extends Schedule {
  /** The expected length of the noise in one round's model. */
  readonly noise: number;
}

/** What a user says of itself at Setup. */
export interface Introduction {
  readonly samples: number;
  /** Absent if it trains as announced. */
  readonly pace?: Pace;
}

/** The part of a run's settings that training needs. */
export function courseOf(
  { learner, steps, learningRate, regimen }: Omit<Course, "round">,
  round: number,
): Course {
  return { learner, steps, learningRate, round, ...regimen && { regimen } };
}

/** The server trains as the median user does, and one who adds noise takes plain steps. */
export function regimenAt(regimen: Regimen | undefined, noise = 0): Regimen | undefined {
  return regimen && noise > 0 ? { ...regimen, tethered: false } : regimen;
}

function trainingOn(data: Dataset): LocalTraining {
  return (start, course) =>
    Promise.resolve({
      model: trainByRegimen(start, data, course),
      samples: data.rows.length,
    });
}

/** One party's data, and its training on it. */
export class Site {
  /** The samples, unless only the party's own training sees them. */
  readonly data: Dataset | undefined;
  /** The number of samples as known before any training, which is 1 for those that are unseen. */
  readonly samples: number;
  readonly #training: LocalTraining;
  #last: { readonly start: Model; readonly training: Training } | undefined;

  constructor(data: LocalData) {
    this.data = typeof data === "function" ? undefined : data;
    this.samples = this.data?.rows.length ?? 1;
    this.#training = typeof data === "function" ? data : trainingOn(data);
  }

  /** For a model of so many parameters. A site that has to keep a record first gives a promise. */
  introduce(
    { learner }: Omit<Course, "round">,
    _parameters: number,
  ): Introduction | Promise<Introduction> {
    // Where rounds may state the count anew, a restarted server is told the last one at once.
    return { samples: (learner && this.#last?.training.samples) ?? this.samples };
  }

  /**
   * Trains once from each start in turn. Training may be random, and a round that starts again must
   * sum the same models: otherwise the two sums would differ by more than the users who left.
   */
  async train(start: Model, course: Course): Promise<Training> {
    return this.trainedFrom(start) ?? this.remember(start, await this.#training(start, course));
  }

  /** What the last training gave, if it began at `start`. */
  trainedFrom(start: Model): Training | undefined {
    const last = this.#last;
    const same = last?.start.length === start.length && last.start.every((x, j) => x === start[j]);
    return same ? last.training : undefined;
  }

  /** Takes `training` as the result from `start`, as a party does that was restarted. */
  remember(start: Model, training: Training): Training {
    this.#last = { start, training };
    return training;
  }
}
