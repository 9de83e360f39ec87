/**
 * The flags that `train`, `serve` and `join` share, and the library's options that they stand for.
 *
 * @module
 */
import { describeBackend, InputError, type Settings } from "../../mod.ts";
import { CHOICES, DEFAULTS, type LogOptions, RANGES, type TrainerOptions } from "../../training.ts";
import { choice, flag, integer, number, seconds, text, type Values } from "./options.ts";
import { notify } from "./terminal.ts";

export const TRAINER_OPTIONS = {
  trainer: text(
    "COMMAND",
    "train by running COMMAND MODEL.npy DATA OUT.npy each round; see docs/pytorch.md",
  ),
  trainerTimeout: seconds(
    `stop a trainer that takes longer (default: ${DEFAULTS.trainerTimeoutMs / 1000})`,
    86_400,
  ),
};

export const BUDGET_OPTIONS = {
  epsilon: number(
    "make all that a user sends differentially private for each row; see docs/training.md",
  ),
  delta: number(`the δ that goes with --epsilon (default: ${DEFAULTS.delta.toExponential()})`),
  maxRows: integer(
    `with --epsilon, the most rows that a user's file may have (default: ${DEFAULTS.maxRows})`,
    RANGES.maxRows,
  ),
};

const { logistic, descent, alpha, loss, reduction } = DEFAULTS;

const SETTING_OPTIONS = {
  measure: choice(
    CHOICES.measure,
    `what weights rest on; data-size is FedAvg (default: ${DEFAULTS.measure}, but cross-entropy ` +
      "with --protocol or any option marked *)",
  ),
  protocol: choice(CHOICES.protocol, `the protocol (default: ${DEFAULTS.protocol})`),
  carrier: choice(
    CHOICES.carrier,
    "how updates travel: paillier is exact, for up to 100,000 parameters; lattice takes 30 " +
      "million (default: lattice above 10,000)",
  ),
  steps: integer(
    `take so many plain gradient steps a round, in place of the default training (with ` +
      `--learning-rate alone: ${logistic.steps} for logistic regression, else ${descent.steps})`,
    { min: 1, max: 10_000 },
  ),
  learningRate: number(
    `the rate of such steps (default: ${logistic.learningRate} for logistic regression, or under ` +
      `gain less if the benchmark needs it; else ${descent.learningRate})`,
    { min: 0 },
  ),
  alpha: number(`* how strongly a low entropy is rewarded (default: ${alpha})`, { min: 0 }),
  loss: choice(["binary", "one-sided"], `* the loss inside the entropy (default: ${loss})`),
  reduction: choice(["mean", "sum"], `* how samples' losses combine (default: ${reduction})`),
  minEntropy: number("* refuse a lower entropy (default: the least that real data gives)"),
  maxEntropy: number("* refuse a higher mean entropy (default: 100 if hardened)"),
  maxUpdateNorm: number("* how far a model may move in a hardened round (default: from the steps)"),
};

/** The flags of `train` and `serve`. Each adds `keyBits`, with its own default. */
export const TRAINING_OPTIONS = {
  benchmark: text("FILE", "the server's trusted samples, which also fix columns and scaling"),
  test: text("FILE", "held-out samples to score the model on (default: the benchmark)"),
  out: text("FILE", "save the model here after every round, for `predict`"),
  report: text("FILE", "write one offline HTML page: scores, weights, dropouts and costs"),
  json: flag("print one JSON object instead of tables"),
  task: choice(CHOICES.task, "what the label is (default: inferred from its values)"),
  learner: choice(CHOICES.learner, "the model (default: logistic, softmax or linear, by the task)"),
  hidden: integer(`units in a network's hidden layer (default: ${DEFAULTS.hidden})`, RANGES.hidden),
  init: text("FILE", "start from this saved model; with --trainer, a .npy vector"),
  ...TRAINER_OPTIONS,
  rounds: integer(
    `exactly so many rounds (default: until converged, at most ${DEFAULTS.mostRounds}; but ` +
      `${DEFAULTS.rounds} with --steps, --learning-rate, --epsilon or an entropy)`,
    RANGES.rounds,
  ),
  penalty: number(
    `on the squared weights, as scikit-learn's 1/C (default: ${DEFAULTS.penalty}, but 0 where ` +
      `--rounds defaults to ${DEFAULTS.rounds})`,
    { min: 0 },
  ),
  classWeight: choice(CHOICES.classWeight, "let each class count alike, however rare"),
  ...SETTING_OPTIONS,
};

type TrainerValues = Values<typeof TRAINER_OPTIONS>;

/**
 * A task's permissions cannot depend on its flags, so a command that takes `--trainer` starts with
 * the right to run programs, and without that flag gives it up here, before it reads any input.
 */
export function limitPrograms({ trainer, trainerTimeout }: TrainerValues): void {
  if (trainer !== undefined) {
    if (Deno.permissions.querySync({ name: "run" }).state === "granted") return;
    throw new InputError("--trainer needs Deno's --allow-run, for any program");
  }
  if (trainerTimeout !== undefined) throw new InputError("--trainer-timeout needs --trainer");
  // The first use on a machine compiles the vector kernel. Workers then find it in the cache.
  describeBackend();
  Deno.permissions.revokeSync({ name: "run" });
}

/** Flags have the names of the library's options. This adds the log, and calls {@link limitPrograms}. */
export function commandOptions<V extends TrainerValues>(flags: V): V & LogOptions & TrainerOptions {
  limitPrograms(flags);
  const trainerTimeoutMs = flags.trainerTimeout && 1000 * flags.trainerTimeout;
  return { ...flags, trainerTimeoutMs, log: notify, asCommand: true };
}

/** {@link commandOptions}, with the flags that are settings gathered under `settings`. */
export function runOptions<V extends Values<typeof TRAINING_OPTIONS>>(
  flags: V,
): V & LogOptions & TrainerOptions & { settings: Partial<Settings> } {
  const names = [...Object.keys(SETTING_OPTIONS), "keyBits", "graph"];
  const { settings = [], rest = [] } = Object.groupBy(
    Object.entries(flags),
    ([name]) => names.includes(name) ? "settings" : "rest",
  );
  return {
    ...commandOptions(Object.fromEntries(rest) as V),
    settings: Object.fromEntries(settings),
  };
}
