/**
 * Ring-LWE encryption under a one-time key: y = A·k + v modulo q, where v is the update as integers,
 * plus noise. A is a column of public polynomials, one for each block of the vector.
 *
 * A·k is linear in k, so Σω·k opens Σω·y, with weights that are chosen after the upload.
 *
 * @module
 */
import { digest } from "../../crypto/hash.ts";
import { keyStream, type Random } from "../../math/random.ts";
import { addNoise } from "./noise.ts";
import type { Piece } from "./pieces.ts";
import { combine, DEGREE, drawResidues, type PrimeRing, primeRings, reduce } from "./ring.ts";

/** Δ: an update of length 1 is 2 to this power long. 1,000 users of weight 16 stay below q/2. */
export const UNIT_BITS = 33;
export const MAX_SUMMED = 1000;

const PRIME_BYTES = 3;
/** One residue for each prime. Any three bytes stand for a residue, so every upload is well formed. */
export const ENTRY_BYTES = 2 * PRIME_BYTES;

export function drawKey(random: Random): Float64Array {
  return addNoise(new Float64Array(DEGREE), random);
}

/** Turns an update in the unit ball into v = round(Δ·u) + e, in place. */
export function encodeUpdate(update: Float64Array, random: Random): Float64Array {
  for (let j = 0; j < update.length; j++) update[j] = Math.round(update[j] * 2 ** UNIT_BITS);
  return addNoise(update, random);
}

/**
 * Calls `visit` with the transform of each of A's polynomials in `piece`, and the place of its block.
 * They come from the round's context, which no party chose: one who chose A could read v.
 */
function eachPolynomial(
  ring: PrimeRing,
  context: Uint8Array,
  { index, first, end }: Piece,
  visit: (polynomial: Float64Array, at: number) => void,
): void {
  const stream = keyStream(digest("lattice matrix", context, index, ring.prime));
  const polynomial = new Float64Array(DEGREE);
  for (let at = 0; at < end - first; at += DEGREE) {
    visit(drawResidues(ring, stream, polynomial), at);
  }
}

/** One piece of A·key, modulo one prime and not reduced. */
function padOf(
  ring: PrimeRing,
  context: Uint8Array,
  piece: Piece,
  key: Float64Array,
): Float64Array {
  const { prime, reciprocal } = ring;
  const transformed = ring.overDegree(key);
  ring.forward(transformed);
  ring.reduceAll(transformed);
  const pad = new Float64Array(piece.end - piece.first);
  eachPolynomial(ring, context, piece, (block, at) => {
    for (let j = 0; j < DEGREE; j++) {
      block[j] = reduce(block[j] * transformed[j], prime, reciprocal);
    }
    ring.backward(block);
    pad.set(block.subarray(0, pad.length - at), at);
  });
  return pad;
}

/** One piece of y = A·key + values. */
export function encryptPiece(
  context: Uint8Array,
  piece: Piece,
  key: Float64Array,
  values: Float64Array,
): Uint8Array {
  const upload = new Uint8Array((piece.end - piece.first) * ENTRY_BYTES);
  primeRings().forEach((ring, which) => {
    const [{ prime, reciprocal }, pad] = [ring, padOf(ring, context, piece, key)];
    for (let j = 0, at = which * PRIME_BYTES; j < pad.length; j++, at += ENTRY_BYTES) {
      const centred = reduce(pad[j] + values[piece.first + j], prime, reciprocal) | 0;
      // Each residue has one form, so the form cannot tell of the value that it came from.
      const residue = centred + (centred >> 31 & prime);
      upload[at] = residue;
      upload[at + 1] = residue >> 8;
      upload[at + 2] = residue >> 16;
    }
  });
  return upload;
}

/** Reads the residues of an upload modulo the `which`-th prime, each from four bytes of its entry. */
export function residuesOf(upload: Uint8Array, which: number): (j: number) => number {
  const view = new DataView(upload.buffer, upload.byteOffset, upload.length);
  // The 6 is ENTRY_BYTES. Only as a literal is it folded into the loops that call this.
  return (j) => view.getUint32(6 * j + 2 * which, true) >>> 8 * which & 0xff_ffff;
}

function addResidues(totals: Float64Array, weight: number, residueAt: (j: number) => number): void {
  for (let j = 0; j < totals.length; j++) totals[j] += weight * residueAt(j);
}

/** One piece of Σω·v = Σω·y − A·Σω·k. Each upload is done with before the next is asked for. */
export function decryptPiece(
  context: Uint8Array,
  piece: Piece,
  keySum: Float64Array,
  uploads: Iterable<readonly [upload: Uint8Array, weight: number]>,
): Float64Array {
  const negated = keySum.map((entry) => -entry);
  const totals = primeRings().map((ring) => padOf(ring, context, piece, negated));
  for (const [upload, weight] of uploads) {
    totals.forEach((total, which) => addResidues(total, weight, residuesOf(upload, which)));
  }
  return combine(totals);
}

/**
 * For each of `vectors`, which are reduced pieces, the transform of Aᵀ·vector is added to its total.
 * The transpose of a product with a(X) is the product with a(1/X), whose transform is a's, reversed.
 */
export function addTransposed(
  ring: PrimeRing,
  context: Uint8Array,
  piece: Piece,
  vectors: readonly Float64Array[],
  totals: readonly Float64Array[],
): void {
  const [{ prime, reciprocal }, block] = [ring, new Float64Array(DEGREE)];
  eachPolynomial(ring, context, piece, (polynomial, at) => {
    vectors.forEach((vector, i) => {
      block.fill(0).set(vector.subarray(at, at + DEGREE));
      ring.forward(block);
      const total = totals[i];
      for (let j = 0; j < DEGREE; j++) {
        total[j] = reduce(total[j] + polynomial[DEGREE - 1 - j] * block[j], prime, reciprocal);
      }
    });
  });
}
