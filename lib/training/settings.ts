/**
 * From the settings that a caller chose, and the data, to those of the run.
 *
 * @module
 */
import { InputError } from "../errors.ts";
import { isOwn } from "../learning/built_in.ts";
import { convergentRate, LOGISTIC_BEND } from "../learning/rate.ts";
import { ENTROPY_SETTINGS, resolveSettings } from "../protocol/resolve.ts";
import { DEFAULT_SETTINGS, sentForm, type Settings } from "../protocol/settings.ts";
import type { Log } from "./advice.ts";
import { DEFAULTS, refuseOptions } from "./defaults.ts";
import { describeLearner } from "./learner.ts";
import type { RunOptions } from "./options.ts";
import type { ServerData } from "./samples.ts";

/** The settings that were given, over those in which `train` and `serve` differ. */
export function chosenSettings(
  { settings = {} }: RunOptions,
  { keyBits, graph }: Pick<Settings, "keyBits" | "graph">,
): Partial<Settings> {
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  return { keyBits, graph, ...Object.fromEntries(given) };
}

/** Whether the choices make sense only under a measure that gives an entropy. */
function needsEntropy(chosen: Partial<Settings>, asCommand = false): boolean {
  return chosen.protocol === "paper" ||
    ENTROPY_SETTINGS.some((name) =>
      name in chosen && (asCommand || `${chosen[name]}` !== `${DEFAULT_SETTINGS[name]}`)
    );
}

/** The settings for logistic regression, before the data is known. Nonsense is refused here. */
export function draftSettings(chosen: Partial<Settings>, { asCommand }: RunOptions): Settings {
  // Commands written before `gain` named the protocol alone, and they keep their meaning.
  const isEntropy = needsEntropy(chosen, asCommand) || (asCommand && "protocol" in chosen);
  const measure = isEntropy ? "cross-entropy" : DEFAULTS.measure;
  return resolveSettings({ protocol: DEFAULTS.protocol, measure, ...chosen, learner: undefined });
}

/** Completes the choices with what the data decides: the learner, or else the rate under `gain`. */
export function settingsFor(
  chosen: Partial<Settings>,
  options: RunOptions,
  { schema, benchmark }: ServerData,
): Settings {
  const draft = draftSettings(chosen, options);
  const { learner = schema.learner } = chosen;
  if (learner === undefined || (learner?.name === "logistic" && !isOwn(learner))) {
    if (draft.measure !== "gain" || "learningRate" in chosen || !benchmark) return draft;
    return { ...draft, learningRate: convergentRate(benchmark.rows, LOGISTIC_BEND) };
  }
  if (chosen.measure === "data-size") {
    const idle = ENTROPY_SETTINGS.filter((name) => name !== "maxUpdateNorm");
    refuseOptions(chosen, idle, "under data-size");
    return resolveSettings({
      ...DEFAULTS.descent,
      protocol: DEFAULTS.protocol,
      ...chosen,
      learner,
    });
  }
  if ((chosen.measure ?? "gain") !== "gain" || needsEntropy(chosen, options.asCommand)) {
    throw new InputError(
      `the measure ${sentForm(draft).measure} stays with logistic regression, and ` +
        `${
          learner?.name === "outside" ? "--trainer" : describeLearner(learner)
        } needs gain or data-size: ` +
        "leave out --measure, --protocol and whatever shapes the entropy, such as --alpha",
    );
  }
  return resolveSettings({ ...DEFAULTS.descent, ...chosen, learner });
}

/** Naming the default protocol looks as if it changed nothing, so say that it did. */
export function noticeMeasure(chosen: Partial<Settings>, { measure }: Settings, log: Log): void {
  if (chosen.protocol !== DEFAULTS.protocol || chosen.measure || measure === "gain") return;
  if (needsEntropy(chosen, true)) return;
  log(
    "notice: --protocol without --measure selects the measure cross-entropy. For the default, " +
      "gain, which is hardened too, leave out --protocol or add --measure gain",
  );
}
