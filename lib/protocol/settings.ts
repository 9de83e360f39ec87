import * as v from "valibot";
import { checkKeyBits } from "../crypto/secret_key.ts";
import type { Measure } from "../disparity/linear.ts";
import { InputError } from "../errors.ts";
import { lowestLoss } from "../learning/entropy.ts";
import { DEFAULT_LEARNING, type LearningSettings } from "../learning/settings.ts";
import { INTEGER_BITS } from "../math/fixed_point.ts";
import { type GraphSettings, MIN_USERS } from "../secagg/rules.ts";
import { fitToKey } from "./bounds.ts";

/** Everything that the server and the users must agree on. Each field has a default. */
export interface Settings extends LearningSettings, GraphSettings {
  /** `paper` is the published protocol. `hardened` is this project's own: see docs/security.md. */
  readonly protocol: "paper" | "hardened";
  /** The size of each user's Paillier modulus. 1024 is the paper's, and for experiments only. */
  readonly keyBits: number;
  /** What E is: the paper's mutual cross-entropy, a constant (FedAvg), or a measure of your own. */
  readonly measure: "cross-entropy" | "data-size" | Measure;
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

/** Settings as they travel. The measure goes by its name. */
export type SentSettings = Omit<Settings, "measure"> & { readonly measure: string };

export const SettingsSchema: v.GenericSchema<unknown, SentSettings> = v.strictObject({
  protocol: oneOf("paper", "hardened"),
  keyBits: v.number("a number"),
  measure: v.pipe(
    v.string("a measure with a name"),
    v.regex(/^\P{C}{1,64}$/u, "named in 1 to 64 characters"),
  ),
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

export function sentForm(settings: Settings): SentSettings {
  const { measure } = settings;
  return { ...settings, measure: typeof measure === "string" ? measure : measure?.name };
}

/** Fills in the defaults. Nonsense, and whatever the key size cannot hold, is an `InputError`. */
export function resolveSettings(chosen: Partial<Settings> = {}): Settings {
  const given = Object.entries(chosen).filter(([, value]) => value !== undefined);
  const settings: Settings = { ...DEFAULT_SETTINGS, ...Object.fromEntries(given) };
  const [issue] = v.safeParse(SettingsSchema, sentForm(settings)).issues ?? [];
  if (issue) throw new InputError(`the setting ${v.getDotPath(issue)} must be ${issue.message}`);

  const { measure, keyBits, polynomial } = settings;
  const known = typeof measure === "string"
    ? ["cross-entropy", "data-size"].includes(measure)
    : typeof measure.statistics === "function" && typeof measure.form === "function";
  if (!known) {
    throw new InputError("the setting measure must be cross-entropy, data-size or a Measure");
  }
  checkKeyBits(keyBits);
  if (!(lowestLoss(polynomial) > 0)) {
    throw new InputError(
      "the polynomial's loss can reach zero, where exp(α/E) explodes: fit it on a narrower range",
    );
  }
  fitToKey(settings, MIN_USERS);
  return settings;
}
