/**
 * The link between a user's upload y, its key k and its sketch c. If c = P·(y − A·k), then for any ρ
 *
 *     h·k + ρ·c ≡ τ (mod q),    where h = AᵀPᵀρ and τ = ρ·P·y.
 *
 * The server works out h once for all users, and a τ for each. It draws ρ after all sketches are in.
 * A false sketch is false modulo one of the primes at least, so it fits each ρ with chance 2⁻²⁴.
 *
 * @module
 */
import { digest } from "../../crypto/hash.ts";
import { range } from "../../math/integers.ts";
import { keyStream } from "../../math/random.ts";
import { breathe, type Waiting } from "../../wire/waiting.ts";
import { addTransposed, residuesOf } from "./cipher.ts";
import { piecesOf } from "./pieces.ts";
import { SKETCH_LENGTH, spread } from "./projection.ts";
import { combine, DEGREE, drawResidues, primeRings } from "./ring.ts";
import { readPiece, type Shelf } from "./shelf.ts";

/** The number of ρ's. */
export const LINKS = 4;

/** What the server asks one user to prove. */
export interface Link {
  /** The seed of the ρ's. */
  readonly seed: Uint8Array;
  /** An h for each ρ, one after the other. */
  readonly onKey: readonly bigint[];
  /** A τ for each ρ. */
  readonly targets: readonly bigint[];
}

/** The ρ's: uniform modulo q. */
export function sketchWeights(seed: Uint8Array): Float64Array[] {
  const stream = keyStream(digest("link", seed));
  return range(0, LINKS).map(() =>
    combine(primeRings().map((ring) => drawResidues(ring, stream, new Float64Array(SKETCH_LENGTH))))
  );
}

/**
 * Adds to each of the LINKS `totals` the inner product of an upload with one of the reduced vectors,
 * in one pass. Each product is below 2⁴⁷, so 16 are added exactly between two reductions.
 */
function addProducts(
  totals: Float64Array,
  [a, b, c, d]: readonly Float64Array[],
  upload: Uint8Array,
  which: number,
): void {
  const [ring, residueAt] = [primeRings()[which], residuesOf(upload, which)];
  for (let first = 0; first < a.length; first += 16) {
    let byA = 0, byB = 0, byC = 0, byD = 0;
    for (let j = first, end = Math.min(a.length, j + 16); j < end; j++) {
      const residue = residueAt(j);
      byA += a[j] * residue;
      byB += b[j] * residue;
      byC += c[j] * residue;
      byD += d[j] * residue;
    }
    totals[0] += byA;
    totals[1] += byB;
    totals[2] += byC;
    totals[3] += byD;
    ring.reduceAll(totals);
  }
}

/** What the uploads were made under, and the seeds of P and of the ρ's. */
interface Challenge {
  readonly context: Uint8Array;
  readonly length: number;
  readonly projection: Uint8Array;
  readonly seed: Uint8Array;
}

/** The link for each of `uploads`, in one pass that holds a piece at a time. */
export function* linksFor(
  { context, length, projection, seed }: Challenge,
  uploads: readonly Shelf[],
): Waiting<Link[]> {
  const [rings, rhos] = [primeRings(), sketchWeights(seed)];
  const onKey = rings.map(() => rhos.map(() => new Float64Array(DEGREE)));
  const targets = uploads.map(() => rings.map(() => new Float64Array(LINKS)));
  for (const piece of piecesOf(length)) {
    const spreads = spread(projection, piece, rhos);
    const byPrime = rings.map((ring) => spreads.map((vector) => ring.reduceAll(vector.slice())));
    rings.forEach((ring, which) =>
      addTransposed(ring, context, piece, byPrime[which], onKey[which])
    );
    uploads.forEach((shelf, user) => {
      const upload = readPiece(shelf, piece);
      byPrime.forEach((vectors, which) =>
        addProducts(targets[user][which], vectors, upload, which)
      );
    });
    yield* breathe();
  }

  const integers = (residues: Float64Array[]): bigint[] => Array.from(combine(residues), BigInt);
  const hs = range(0, LINKS).flatMap((i) =>
    integers(rings.map((ring, which) => {
      const h = ring.overDegree(onKey[which][i]);
      ring.backward(h);
      return h;
    }))
  );
  return targets.map((residues) => ({ seed, onKey: hs, targets: integers(residues) }));
}
