/**
 * An unfinished run may replace only a model that it has passed through. Any other could be a later
 * one: a server that starts from a copy of a checkpoint knows nothing of the rounds since.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { outlineOf } from "../data/history.ts";
import { readNpy } from "../data/npy.ts";
import { loadModel } from "./model_file.ts";

/** Whether `path` is free, or holds a model that has one of these outlines. */
export async function holdsEarlierModel(
  path: string,
  outlines: readonly (readonly number[])[],
): Promise<boolean> {
  if (!existsSync(path)) return true;
  const model = await readNpy(path).catch(async () => (await loadModel(path)).model).catch(
    () => {},
  );
  const outline = model && outlineOf(model);
  // A file that is no model is no later one.
  return !outline || outlines.some((other) => other.every((sum, j) => sum === outline[j]));
}
