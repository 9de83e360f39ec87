import * as v from "valibot";
import type { CarrierName } from "../carrier/carrier.ts";
import type { Measure } from "../weighting/entropy/linear.ts";
import { DescriptionSchema, isOwn, type LearnerDescription } from "../learning/built_in.ts";
import type { Learner } from "../learning/learner.ts";
import { DEFAULT_LEARNING, type LearningSettings } from "../learning/settings.ts";
import { INTEGER_BITS } from "../math/fixed_point.ts";
import type { GraphSettings } from "../secagg/rules.ts";

/** Everything that the server and the users must agree on. Each field has a default. */
export interface Settings extends LearningSettings, GraphSettings {
  /** `paper` is the published protocol. `hardened` is this project's own: see docs/security.md. */
  readonly protocol: "paper" | "hardened";
  /** The size of each user's Paillier modulus. 1024 is the paper's, and for experiments only. */
  readonly keyBits: number;
  /**
   * What weights rest on. `gain` scores each update on the benchmark, and implies `hardened`. The
   * others give an E: the paper's mutual cross-entropy, a constant (FedAvg), or one of your own.
   */
  readonly measure: "gain" | "cross-entropy" | "data-size" | Measure;
  /** What is trained: logistic regression by default. Any other needs `gain`, its default, or `data-size`. */
  readonly learner?: LearnerDescription | Learner;
  /**
   * How updates travel. `paillier` is exact, and takes up to 100,000 parameters. `lattice` takes 30
   * million, needs `gain`, and scores a sketch. By default it is chosen above 10,000 parameters.
   */
  readonly carrier?: CarrierName;
  /** A lower E is refused. null: the least that the polynomial gives, or up to 0.1 for a short key. */
  readonly minEntropy: number | null;
  /** A higher mean E is refused. null: 100 under `hardened`, and no practical limit under `paper`. */
  readonly maxEntropy: number | null;
  /** Under `hardened`, how far a model may move in a round. null: max(steps, 10)·rate·√parameters. */
  readonly maxUpdateNorm: number | null;
}

export const DEFAULT_SETTINGS: Settings = {
  ...DEFAULT_LEARNING,
  protocol: "paper",
  keyBits: 1024,
  measure: "cross-entropy",
  graph: "secagg+",
  corruptFraction: 1 / 3,
  dropoutFraction: 0.3,
  minEntropy: null,
  maxEntropy: null,
  maxUpdateNorm: null,
};

const LARGEST = 2 ** INTEGER_BITS - 1;

function between(low: number, high: number, kind = "a number"): v.GenericSchema<unknown, number> {
  const message = `${kind} from ${low} to ${high}`;
  return v.pipe(v.number(message), v.minValue(low, message), v.maxValue(high, message));
}

function oneOf<const T extends string>(...choices: T[]): v.GenericSchema<unknown, T> {
  return v.picklist(choices, `one of ${choices.join(", ")}`);
}

const coefficient = between(-LARGEST, LARGEST);

function named(what: string): v.GenericSchema<unknown, string> {
  return v.pipe(
    v.string(`a ${what} with a name`),
    v.regex(/^\P{C}{1,64}$/u, "named in 1 to 64 characters"),
  );
}

/** Settings as they travel. The measure, and a learner that is not built in, go by their names. */
export type SentSettings = Omit<Settings, "measure" | "learner"> & {
  readonly measure: string;
  readonly learner?: LearnerDescription | string;
};

export const SettingsSchema: v.GenericSchema<unknown, SentSettings> = v.strictObject({
  protocol: oneOf("paper", "hardened"),
  keyBits: v.number("a number"),
  measure: named("measure"),
  learner: v.exactOptional(
    v.lazy((given) => typeof given === "object" ? DescriptionSchema : named("learner")),
  ),
  carrier: v.exactOptional(oneOf("paillier", "lattice")),
  alpha: between(0, LARGEST),
  loss: oneOf("binary", "one-sided"),
  reduction: oneOf("mean", "sum"),
  polynomial: v.strictTuple([coefficient, coefficient, coefficient], "three coefficients"),
  steps: v.pipe(between(1, 10_000, "a whole number"), v.integer("a whole number")),
  learningRate: between(1e-6, 1000),
  graph: oneOf("secagg", "secagg+"),
  corruptFraction: between(0, 1 / 3),
  dropoutFraction: between(0, 1 / 3),
  minEntropy: v.nullable(between(1e-6, LARGEST)),
  maxEntropy: v.nullable(between(1e-6, 1e15)),
  maxUpdateNorm: v.nullable(between(1e-6, LARGEST)),
}, "left out: there is no such setting");

/** A setting that is left out stays out: the digest of this form names runs and checkpoints. */
export function sentForm({ learner, carrier, ...settings }: Settings): SentSettings {
  const { measure } = settings;
  return {
    ...settings,
    measure: typeof measure === "string" ? measure : measure?.name,
    ...learner !== undefined && { learner: isOwn(learner) ? learner.name : learner },
    ...carrier !== undefined && carrier !== "paillier" && { carrier },
  };
}
