// Training as `train` does it by default. Every rule and reference trains through this file.
import type { Dataset, Model } from "../../mod.ts";
import { defaultRound } from "../../lib/learning/default_round.ts";
import { joinedByServer, type Yardstick } from "../../lib/learning/gain.ts";
import { trainLocally } from "../../lib/learning/logistic.ts";
import { withBenchmark } from "../../lib/learning/pooling.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { addScaled } from "../../lib/learning/vectors.ts";
import { trainPrivately } from "../../lib/privacy/mechanism.ts";
import { yardstickUnderNoise } from "../../lib/privacy/yardstick.ts";
import type { Cohort, Member } from "./attacks.ts";
import { train } from "./training.ts";

const LEARNER = { name: "logistic" } as const;

/** One round of one run. Users with a budget take the announced steps, and so does their server. */
export class Round {
  #yardstick?: Yardstick;
  readonly #trained = new Map<Dataset, Model>();

  /** `number` counts from 1. */
  constructor(readonly cohort: Cohort, readonly model: Model, readonly number: number) {}

  get #noisy(): boolean {
    return this.cohort.members.some(({ privacy }) => privacy);
  }

  /** The move that a party makes by training on its rows. */
  updateOf({ data, privacy }: Pick<Member, "data" | "privacy">): Model {
    const trained = privacy
      ? trainPrivately(LEARNER, this.model, data, DEFAULT_LEARNING, privacy.terms, privacy.random)
      : this.#trainedOn(data);
    return addScaled(trained, -1, this.model);
  }

  #trainedOn(data: Dataset): Model {
    if (this.#noisy) return trainLocally(this.model, data, DEFAULT_LEARNING);
    if (!this.#trained.has(data)) {
      this.#trained.set(data, train(this.model, data, this.number, this.cohort.members.length));
    }
    return this.#trained.get(data)!;
  }

  /** What the server scores by under `gain`. */
  get yardstick(): Yardstick {
    const { benchmark, members } = this.cohort;
    const terms = members.map(({ privacy }) => privacy?.terms);
    return this.#yardstick ??= this.#noisy
      ? yardstickUnderNoise(LEARNER, this.model, benchmark, DEFAULT_LEARNING, terms)
      : defaultRound(this.model, benchmark, { round: this.number, users: members.length })
        .yardstick;
  }

  /** The next global model: a rule's mean of the users, with the benchmark's share in it. */
  close(ofUsers: Model, isGain: boolean): Model {
    if (this.#noisy) return ofUsers;
    const { benchmark, members } = this.cohort;
    const own = { model: this.#trainedOn(benchmark), samples: benchmark.rows.length };
    const counts = members.map(({ samples }) => samples);
    return isGain
      ? joinedByServer(this.model, this.yardstick.radius, ofUsers, counts, own)
      : withBenchmark(ofUsers, counts, own);
  }
}
