/**
 * Keys and errors: discrete Gaussians of σ = 128.
 *
 * That is 40 times the usual width, because the server learns Σω·k and Σω·e. Two honest users with
 * weights a and b keep the freedom to add (b, −a)·t to their keys, and likewise to their errors. With
 * weights up to 16 that vector is at most 21.9 long, so each entry of t is still a Gaussian of
 * σ ≥ 5.8, and the two uploads are one ordinary Ring-LWE sample in t. With the usual width, the sum
 * would give both keys away.
 *
 * An exact sampler would cost more than all the rest of an upload. This one inverts a table of 256
 * bits that ends at 15σ, so a draw is within 2⁻¹⁶⁰ of the true distribution. It is not constant-time.
 *
 * @module
 */
import { fixedExp } from "../../math/fixed_point.ts";
import { range, sum } from "../../math/integers.ts";
import { keyStream, type Random, randomBits } from "../../math/random.ts";

export const SIGMA = 128;
const LARGEST = 15 * SIGMA;
/** Every draw is below 2 to this power. */
export const NOISE_BITS = 11;

const PRECISION = 256n;
/** A word gives the sign, and this many leading bits of the uniform number. The rest are seldom needed. */
const LEADING_BITS = 31;
const TRAILING_BITS = Number(PRECISION) - LEADING_BITS;
const GUIDE_BITS = 12;
const BATCH = 2 ** 14;

interface Table {
  /** For each m, 2^PRECISION times the chance of a magnitude of m or less. */
  readonly bounds: readonly bigint[];
  readonly leading: Float64Array;
  /** By the first bits of the uniform number, the magnitude from which to search. */
  readonly guide: Uint16Array;
}

function makeTable(): Table {
  // exp(−m²/2σ²) is r^(m²), and the next is r^(2m + 1) times that.
  const r = (1n << 2n * PRECISION) / fixedExp(1n, BigInt(2 * SIGMA ** 2), Number(PRECISION));
  const weights = [1n << PRECISION];
  for (let [weight, factor] = [2n << PRECISION, r]; weights.length <= LARGEST;) {
    weights.push(weight = weight * factor >> PRECISION);
    factor = factor * r * r >> 2n * PRECISION;
  }
  const total = sum(weights);
  let below = 0n;
  const bounds = weights.map((weight) => ((below += weight) << PRECISION) / total);
  const leading = Float64Array.from(bounds, (bound) => Number(bound >> BigInt(TRAILING_BITS)));
  const guide = Uint16Array.from(
    range(0, 2 ** GUIDE_BITS),
    (first) => leading.findIndex((bound) => bound >= first * 2 ** (LEADING_BITS - GUIDE_BITS)),
  );
  return { bounds, leading, guide };
}

let table: Table | undefined;

/** The magnitude for a uniform number that starts with these bits. Further bits are drawn if they matter. */
export function magnitudeFor(uniform: number, random: Random): number {
  const { bounds, leading, guide } = table ??= makeTable();
  let magnitude = guide[uniform >>> LEADING_BITS - GUIDE_BITS];
  while (leading[magnitude] < uniform) magnitude++;
  if (leading[magnitude] > uniform) return magnitude;
  const whole = BigInt(uniform) << BigInt(TRAILING_BITS) | randomBits(random, TRAILING_BITS);
  return bounds.findIndex((bound) => bound > whole);
}

/** Adds an independent draw to each of `values`. */
export function addNoise(values: Float64Array, random: Random): Float64Array {
  const stream = keyStream(random.bytes(32));
  for (let first = 0; first < values.length; first += BATCH) {
    const count = Math.min(BATCH, values.length - first);
    const bytes = stream(4 * count);
    const words = new DataView(bytes.buffer, bytes.byteOffset);
    for (let i = 0; i < count; i++) {
      const word = words.getUint32(4 * i, true);
      values[first + i] += magnitudeFor(word >>> 1, random) * (1 - 2 * (word & 1));
    }
  }
  return values;
}
