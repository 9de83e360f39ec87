/**
 * Signs that a trainer's vectors leave `gain` nothing to work with. Each takes at most one pass over
 * the model, and is told only to the party that sees it.
 *
 * @module
 */
import type { Model } from "../learning/dataset.ts";
import type { Log } from "./advice.ts";

/** In a vector shorter than this, one entry may well be most of a step. */
const FEW_ENTRIES = 50;
const ALIKE_ROUNDS = 3;

const percent = (share: number): string => `${Math.floor(100 * share)}%`;

/** Counters, one for each layer, all move equally far. So entries that tie with the largest count too. */
export function dominantEntry(start: Model, trained: Model): string | undefined {
  let [total, largest, index, ties] = [0, 0, 0, 0];
  for (let j = 0; j < start.length; j++) {
    const square = (trained[j] - start[j]) ** 2;
    total += square;
    if (square > 1.01 * largest) [largest, index, ties] = [square, j, 1];
    else if (square > 0.99 * largest) ties++;
  }
  const share = Math.min(1, ties * largest / total);
  if (!(share > 0.5) || ties * FEW_ENTRIES > start.length) return undefined;
  const which = ties > 1 ? `and ${ties - 1} more that move as far are` : "is";
  return `the entry at index ${index} ${which} ${percent(share)} of the server's step, so ` +
    "scores will hardly tell users apart. Leave counters, such as batch norm's " +
    "num_batches_tracked, out of the vector, and scale running statistics down";
}

export function mostlyCut(start: Model, trained: Model, radius: number): string | undefined {
  let total = 0;
  for (let j = 0; j < start.length; j++) total += (trained[j] - start[j]) ** 2;
  const cut = 1 - radius / Math.sqrt(total);
  if (!(cut > 0.5)) return undefined;
  return `${percent(cut)} of its update is cut, as the server's own step is far shorter. If that ` +
    "lasts, either the server's trainer takes too few steps, or these data are unlike its own";
}

/** Speaks once for each stretch of such rounds. */
export function warnOfAlikeLevels(
  rounds: readonly { readonly users: readonly { readonly level?: number | null }[] }[],
  log: Log,
): void {
  const stretch = rounds.length - 1 -
    rounds.findLastIndex(({ users }) =>
      new Set(users.flatMap(({ level }) => level ?? [])).size !== 1
    );
  if (stretch !== ALIKE_ROUNDS) return;
  log(
    `warning: all users have had the same level for ${ALIKE_ROUNDS} rounds, so their scores have not ` +
      "changed the weights. Either their data are alike, or something that moves alike for all, " +
      "such as a counter or running statistics, is most of the vector's step",
  );
}
