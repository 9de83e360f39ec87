/**
 * The grid on which a training left its values, as far as the values themselves show it. A trainer
 * may compute in 16 bits and save in 64, so the type of its file would not tell.
 *
 * @module
 */
import type { Model } from "../../learning/dataset.ts";
import { median } from "../../learning/vectors.ts";
import { range } from "../../math/integers.ts";

/** bfloat16, float16, float32 and float64: the significant bits, and the step below the normal range. */
const FORMATS = [
  { bits: 8, finest: 2 ** -133 },
  { bits: 11, finest: 2 ** -24 },
  { bits: 24, finest: 2 ** -149 },
  { bits: 53, finest: 2 ** -1074 },
] as const;

/** By a number of significant bits, the shortest format that holds it, and its step at 1. */
const FORMAT_FOR = range(0, 54).map((needed) => {
  const { bits, finest } = FORMATS.find(({ bits }) => bits >= needed)!;
  return { finest, relative: 2 ** (1 - bits) };
});
const POWERS = Float64Array.from(range(-1023, 2048), (exponent) => 2 ** exponent);

/** Fewer values than this may be round, or multiples of one step, by chance or by design. */
const EVIDENCE = 8;
/** Values with fewer significant bits than this are round numbers, not rounded ones. */
const ROUND_BITS = 6;
/** How far from a multiple of the step a value may be, in steps: storing it has rounded it. */
const SLACK = 0.01;
/** The smallest gap between two values is searched for a step down to this fraction of it. */
const MOST_STEPS_IN_GAP = 4096;
/** What holds for a whole model is judged from at most this many of its entries. */
const MOST_SAMPLED = 2 ** 14;

const bytes = new DataView(new ArrayBuffer(8));

/** How many bits a nonzero value has, from its leading 1 down to its last. */
function significantBits(value: number): number {
  bytes.setFloat64(0, value);
  const low = bytes.getUint32(4);
  const word = low || bytes.getUint32(0) | 1 << 20;
  return Math.clz32(word & -word) + (low ? 22 : -10);
}

function leadingPower(value: number): number {
  bytes.setFloat64(0, value);
  return POWERS[bytes.getUint16(0) >>> 4 & 0x7ff];
}

/** Evenly spaced places in a list of this length; all of them if it is short. */
function sampledPlaces(length: number): number[] {
  const count = Math.min(length, MOST_SAMPLED);
  return range(0, count).map((i) => Math.floor(i * length / count));
}

/** Lowers `formats` to `bits` along each stretch of values that fit so few, such as one layer. */
function markStretches(lengths: Uint8Array, formats: Uint8Array, bits: number): void {
  let [first, evidence] = [0, 0];
  for (let j = 0; j <= lengths.length; j++) {
    if (j < lengths.length && lengths[j] <= bits) {
      if (lengths[j] >= ROUND_BITS) evidence++;
      continue;
    }
    if (evidence >= EVIDENCE) formats.fill(bits, first, j);
    first = j + 1;
    evidence = 0;
  }
}

/** Each value's step in the format of its stretch, or else of most values, or else the next it fits. */
function floatSteps(values: Model): Float64Array {
  const lengths = new Uint8Array(values.length);
  for (let j = 0; j < values.length; j++) if (values[j]) lengths[j] = significantBits(values[j]);
  const sampled = sampledPlaces(values.length).map((j) => lengths[j]).filter((bits) => bits > 0);
  const usual = Math.ceil(median(sampled));
  const least = usual >= ROUND_BITS || sampled.length >= EVIDENCE ? usual : 53;
  const formats = new Uint8Array(values.length).fill(least);
  for (const { bits } of FORMATS.toReversed()) {
    if (bits < least) markStretches(lengths, formats, bits);
  }

  const steps = new Float64Array(values.length);
  for (let j = 0; j < values.length; j++) {
    if (lengths[j] === 0) continue;
    const { finest, relative } = FORMAT_FOR[Math.max(formats[j], lengths[j])];
    steps[j] = Math.max(finest, leadingPower(values[j]) * relative);
  }
  return steps;
}

/**
 * The one step by whose multiples all `values` differ, as after quantising; 0 if there is none. Values
 * count as one if they differ by no more than storing them as float32 would explain, or by `rounding`.
 */
function commonStep(values: readonly number[], rounding: number): number {
  const sorted = Float64Array.from(values).sort();
  const distinct = [sorted[0]];
  for (const value of sorted) {
    if (value - distinct.at(-1)! > rounding + Math.abs(value) * 2 ** -22) distinct.push(value);
  }
  const nonzero = (list: Iterable<number>): number =>
    [...list].filter((value) => Math.abs(value) > rounding).length;
  const many = distinct.length >= EVIDENCE;
  const repeated = nonzero(distinct) >= 2 && nonzero(sorted) >= EVIDENCE * nonzero(distinct) / 2;
  if (!many && !repeated) return 0;

  const span = distinct.at(-1)! - distinct[0];
  const gap = distinct.reduce(
    (least, value, j) => j > 0 ? Math.min(least, value - distinct[j - 1]) : least,
    span,
  );
  for (let parts = 1; parts <= (many ? MOST_STEPS_IN_GAP : 1); parts++) {
    const step = span / Math.round(parts * span / gap);
    const fits = (value: number): boolean => {
      const steps = (value - distinct[0]) / step;
      return Math.abs(steps - Math.round(steps)) < SLACK;
    };
    if (values.every(fits)) return step;
  }
  return 0;
}

/** For each entry of `trained`, the step of the coarsest grid that it, or its move from `start`, is on. */
export function gridOf(start: Model, trained: Model): Float64Array {
  const places = sampledPlaces(trained.length);
  const [values, steps] = [places.map((j) => trained[j]), floatSteps(trained)];
  // A move carries the rounding of the value from which it was worked out.
  const rounding = 4 * median(places.map((j) => steps[j]));
  const common = Math.max(
    commonStep(values, 0),
    commonStep(places.map((j) => trained[j] - start[j]), rounding),
  );
  if (common > 0) { for (let j = 0; j < steps.length; j++) steps[j] = Math.max(steps[j], common); }
  return steps;
}
