import type { Model } from "./dataset.ts";
import type { Training } from "./training.ts";
import { addScaled, sum } from "./vectors.ts";

/**
 * The users' mean model, joined by the server's own as if the benchmark were one more user's rows.
 * On a small table, a model that leaves those rows out stays behind one fitted to all.
 */
export function withBenchmark(
  ofUsers: Model,
  userSamples: readonly number[],
  { model, samples }: Training,
): Model {
  return addScaled(ofUsers, samples / (samples + sum(userSamples)), addScaled(model, -1, ofUsers));
}
