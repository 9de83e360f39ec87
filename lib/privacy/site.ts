/**
 * A user with a budget. The protocol is given a site without rows: it gets a noisy count, and a noisy
 * model for each start, and whatever it or the server makes of those is post-processing.
 *
 * @module
 */
import { digest, hashOf } from "../crypto/hash.ts";
import { InputError, Refusal } from "../errors.ts";
import { isOwn } from "../learning/built_in.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import {
  type Course,
  type Introduction,
  type Pace,
  Site,
  type Training,
  TrainingFailed,
} from "../learning/training.ts";
import type { Random } from "../math/random.ts";
import type { Ledger } from "./ledger.ts";
import { COUNT_SHARE, privateCount, trainPrivately } from "./mechanism.ts";
import type { PrivateLearner, PrivateRound } from "./plan.ts";
import { paceOf } from "./yardstick.ts";

/** The rows, behind the only two things that may be asked of them. */
export interface PrivateRows {
  /** Their exact number, which goes nowhere but into the noisy count. */
  readonly count: number | ((parameters: number) => Promise<number>);
  /** A model that is `round.rho`-zCDP. */
  train(start: Model, course: Course, round: PrivateRound): Promise<Model>;
  /** How far that will go, and with how much noise, if it is known. */
  paceOf(course: Omit<Course, "round">, parameters: number, round: PrivateRound): Pace | undefined;
}

/** What the server has said of a run, beside its settings. None of it need be true. */
export interface Announcement {
  /** Over how many rounds the budget is spread. */
  readonly rounds: number;
  /** L, the length of a typical row of the benchmark. */
  readonly rowLength: number;
  /** The columns and scaling by which the rows were read. */
  readonly schema?: unknown;
}

/** Refuses, before any work, a measure under which no budget can be kept. */
export function demandGain({ measure }: { readonly measure: unknown }): void {
  if (measure === "gain") return;
  throw new InputError(
    "a privacy budget needs the measure gain: the others reveal a value worked out from the exact rows",
  );
}

function builtIn({ learner = { name: "logistic" } }: Pick<Course, "learner">): PrivateLearner {
  if (!isOwn(learner) && learner.name !== "outside") return learner as PrivateLearner;
  throw new Refusal(
    "terms",
    "a privacy budget needs a built-in learner, or a trainer that adds its own noise",
  );
}

/** Samples for a built-in learner. They are not checked: a row that is unfit adds nothing to a sum. */
export function privateRows(data: Dataset, random: Random): PrivateRows {
  let trainings = 0;
  return {
    count: data.rows.length,
    train: (start, course, round) =>
      Promise.resolve(
        trainPrivately(
          builtIn(course),
          start,
          data,
          course,
          round,
          random.fork(`training ${trainings++}`),
        ),
      ),
    paceOf: (course, parameters, round) => paceOf(builtIn(course), parameters, course, round),
  };
}

export class PrivateSite extends Site {
  /** `announced` is asked each time, as a restarted server may have another number of rounds. */
  constructor(
    private readonly rows: PrivateRows,
    readonly ledger: Ledger,
    private readonly announced: () => Announcement,
    private readonly random: Random,
  ) {
    super((start, course) => this.#trainOnce(start, course));
  }

  override async introduce(
    course: Omit<Course, "round">,
    parameters: number,
  ): Promise<Introduction> {
    // A spent budget still allows the repeat of a round that it has paid for.
    if (this.ledger.account.models.length === 0) this.#demandBudget();
    const { count } = this.rows;
    // A trainer counts its rows when it is first given a model.
    if (typeof count !== "number") return { samples: this.ledger.account.samples ?? 1 };
    const samples = await this.#noisyCount(() => count);
    const rho = this.#usualShare();
    return {
      samples,
      pace: this.rows.paceOf(course, parameters, { ...this.announced(), rho, samples }),
    };
  }

  /** Asks the ledger every time, which knows all that shaped a model, and not just its start. */
  override async train(start: Model, course: Course): Promise<Training> {
    return this.remember(start, await this.#trainOnce(start, course));
  }

  async #trainOnce(start: Model, course: Course): Promise<Training> {
    const { ledger, rows: { count } } = this;
    const samples = await this.#noisyCount(() =>
      typeof count === "number" ? count : count(start.length)
    );
    const { rounds, rowLength, schema } = this.announced();
    // The round's number and the radius are left out, so that a repeat under others buys nothing.
    const startDigest = digest("start", new Uint8Array(Float64Array.from(start).buffer)).toHex();
    const key = hashOf([
      startDigest,
      { ...course, round: 0, radius: undefined },
      rounds,
      rowLength,
      schema,
    ]);
    let model = ledger.modelFor(key);
    if (!model) {
      this.#demandBudget();
      const rho = ledger.left / Math.max(1, rounds - course.round + 1);
      try {
        model = await this.rows.train(start, course, { rho, rounds, samples, rowLength });
      } catch (error) {
        // The server sees that a trainer failed, so the share was used.
        if (error instanceof TrainingFailed) await ledger.charge(rho);
        throw error;
      }
      await ledger.chargeModel(rho, key, model);
    }
    return { model, samples };
  }

  /** What a round of this run spends if the user is there from the first. */
  #usualShare(): number {
    const { left, total, account: { models } } = this.ledger;
    const { rounds } = this.announced();
    return left > 0 ? left / Math.max(1, rounds - models.length) : total / rounds;
  }

  /** Drawn once for a data set, and the same ever after. */
  async #noisyCount(count: () => number | Promise<number>): Promise<number> {
    const { ledger } = this;
    if (ledger.account.samples === undefined) {
      this.#demandBudget();
      const rho = COUNT_SHARE * ledger.left;
      await ledger.chargeCount(rho, privateCount(await count(), rho, this.random.fork("count")));
    }
    return ledger.account.samples!;
  }

  #demandBudget(): void {
    if (this.ledger.left === 0) throw new Refusal("budget", "this user's privacy budget is spent");
  }
}
