/**
 * The built-in learners as plain data, which can go to a worker, over the wire and into a file.
 *
 * @module
 */
import * as v from "valibot";
import { InputError } from "../errors.ts";
import { layerLength } from "./layers.ts";
import type { Learner } from "./learner.ts";
import { MAX_CLASSES, MAX_HIDDEN, MAX_PARAMETERS } from "./limits.ts";
import { LOGISTIC } from "./logistic.ts";
import { network } from "./neural.ts";
import { oneLayer } from "./one_layer.ts";

/**
 * A built-in learner. A `network` without `classes` is a regression. `outside` is what `--trainer`
 * announces: a vector that each party trains with its own program.
 */
export type LearnerDescription =
  | { readonly name: "logistic" }
  | { readonly name: "softmax"; readonly classes: number }
  | { readonly name: "linear" }
  | { readonly name: "network"; readonly hidden: number; readonly classes?: number }
  | { readonly name: "outside"; readonly parameters: number };

function whole(low: number, high: number): v.GenericSchema<number> {
  const message = `a whole number from ${low} to ${high}`;
  return v.pipe(
    v.number(message),
    v.check((n) => Number.isInteger(n) && n >= low && n <= high, message),
  );
}

const classes = whole(2, MAX_CLASSES);
const fieldFault = ({ expected }: v.StrictObjectIssue): string =>
  expected === "never" ? "left out: this learner has no such field" : "given";

/** Parsing also puts the fields in one order, so that equal descriptions have equal digests. */
export const DescriptionSchema: v.GenericSchema<LearnerDescription> = v.variant("name", [
  v.strictObject({ name: v.literal("logistic") }, fieldFault),
  v.strictObject({ name: v.literal("softmax"), classes }, fieldFault),
  v.strictObject({ name: v.literal("linear") }, fieldFault),
  v.strictObject({
    name: v.literal("network"),
    hidden: whole(1, MAX_HIDDEN),
    classes: v.exactOptional(classes),
  }, fieldFault),
  v.strictObject({ name: v.literal("outside"), parameters: whole(1, MAX_PARAMETERS) }, fieldFault),
], "logistic, softmax, linear or network: this program has no such learner");

export function checkDescription(description: object): LearnerDescription {
  const given = Object.entries(description).filter(([, value]) => value !== undefined);
  const { success, output, issues } = v.safeParse(DescriptionSchema, Object.fromEntries(given));
  if (success) return output;
  throw new InputError(`the learner's ${v.getDotPath(issues[0])} must be ${issues[0].message}`);
}

/** The length of a model, found without making one. */
export function parameterCount(description: LearnerDescription, features: number): number {
  switch (description.name) {
    case "outside":
      return description.parameters;
    case "softmax":
      return layerLength(features, description.classes);
    case "network":
      return layerLength(features, description.hidden) +
        layerLength(description.hidden, description.classes ?? 1);
    default:
      return layerLength(features, 1);
  }
}

export function checkParameters(count: number): void {
  if (count >= 1 && count <= MAX_PARAMETERS) return;
  throw new InputError(`a model needs 1 to ${MAX_PARAMETERS} parameters, not ${count}`);
}

/** Each party trains this one with a program of its own, on data that the library never sees. */
function outside(parameters: number): Learner {
  return {
    name: "outside",
    initial: () => new Array<number>(parameters).fill(0),
    train() {
      throw new InputError("this run needs a trainer at every party");
    },
  };
}

function learnerFor(description: LearnerDescription): Learner {
  switch (description.name) {
    case "logistic":
      return LOGISTIC;
    case "softmax":
      return oneLayer(description.classes);
    case "linear":
      return oneLayer();
    case "network":
      return network(description.hidden, description.classes);
    case "outside":
      return outside(description.parameters);
  }
}

/** The learner that a description stands for. */
export function builtInLearner(description: LearnerDescription): Learner {
  const learner = learnerFor(checkDescription(description));
  return {
    ...learner,
    initial(features) {
      // A description may come from the server, so count before anything is allocated.
      checkParameters(parameterCount(description, features));
      return learner.initial(features);
    },
  };
}

/** Whether a learner is the caller's own code, which goes by its name and stays on its thread. */
export function isOwn(learner: Learner | LearnerDescription | undefined): learner is Learner {
  return typeof (learner as Learner | undefined)?.train === "function";
}

/** From settings or a schema to the one value that says what is trained. */
export function learnerOf(
  { learner }: { readonly learner?: Learner | LearnerDescription },
): Learner {
  if (learner === undefined) return LOGISTIC;
  return isOwn(learner) ? learner : builtInLearner(learner);
}
