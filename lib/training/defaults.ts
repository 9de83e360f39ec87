/**
 * The one set of defaults for `train`, `predict`, `serve` and `join`, and the values that options take.
 *
 * @module
 */
import { DEFAULT_MAX_ROWS } from "../data/table/apart/open.ts";
import type { TableOptions } from "../data/table/mod.ts";
import { type Task, TASKS } from "../data/table/targets.ts";
import { InputError } from "../errors.ts";
import { MOST_ROUNDS } from "../learning/convergence.ts";
import type { Schedule } from "../learning/learner.ts";
import { MAX_HIDDEN, MAX_SAMPLES } from "../learning/limits.ts";
import { DEFAULT_PENALTY } from "../learning/regimen.ts";
import { DEFAULT_LEARNING, type LearningSettings } from "../learning/settings.ts";
import { MAX_ROUNDS } from "../network/messages.ts";
import { DEFAULT_DELTA } from "../privacy/accountant.ts";
import { MEASURES } from "../protocol/measures.ts";
import type { Settings } from "../protocol/settings.ts";
import { MIN_USERS } from "../secagg/rules.ts";

/** What holds where an option is left out. */
export interface Defaults extends Pick<LearningSettings, "alpha" | "loss" | "reduction"> {
  /** Rounds in a run with chosen steps or rate, with an entropy, or in `train` with a budget. */
  readonly rounds: number;
  /** Any other run stops once it has converged, or after this many. */
  readonly mostRounds: number;
  /** On the squared weights of a built-in learner, in a run that is made to converge. */
  readonly penalty: number;
  /** The protocol. */
  readonly protocol: Settings["protocol"];
  /** What weights rest on. */
  readonly measure: "gain";
  /** Units in a network's hidden layer. */
  readonly hidden: number;
  /** For logistic regression. Under `gain` the rate is lower if the benchmark needs that to converge. */
  readonly logistic: Schedule;
  /** For the other learners, which halve a rate that is too high for their rows. */
  readonly descent: Schedule;
  /** The δ of a privacy budget. */
  readonly delta: number;
  /** The most rows that a user with a budget may have. */
  readonly maxRows: number;
  /** How long a trainer's program may run. */
  readonly trainerTimeoutMs: number;
  /** For `train`, whose keys are for trials. `benchmarkRows` is the most that a split sets aside. */
  readonly train: Pick<Settings, "keyBits" | "graph"> & { readonly benchmarkRows: number };
  /** For `predict`. */
  readonly predict: { readonly threshold: number };
  /** For `serve`. */
  readonly serve:
    & Pick<Settings, "keyBits" | "graph">
    & { readonly host: string; readonly timeoutMs: number; readonly minUsers: number };
  /** For `join`. */
  readonly join: Readonly<Record<"timeoutMs" | "minKeyBits" | "minUsers" | "minThreshold", number>>;
}

const { alpha, loss, reduction, steps, learningRate } = DEFAULT_LEARNING;
const DEPLOYED_KEY_BITS = 2048;

/** The defaults of `train`, `predict`, `serve` and `join`, as functions and as commands. */
export const DEFAULTS: Defaults = {
  rounds: 5,
  mostRounds: MOST_ROUNDS,
  penalty: DEFAULT_PENALTY,
  protocol: "hardened",
  measure: "gain",
  hidden: 16,
  ...{ alpha, loss, reduction },
  logistic: { steps, learningRate },
  descent: { steps: 50, learningRate: 1 },
  delta: DEFAULT_DELTA,
  maxRows: DEFAULT_MAX_ROWS,
  trainerTimeoutMs: 600_000,
  train: { keyBits: 1024, graph: "secagg+", benchmarkRows: 500 },
  predict: { threshold: 0.5 },
  serve: {
    keyBits: DEPLOYED_KEY_BITS,
    graph: "secagg",
    host: "127.0.0.1",
    timeoutMs: 120_000,
    minUsers: MIN_USERS,
  },
  join: {
    timeoutMs: 60_000,
    minKeyBits: DEPLOYED_KEY_BITS,
    minUsers: MIN_USERS,
    minThreshold: MIN_USERS,
  },
};

/** The words that an option or a setting takes. */
export const CHOICES: {
  readonly task: readonly Task[];
  readonly learner: readonly ("logistic" | "softmax" | "linear" | "network")[];
  readonly classWeight: readonly "balanced"[];
  readonly missing: readonly NonNullable<TableOptions["missing"]>[];
  readonly decimal: readonly NonNullable<TableOptions["decimal"]>[];
  readonly measure: readonly Extract<Settings["measure"], string>[];
  readonly protocol: readonly Settings["protocol"][];
  readonly graph: readonly Settings["graph"][];
  readonly carrier: readonly NonNullable<Settings["carrier"]>[];
} = {
  task: TASKS,
  learner: ["logistic", "softmax", "linear", "network"],
  classWeight: ["balanced"],
  missing: ["error", "drop", "mean"],
  decimal: ["point", "comma"],
  measure: MEASURES,
  protocol: ["paper", "hardened"],
  graph: ["secagg", "secagg+"],
  carrier: ["paillier", "lattice"],
};

/** The whole numbers that an option takes, both ends included. */
export const RANGES: Readonly<
  Record<
    | "rounds"
    | "users"
    | "hidden"
    | "benchmarkRows"
    | "testRows"
    | "workers"
    | "maxAttempts"
    | "maxRows",
    { readonly min: number; readonly max?: number }
  >
> = {
  rounds: { min: 1, max: MAX_ROUNDS },
  users: { min: MIN_USERS, max: 1000 },
  hidden: { min: 1, max: MAX_HIDDEN },
  benchmarkRows: { min: 1 },
  testRows: { min: 0 },
  workers: { min: 0 },
  maxAttempts: { min: 1 },
  maxRows: { min: 1, max: MAX_SAMPLES },
};

/** Refuses a value that is not among {@link CHOICES} or within {@link RANGES}. */
export function checkOptions(options: object): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || (name === "users" && Array.isArray(value))) continue;
    const choices: readonly unknown[] | undefined = CHOICES[name as keyof typeof CHOICES];
    if (choices && !choices.includes(value)) {
      throw new InputError(`${name} must be one of ${choices.join(", ")}`);
    }
    const range = RANGES[name as keyof typeof RANGES];
    if (range) checkWhole(name, value, range);
  }
}

export function checkWhole(
  name: string,
  value: number,
  { min, max = Infinity }: { readonly min: number; readonly max?: number },
): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  const bounds = max < Infinity ? `from ${min} to ${max}` : `of at least ${min}`;
  throw new InputError(`${name} must be a whole number ${bounds}`);
}

/** Refuses any of `names` that was given. An empty list counts as not given. */
export function refuseOptions(options: object, names: readonly string[], reason: string): void {
  const given = Object.entries(options).find(([name, value]) =>
    names.includes(name) && value !== undefined && value.length !== 0
  );
  if (!given) return;
  const flag = given[0].replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
  throw new InputError(`--${flag} has no effect ${reason}: leave it out`);
}
