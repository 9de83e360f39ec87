/**
 * From what a caller chose to settings that a run can use.
 *
 * @module
 */
import * as v from "valibot";
import { checkKeyBits } from "../crypto/secret_key.ts";
import { InputError } from "../errors.ts";
import { checkDescription, isOwn } from "../learning/built_in.ts";
import { lowestLoss } from "../learning/entropy.ts";
import { MIN_USERS } from "../secagg/rules.ts";
import { fitToKey, keyBitsNeeded } from "./bounds.ts";
import { carrierOf, MEASURES } from "./measures.ts";
import { DEFAULT_SETTINGS, sentForm, type Settings, SettingsSchema } from "./settings.ts";
import { variantOf } from "./variants.ts";

/** The settings that shape E, which `gain` has no use for. */
export const ENTROPY_SETTINGS = [
  "alpha",
  "loss",
  "reduction",
  "polynomial",
  "minEntropy",
  "maxEntropy",
  "maxUpdateNorm",
] as const;

/** Fills in the defaults. Nonsense, and whatever the key size cannot hold, is an `InputError`. */
export function resolveSettings(chosen: Partial<Settings> = {}): Settings {
  const learner = resolveLearner(chosen.learner);
  const impliesGain = learner !== undefined || chosen.carrier === "lattice";
  const measure = chosen.measure === undefined && impliesGain ? "gain" : chosen.measure;
  const given = Object.entries({ ...chosen, measure, learner })
    .filter(([, value]) => value !== undefined);
  const settings: Settings = {
    ...DEFAULT_SETTINGS,
    ...measure === "gain" && { protocol: "hardened" },
    ...Object.fromEntries(given),
  };
  const [issue] = v.safeParse(SettingsSchema, sentForm(settings)).issues ?? [];
  if (issue) throw new InputError(`the setting ${v.getDotPath(issue)} must be ${issue.message}`);

  checkMeasure(settings);
  checkKeyBits(settings.keyBits);
  if (!(lowestLoss(settings.polynomial) > 0)) {
    throw new InputError(
      "the polynomial's loss can reach zero, where exp(α/E) explodes: fit it on a narrower range",
    );
  }
  fitToKey(settings, MIN_USERS);
  return settings;
}

/** Up to here Paillier costs a user seconds, and its exact scores and bound are worth them. */
export const MOST_PARAMETERS_BY_PAILLIER = 10_000;

/** The settings with the carrier for this model and these users, unless they name one. */
export function withCarrier(settings: Settings, parameters: number, users: number): Settings {
  const lattice: Settings = { ...settings, carrier: "lattice" };
  const isOpen = settings.carrier === undefined && settings.measure === "gain";
  const suits = (): boolean =>
    users <= carrierOf(lattice).maxUsers && keyBitsNeeded(lattice, users) <= settings.keyBits;
  const isLarge = parameters > carrierOf(settings).maxParameters ||
    (parameters > MOST_PARAMETERS_BY_PAILLIER && suits());
  const chosen = isOpen && isLarge ? lattice : settings;
  checkCarrier(chosen, parameters, users);
  return chosen;
}

export function checkCarrier(settings: Settings, parameters: number, users: number): void {
  const [{ maxParameters, maxUsers }, { carrier = "paillier" }] = [carrierOf(settings), settings];
  if (parameters > maxParameters) {
    throw new InputError(
      `the ${carrier} carrier takes up to ${maxParameters} parameters, not ${parameters}: ` +
        "a larger model needs the lattice carrier, and so the measure gain",
    );
  }
  if (users > maxUsers) {
    throw new InputError(
      `the ${carrier} carrier, for large models, takes up to ${maxUsers} users, not ${users}`,
    );
  }
}

function checkMeasure(settings: Settings): void {
  const { measure } = settings;
  const known = typeof measure === "string"
    ? MEASURES.includes(measure)
    : typeof measure.statistics === "function" && typeof measure.form === "function";
  if (!known) {
    throw new InputError(`the setting measure must be ${MEASURES.join(", ")} or a Measure`);
  }
  if (measure !== "gain") {
    if (settings.carrier === "lattice") {
      throw new InputError("the lattice carrier needs the measure gain, which can score a sketch");
    }
    if (settings.learner === undefined || measure === "data-size") return;
    throw new InputError(
      `the measure ${sentForm(settings).measure} stays with logistic regression: ` +
        "any other learner needs the measure gain or data-size",
    );
  }
  if (!variantOf(settings).provesNorm) {
    throw new InputError("the measure gain needs the hardened protocol, which bounds each update");
  }
  const idle = ENTROPY_SETTINGS.find((name) => `${settings[name]}` !== `${DEFAULT_SETTINGS[name]}`);
  if (idle) {
    throw new InputError(
      `the setting ${idle} has no effect under the measure gain: leave it out, or use cross-entropy`,
    );
  }
}

/** Logistic regression is left out, as released messages and checkpoints have no such setting. */
function resolveLearner(learner: Settings["learner"]): Settings["learner"] {
  if (learner === undefined || (isOwn(learner) && typeof learner.initial === "function")) {
    return learner;
  }
  if (typeof learner !== "object" || learner === null || isOwn(learner)) {
    throw new InputError(
      'the setting learner must be a description such as { name: "linear" }, or a Learner with ' +
        "`initial` and `train`",
    );
  }
  const description = checkDescription(learner);
  return description.name === "logistic" ? undefined : description;
}
