/**
 * How long a run is and how its parties train: what the options decide beside the settings.
 *
 * @module
 */
import { comparable, type KeptModel } from "../data/history.ts";
import { categoryFlags, classesIn, type Schema } from "../data/schema.ts";
import { counted } from "../data/table/messages.ts";
import { InputError, RunError } from "../errors.ts";
import { isOwn, learnerOf } from "../learning/built_in.ts";
import { type Convergence, convergenceOf, SETTLED } from "../learning/convergence.ts";
import type { Model } from "../learning/dataset.ts";
import { balancedWeights, MAX_PENALTY, type Regimen } from "../learning/regimen.ts";
import { givesEntropy } from "../protocol/measures.ts";
import type { Settings } from "../protocol/settings.ts";
import type { Log } from "./advice.ts";
import { DEFAULTS, refuseOptions } from "./defaults.ts";
import type { RunOptions } from "./options.ts";
import type { ServerData } from "./samples.ts";

export interface RunPlan {
  readonly settings: Settings;
  readonly regimen?: Regimen;
  /** Whether the run is made to converge, or follows a schedule as earlier releases did. */
  readonly converges: boolean;
  /** The most that it has. */
  readonly rounds: number;
  /** Whether it ends before that once it has converged. */
  readonly stops: boolean;
}

/** A run of fixed steps and rounds, with no penalty. */
export function scheduledPlan(
  settings: Settings,
  { rounds = DEFAULTS.rounds }: RunOptions,
): RunPlan {
  return { settings, converges: false, rounds, stops: false };
}

/** Steps or a rate that were chosen, an entropy, or a budget for all users make it a scheduled run. */
export function planFor(
  settings: Settings,
  options: RunOptions,
  run: { readonly server: ServerData; readonly users: number; readonly isPrivate?: boolean },
): RunPlan {
  const { steps, learningRate } = options.settings ?? {};
  const converges = (steps ?? learningRate) === undefined && !givesEntropy(settings) &&
    !run.isPrivate;
  const regimen = regimenFor(settings, options, converges, run);
  if (!converges) return { ...scheduledPlan(settings, options), regimen };
  const { rounds = DEFAULTS.mostRounds } = options;
  return { settings, regimen, converges, rounds, stops: options.rounds === undefined };
}

function regimenFor(
  { learner, measure }: Settings,
  options: RunOptions,
  tethered: boolean,
  { server: { schema, benchmark }, users }: { readonly server: ServerData; readonly users: number },
): Regimen | undefined {
  const { penalty = tethered ? DEFAULTS.penalty : 0, classWeight } = options;
  if (!benchmark || isOwn(learner) || (measure !== "gain" && measure !== "data-size")) {
    const reason = !benchmark
      ? "with --trainer"
      : isOwn(learner)
      ? "on a learner of your own"
      : "under a measure that gives an entropy";
    refuseOptions(options, ["penalty", "classWeight"], reason);
    return undefined;
  }
  if (!(typeof penalty === "number" && penalty >= 0 && penalty <= MAX_PENALTY)) {
    throw new InputError(`--penalty must be a number from 0 to ${MAX_PENALTY}`);
  }
  const classes = classesIn(schema);
  if (classes === undefined) refuseOptions(options, ["classWeight"], "on a regression");
  if (classWeight && new Set(benchmark.labels).size < classes!) {
    throw new InputError("--class-weight balanced needs a row of each class in the benchmark");
  }
  if (!tethered && penalty === 0 && !classWeight) return undefined;
  const weights = classWeight && { classWeights: balancedWeights(benchmark, classes!) };
  // Under gain the benchmark's rows count too, and the server takes its share of the penalty.
  const parties = users + Number(tethered && measure === "gain");
  const featurePenalties = featurePenaltiesOf(schema);
  return { tethered, penalty, parties, ...featurePenalties && { featurePenalties }, ...weights };
}

/** A category's penalty is on the weight that its 0/1 feature would have unscaled, as is usual. */
export function featurePenaltiesOf(schema: Schema): number[] | undefined {
  const isCategory = categoryFlags(schema);
  if (!isCategory.includes(true)) return undefined;
  return schema.scaling.deviations.map((deviation, j) =>
    isCategory[j] ? Math.min(MAX_PENALTY, deviation ** -2) : 1
  );
}

/** Follows a run's models, to say when it is over and how it ended. */
export class Finish {
  readonly #first: Model;

  constructor(readonly plan: RunPlan, { schema }: ServerData, first: Model | undefined) {
    this.#first = first ?? learnerOf(plan.settings).initial(schema.features.length);
  }

  /** Users with a budget have spread it over all announced rounds, so with them none is left out. */
  isReached(rounds: readonly KeptModel[], hasBudgets = false): boolean {
    if (rounds.length >= this.plan.rounds) return true;
    if (!this.plan.stops || hasBudgets || rounds.length < SETTLED.rounds) return false;
    return this.#convergence(rounds).state !== "moving";
  }

  /** Says how the run ended, and gives whether it converged. Throws if the model never moved. */
  conclude(rounds: readonly KeptModel[], log: Log, isNoisy = false): boolean {
    const { state, change } = this.#convergence(rounds);
    const all = counted(rounds.length, "round");
    if (state === "never moved") {
      throw new RunError(
        "training",
        `the model did not move in ${all}: every user's training gave back the model that it ` +
          "was given. Check that the trainer saves what it has trained, or that the learning " +
          "rate is not tiny and the features say something of the label",
      );
    }
    const last = counted(Math.min(SETTLED.rounds, rounds.length), "round");
    const moved = `the last ${last} changed it by ${
      (100 * change).toPrecision(change < 1 ? 2 : 3)
    }%`;
    if (state === "converged") log(`The model has converged after ${all}: ${moved}.`);
    // Noise keeps a model moving, and more rounds would only spread the budget thinner.
    else if (!isNoisy) {
      const how = change < SETTLED.change ? "that is too soon to tell" : moved;
      log(`notice: the model has not converged after ${all}: ${how}. ${this.#remedy()}`);
    }
    return state === "converged";
  }

  #convergence(rounds: readonly KeptModel[]): Convergence {
    return convergenceOf(...comparable(this.#first, rounds), this.plan.regimen);
  }

  #remedy(): string {
    const { converges, stops, rounds } = this.plan;
    return converges && !stops && rounds < DEFAULTS.mostRounds
      ? "Without --rounds, a run goes on until it has"
      : `Pass more --rounds than ${rounds}`;
  }
}
