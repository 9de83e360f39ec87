/**
 * The chance that an update of a given length passes the bound on its sketch: worked out for equal
 * entries, and counted with the real projection. To print both:
 *
 *     deno run --allow-env experiments/fraud/sketch_odds.ts [projections]
 *
 * @module
 */
import { UNIT_BITS } from "../../lib/carrier/lattice/cipher.ts";
import {
  project,
  SKETCH_BITS,
  SKETCH_LENGTH,
  SKETCH_RADIUS,
} from "../../lib/carrier/lattice/projection.ts";
import { dot, sum } from "../../lib/learning/vectors.ts";
import { range } from "../../lib/math/integers.ts";
import { type Random, seededRandom } from "../../lib/math/random.ts";

const REPETITIONS = 4 ** (SKETCH_BITS - UNIT_BITS);
const BUCKETS = SKETCH_LENGTH / REPETITIONS;

/** An update this many radii long passes if P multiplies its squared length by at most this. */
function mostGrowth(radii: number): number {
  return (Number(SKETCH_RADIUS) / 2 ** UNIT_BITS / radii) ** 2;
}

/** The chance of each number of successes in so many trials. */
function binomial(trials: number, chance: number): number[] {
  let ways = 1;
  return range(0, trials + 1).map((k) => {
    if (k > 0) ways *= (trials - k + 1) / k;
    return ways * chance ** k * (1 - chance) ** (trials - k);
  });
}

/** The chance of each sum of squares over the buckets of one repetition, for so many entries of 1. */
function oneRepetition(entries: number): Float64Array {
  const empty = (): Float64Array[] =>
    range(0, entries + 1).map((placed) => new Float64Array(placed ** 2 + 1));
  let byPlaced = empty();
  byPlaced[0][0] = 1;
  for (let bucketsLeft = BUCKETS; bucketsLeft > 0; bucketsLeft--) {
    const next = empty();
    byPlaced.forEach((chances, placed) =>
      binomial(entries - placed, 1 / bucketsLeft).forEach((ofCount, count) =>
        binomial(count, 1 / 2).forEach((ofSigns, positive) => {
          const [into, square] = [next[placed + count], (2 * positive - count) ** 2];
          for (let s = 0; s < chances.length; s++) {
            into[s + square] += chances[s] * ofCount * ofSigns;
          }
        })
      )
    );
    byPlaced = next;
  }
  return byPlaced[entries];
}

/** The chances that an update of so many radii `passes`, `fails`, and passes but `ties` with the bound. */
export type Odds = (radii: number) => { passes: number; fails: number; ties?: number };

/** A cheat adds no noise, and so wins a tie. An honest user's noise tips it either way. */
function honestFailure(odds: Odds): number {
  const { fails, ties = 0 } = odds(1);
  return fails + ties / 2;
}

/** For so many equal entries. Only positive terms are added, so the least chances are accurate too. */
export function oddsOfEqual(entries: number): Odds {
  const once = oneRepetition(entries);
  let chances = [1];
  for (let i = 0; i < REPETITIONS; i++) {
    const next = new Array<number>(chances.length + once.length - 1).fill(0);
    chances.forEach((a, s) => a > 0 && once.forEach((b, t) => next[s + t] += a * b));
    chances = next;
  }
  return (radii) => {
    const bound = entries * mostGrowth(radii);
    const firstOver = Math.floor(bound) + 1;
    return {
      passes: sum(chances.slice(0, firstOver)),
      fails: sum(chances.slice(firstOver)),
      ties: chances[bound],
    };
  };
}

/** The limit for many small entries: buckets are Gaussian, and the tails of their χ² are Poisson sums. */
export const oddsOfDense: Odds = (radii) => {
  const [half, mean] = [SKETCH_LENGTH / 2, BUCKETS * mostGrowth(radii) / 2];
  let term = Math.exp(-mean);
  const terms = range(0, 8 * half).map((k) => term *= k > 0 ? mean / k : 1);
  return { passes: sum(terms.slice(half)), fails: sum(terms.slice(0, half)) };
};

/** For each of `lengths`, under how many of so many real projections equal entries pass. */
export function countPasses(
  entries: number,
  lengths: readonly number[],
  projections: number,
  random: Random,
): number[] {
  const [ones, passes] = [new Float64Array(entries).fill(1), lengths.map(() => 0)];
  for (let i = 0; i < projections; i++) {
    const sketch = project(random.bytes(32), ones);
    const square = dot(sketch, sketch);
    lengths.forEach((radii, j) => passes[j] += Number(square <= entries * mostGrowth(radii)));
  }
  return passes;
}

if (import.meta.main) {
  const projections = Number(Deno.args[0] ?? 100_000);
  const lengths = [1.25, 1.3, 1.4, 1.5, 2, 3];
  const show = (chance: number): string =>
    chance > 0.01 || chance === 0 ? chance.toFixed(3) : `2^${Math.log2(chance).toFixed(1)}`;
  const shapes = new Map(range(1, 32).map((entries) => [entries, oddsOfEqual(entries)]));
  const worst = (chanceOf: (odds: Odds) => number): string => {
    const [entries, odds] = [...shapes].reduce((a, b) => chanceOf(b[1]) > chanceOf(a[1]) ? b : a);
    return `${show(chanceOf(odds))}, for ${entries}`;
  };
  console.log("Of 1 to 32 equal entries, the greatest chance");
  console.log(`  to fail at 1 radius: ${worst(honestFailure)}`);
  for (const radii of lengths) {
    console.log(`  to pass at ${radii}: ${worst((odds) => odds(radii).passes)}`);
  }
  for (const entries of [1, 2, 3, 4, 1024]) {
    const odds = shapes.get(entries) ?? oddsOfDense;
    console.log(
      `${entries} equal entries fail at 1 radius with chance ${show(honestFailure(odds))}`,
    );
    countPasses(entries, lengths, projections, seededRandom(entries)).forEach((count, j) =>
      console.log(
        `  to pass at ${lengths[j]}: ${show(odds(lengths[j]).passes)}; ` +
          `counted ${count} of ${projections}, ${show(count / projections)}`,
      )
    );
  }
}
