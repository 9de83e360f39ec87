/**
 * The carrier for large models. The update travels under a short lattice key. It is that key which is
 * masked and summed, and a sketch of the update which is bounded and scored. docs/protocol.md has
 * the round, and docs/security.md its argument.
 *
 * @module
 */
import { MAX_PARAMETERS } from "../../learning/limits.ts";
import { norm } from "../../learning/vectors.ts";
import { mod } from "../../math/integers.ts";
import type { Sketcher } from "../../weighting/weighting.ts";
import { breathe, type Waiting } from "../../wire/waiting.ts";
import type { Carrier } from "../carrier.ts";
import { decryptPiece, MAX_SUMMED, UNIT_BITS } from "./cipher.ts";
import { SIGMA } from "./noise.ts";
import { packedBits, slotsFor, unpackKey } from "./packed_key.ts";
import { piecesOf } from "./pieces.ts";
import { project, SKETCH_BITS, SKETCH_RADIUS } from "./projection.ts";
import { DEGREE, MODULUS } from "./ring.ts";
import { readPiece, type Shelf } from "./shelf.ts";
import { announceByDigest } from "./transfer.ts";

/** For Paillier keys of this size. */
export function latticeCarrier(keyBits: number): Carrier {
  const slots = slotsFor(keyBits);
  return {
    maxParameters: MAX_PARAMETERS,
    maxUsers: MAX_SUMMED,
    carriedLength: () => DEGREE / slots,
    carriedBits: packedBits(slots),
    announce: announceByDigest,
  };
}

/** The projection of this seed, as a weighting sees it. */
export function sketcherOf(seed: Uint8Array): Sketcher {
  const stretch = 2 ** (SKETCH_BITS - UNIT_BITS);
  return {
    sketch: (vector) => project(seed, vector).map((entry) => entry / stretch),
    scale: { bits: SKETCH_BITS, radius: SKETCH_RADIUS },
    noise: SIGMA / 2 ** UNIT_BITS,
  };
}

/**
 * The weighted mean of the updates in `uploads`, given the same sum of their packed keys.
 *
 * The sketch bounds an update only roughly, so the mean is clipped to the unit ball. To abort instead
 * would let a cheat who slipped through stop the round unnamed.
 */
export function* meanOf(
  context: Uint8Array,
  length: number,
  packedKeySum: readonly bigint[],
  uploads: readonly (readonly [shelf: Shelf, weight: number])[],
): Waiting<Float64Array> {
  const keySum = Float64Array.from(unpackKey(packedKeySum), (x) => Number(mod(x, BigInt(MODULUS))));
  const mean = new Float64Array(length);
  for (const piece of piecesOf(length)) {
    const pieces = uploads.values().map(([shelf, weight]) =>
      [readPiece(shelf, piece), weight] as const
    );
    mean.set(decryptPiece(context, piece, keySum, pieces), piece.first);
    yield* breathe();
  }
  const total = uploads.reduce((sum, [, weight]) => sum + weight, 0);
  const unit = Math.max(total * 2 ** UNIT_BITS, norm(mean));
  for (let j = 0; j < length; j++) mean[j] /= unit;
  return mean;
}
