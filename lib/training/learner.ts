/**
 * From the options and the label to what is trained, and where it starts.
 *
 * @module
 */
import { readNpy } from "../data/npy.ts";
import { classesIn, parametersIn, type Schema } from "../data/schema.ts";
import { type Task, TASKS } from "../data/table/targets.ts";
import { InputError } from "../errors.ts";
import { isOwn, type LearnerDescription } from "../learning/built_in.ts";
import type { Model } from "../learning/dataset.ts";
import type { Learner } from "../learning/learner.ts";
import { isNumbers } from "../learning/checks.ts";
import { MAX_PARAMETERS } from "../learning/limits.ts";
import type { Log } from "./advice.ts";
import { DEFAULTS, refuseOptions } from "./defaults.ts";
import { modelFrom, type SavedModel } from "./model_file.ts";
import type { RunOptions } from "./options.ts";
import {
  BENCHMARK_OPTIONS,
  readingBy,
  type ReadOptions,
  SCHEMA_OPTIONS,
  type ServerData,
  tableOptions,
} from "./samples.ts";

/** The learner that each task gets by default. A network can do any of them. */
const USUAL = { binary: "logistic", multiclass: "softmax", regression: "linear" } as const;

/** Whether the parties' own programs train, so that nothing here can score the model. */
export function isOutside({ learner }: Schema): boolean {
  return learner?.name === "outside";
}

function taskOf({ target }: Schema): Task {
  return target?.task ?? "binary";
}

/** The task that the options call for, if they do. */
function chosenTask({ task, learner, hidden, positive, negative }: RunOptions): Task | undefined {
  if (hidden !== undefined && (learner ?? "network") !== "network") {
    throw new InputError(`--hidden is for --learner network, not ${learner}`);
  }
  const ofLearner = TASKS.find((task) => USUAL[task] === learner);
  const ofLabels = (positive ?? negative) === undefined ? undefined : "binary";
  const chosen = task ?? ofLearner ?? ofLabels;
  if (ofLearner && ofLearner !== chosen) {
    throw new InputError(
      `--learner ${learner} is for --task ${ofLearner}: use ${USUAL[task!]} or network`,
    );
  }
  if (ofLabels && ofLabels !== chosen) {
    throw new InputError(`--positive and --negative make the task binary, not ${chosen}`);
  }
  return chosen;
}

/** What a server has where the parties' own programs read the data. */
function unseenData(parameters: number): ServerData {
  const schema = {
    features: ["(read by the trainer)"],
    label: "",
    scaling: { means: [0], deviations: [1] },
    learner: { name: "outside", parameters },
  } as const;
  return { schema };
}

function nameOfInit({ init }: RunOptions): string {
  return typeof init === "string" ? init : "the first model";
}

/** The first model if there is one, and either how to read the tables or that there are none. */
export async function startOf(
  options: RunOptions,
  log: Log,
): Promise<{ model?: Model; reading: ReadOptions; unseen?: ServerData }> {
  const { init, trainer } = options;
  if (trainer) {
    const idle = [
      "task",
      "learner",
      "hidden",
      "test",
      "steps",
      "learningRate",
      "penalty",
      "classWeight",
      ...BENCHMARK_OPTIONS,
    ];
    refuseOptions({ ...options.settings, ...options }, idle, "with --trainer");
    const model = typeof init === "string" ? await readNpy(init) : init;
    if (!isNumbers(model) || model.length === 0) {
      throw new InputError("--trainer needs the first model: --init FILE.npy");
    }
    // The caller may yet change a list of its own.
    return {
      model: model === init ? Array.from(model) : model,
      reading: {},
      unseen: unseenData(model.length),
    };
  }
  const task = chosenTask(options);
  // Once the options have settled the task, no message should advise another.
  const offered = [...BENCHMARK_OPTIONS, ...task === undefined ? ["task"] : []];
  const reading = { ...tableOptions(options, offered, log), task: task ?? "inferred" } as const;
  if (init === undefined || isNumbers(init)) return { model: init && Array.from(init), reading };

  refuseOptions(
    options,
    SCHEMA_OPTIONS,
    "with --init, whose model fixes the columns",
  );
  const { model, learner, label = options.label, ...rest } = await modelFrom(
    init as string | SavedModel,
  );
  if (label === undefined) {
    throw new InputError(`${nameOfInit(options)} names no label column: pass --label`);
  }
  const name = learner?.name ?? "logistic";
  const hidden = learner?.name === "network" ? learner.hidden : undefined;
  if ((options.learner ?? name) !== name || (options.hidden ?? hidden) !== hidden) {
    throw new InputError(
      `${nameOfInit(options)} holds ${describeLearner(learner)}: leave out --learner and --hidden`,
    );
  }
  return {
    model,
    reading: readingBy({ ...rest, label, ...name !== "logistic" && { learner } }, reading),
  };
}

/** Adds the learner to the schema, where logistic regression goes without saying. */
export function withLearner(server: ServerData, options: RunOptions): ServerData {
  const [task, classes] = [taskOf(server.schema), classesIn(server.schema)];
  if ((chosenTask(options) ?? task) !== task) {
    throw new InputError(
      `the task of ${options.init ? nameOfInit(options) : "this data"} is ${task}, not ${
        chosenTask(options)
      }`,
    );
  }
  const name = options.learner ?? (options.hidden === undefined ? USUAL[task] : "network");
  if (name === "logistic" || server.schema.learner) return server;
  const learner: LearnerDescription = name === "network"
    ? { name, hidden: options.hidden ?? DEFAULTS.hidden, ...classes && { classes } }
    : name === "softmax"
    ? { name, classes: classes! }
    : { name };
  const schema = { ...server.schema, learner };
  if (parametersIn(schema) <= MAX_PARAMETERS) return { ...server, schema };
  throw new InputError(
    `${describeLearner(learner)} would have ${parametersIn(schema)} parameters, above the limit ` +
      `of ${MAX_PARAMETERS}: use fewer features, classes or --hidden units`,
  );
}

export function describeLearner(
  learner: LearnerDescription | Learner = { name: "logistic" },
): string {
  if (isOwn(learner)) return `the learner ${learner.name}`;
  return learner.name === "network"
    ? `a network of ${learner.hidden} hidden units`
    : `a ${learner.name} regression`;
}
