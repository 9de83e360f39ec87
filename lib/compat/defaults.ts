/**
 * What the same call of `serve` meant to earlier releases. A run keeps the settings that it began
 * with, so a checkpoint is looked for under these too.
 *
 * @module
 */
import { InputError } from "../errors.ts";
import { resolveSettings } from "../protocol/resolve.ts";
import type { Settings } from "../protocol/settings.ts";

/** The settings that `resolve` gives, or none if that release would have refused them. */
function unlessRefused(resolve: () => Settings): Settings[] {
  try {
    return [resolve()];
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/**
 * The first release's command had the measure cross-entropy and the sparse graph for defaults.
 * `complete` gives today's settings with some of the caller's choices changed.
 */
export function earlierCommandSettings(
  given: Partial<Settings>,
  complete: (changes: Partial<Settings>) => Settings,
): Settings[] {
  const graph = { graph: given.graph ?? "secagg+" };
  const measure = { measure: given.measure ?? "cross-entropy" };
  return [graph, measure, { ...graph, ...measure }]
    .flatMap((changes) => unlessRefused(() => complete(changes)));
}

/** The second release's function took 10 steps at the rate 0.5, whatever the data and the learner. */
export function earlierFunctionSettings(
  given: Partial<Settings>,
  learner: Settings["learner"],
): Settings[] {
  const defaults = {
    protocol: "hardened",
    measure: "gain",
    graph: "secagg",
    keyBits: 2048,
  } as const;
  return unlessRefused(() => resolveSettings({ ...defaults, learner, ...given }));
}
