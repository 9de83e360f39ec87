/**
 * The sketch P·v of a long vector: 16 times over, each entry goes with a random sign into one of 32
 * buckets. Lengths grow by a factor of 4 and angles are kept, both to within a few percent.
 *
 * The server draws P once all uploads are in. A vector with an entry above twice the sketch's radius,
 * even one that wraps around q, then passes with chance 2⁻⁸⁰. For whatever the other entries do, it
 * must land in the one bucket in which they cancel it, 16 times running. docs/security.md has the
 * chances for vectors that are only a little too long.
 *
 * @module
 */
import { digest } from "../../crypto/hash.ts";
import { keyStream } from "../../math/random.ts";
import { UNIT_BITS } from "./cipher.ts";
import { type Piece, piecesOf } from "./pieces.ts";

const REPETITIONS = 16;
const BUCKETS = 32;
export const SKETCH_LENGTH = REPETITIONS * BUCKETS;
/** The sketch of an update of length 1 is about 2 to this power long: Δ·√REPETITIONS. */
export const SKETCH_BITS = UNIT_BITS + 2;
/** A quarter more, which an honest update passes but for a chance of about 2⁻³⁸ or less. */
export const SKETCH_RADIUS = 5n << BigInt(SKETCH_BITS - 2);

/** A bucket has two cells: one for the entries that it adds, and one for those that it subtracts. */
const CELLS = 2 * BUCKETS;
/** So many entries' choices stay in the processor's cache. */
const BATCH = 2048;

/** Calls `visit` with the bytes that choose the cells of the entries from `first` to `end`. */
function eachBatch(
  seed: Uint8Array,
  piece: Piece,
  visit: (choices: Uint8Array, first: number, end: number) => void,
): void {
  const stream = keyStream(digest("projection", seed, piece.index));
  for (let first = piece.first; first < piece.end; first += BATCH) {
    const end = Math.min(piece.end, first + BATCH);
    visit(stream(REPETITIONS * (end - first)), first, end);
  }
}

/** P·vector. It is exact for integers whose magnitudes add up to less than 2⁵³. */
export function project(seed: Uint8Array, vector: ArrayLike<number>): number[] {
  const cells = new Float64Array(REPETITIONS * CELLS);
  for (const piece of piecesOf(vector.length)) {
    eachBatch(seed, piece, (choices, first, end) => {
      for (let j = first, at = 0; j < end; j++) {
        const entry = vector[j];
        for (let row = 0; row < REPETITIONS * CELLS; row += CELLS) {
          cells[row + (choices[at++] & CELLS - 1)] += entry;
        }
      }
    });
  }
  return Array.from({ length: SKETCH_LENGTH }, (_, i) => cells[2 * i] - cells[2 * i + 1]);
}

/** One piece of Pᵀ·weights, for each list of SKETCH_LENGTH weights below 2⁴⁸. */
export function spread(
  seed: Uint8Array,
  piece: Piece,
  weights: readonly Float64Array[],
): Float64Array[] {
  const signed = weights.map((list) => Float64Array.from([...list].flatMap((x) => [x, -x])));
  const results = weights.map(() => new Float64Array(piece.end - piece.first));
  eachBatch(seed, piece, (choices, first, end) => {
    signed.forEach((cells, i) => {
      const result = results[i];
      for (let j = first - piece.first, at = 0; j < end - piece.first; j++) {
        let total = 0;
        for (let row = 0; row < REPETITIONS * CELLS; row += CELLS) {
          total += cells[row + (choices[at++] & CELLS - 1)];
        }
        result[j] = total;
      }
    });
  });
  return results;
}
