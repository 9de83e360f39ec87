import type { Backend } from "./backends/registers.ts";
import { bitLength, digitAt, packIntegers } from "./bytes.ts";
import { abs, range } from "./integers.ts";
import { EMPTY, Program } from "./program.ts";

const MAX_WINDOW = 12;

/** Whether one place's buckets fit the lanes, which Horner's rule would otherwise leave idle. */
function fitsLanes(window: number, signs: number, lanes: number): boolean {
  return signs * ((1 << window) - 1) <= lanes;
}

/** The window with the fewest products, where one that must run alone counts for all lanes. */
function bucketWindow(totalBits: number, longest: number, signs: number, lanes: number): number {
  let [best, least] = [1, Infinity];
  for (let window = 1; window <= MAX_WINDOW; window++) {
    const [buckets, places] = [(1 << window) - 1, Math.ceil(longest / window)];
    const filling = totalBits / window * buckets / (buckets + 1) - places * signs * buckets;
    const summing = 2 * (buckets - 1) * (fitsLanes(window, signs, lanes) ? lanes : places * signs);
    const cost = filling + summing + places * lanes;
    if (cost < least) [best, least] = [window, cost];
  }
  return best;
}

/**
 * Π bases[i]^|exponents[i]| over the positive exponents, and the same over the negative ones, by
 * Pippenger's method. For each place of the exponents, the bases with digit d there meet in bucket
 * d. Running products then give Π bucket_d^d, and Horner's rule joins the places. That takes more
 * products than a chain, but few wait for each other, and no heap is kept.
 */
export function byBuckets(
  backend: Backend,
  bases: readonly bigint[],
  exponents: readonly bigint[],
  modulus: bigint,
): bigint[] {
  const { lanes } = backend;
  const lengths = exponents.map(bitLength);
  const longest = lengths.reduce((a, b) => Math.max(a, b));
  const signs = exponents.some((exponent) => exponent < 0n) ? 2 : 1;
  const window = bucketWindow(lengths.reduce((a, b) => a + b), longest, signs, lanes);
  const [places, width] = [Math.ceil(longest / window), Math.ceil(longest / 8)];
  const packed = packIntegers(exponents.map(abs), width);

  // A track is one place of one sign. Its bucket 0 is never filled, and takes the track's total.
  const tracks = signs * places;
  const held = new Int32Array(tracks << window).fill(EMPTY);
  using program = new Program(backend, bases.length + held.length, modulus);
  const gather = (bucket: number, register: number): void => {
    held[bucket] = program.multiply(bases.length + bucket, held[bucket], register);
  };
  program.load(0, bases);
  for (let i = 0; i < bases.length; i++) {
    const sign = exponents[i] < 0n ? 1 : 0;
    for (let place = 0; place * window < lengths[i]; place++) {
      const digit = digitAt(packed, width, i, place * window, window);
      if (digit > 0) gather(digit * tracks + place * signs + sign, i);
    }
  }
  /** Bucket d becomes the product of those from d up, and these multiply to Π bucket_d^d. */
  function sumDigits(count: number): void {
    for (let row = held.length - tracks; row > 0; row -= tracks) {
      for (let track = 0; track < count; track++) gather(track, held[row + track]);
      if (row === tracks) break;
      for (let track = 0; track < count; track++) gather(row - tracks + track, held[row + track]);
    }
  }
  /** Carries these buckets of place 0 down from the highest place. */
  function joinPlaces(lowest: readonly number[]): void {
    for (let top = tracks - signs; top > 0; top -= signs) {
      for (let i = 0; i < window; i++) for (const at of lowest) gather(top + at, held[top + at]);
      for (const at of lowest) gather(top - signs + at, held[top + at]);
    }
  }
  // The two commute.
  if (fitsLanes(window, signs, lanes)) {
    joinPlaces(range(tracks, held.length - tracks).filter((bucket) => bucket % tracks < signs));
    sumDigits(signs);
  } else {
    sumDigits(tracks);
    joinPlaces(range(0, signs));
  }
  return program.read([held[0], signs === 2 ? held[1] : EMPTY]);
}
