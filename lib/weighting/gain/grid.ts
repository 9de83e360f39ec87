/**
 * The grid on which a training left its values, as far as the values themselves show it. A trainer
 * may compute in 16 bits and save in 64, so the type of its file would not tell.
 *
 * @module
 */
import type { Model } from "../../learning/dataset.ts";
import { addScaled, median } from "../../learning/vectors.ts";

/** bfloat16, float16, float32 and float64: the significant bits, and the step below the normal range. */
const FORMATS = [
  { bits: 8, finest: 2 ** -133 },
  { bits: 11, finest: 2 ** -24 },
  { bits: 24, finest: 2 ** -149 },
  { bits: 53, finest: 2 ** -1074 },
] as const;

/** Fewer values than this may be round, or multiples of one step, by chance or by design. */
const EVIDENCE = 8;
/** Values with fewer significant bits than this are round numbers, not rounded ones. */
const ROUND_BITS = 6;
/** How far from a multiple of the step a value may be, in steps: storing it has rounded it. */
const SLACK = 0.01;
/** The smallest gap between two values is searched for a step down to this fraction of it. */
const MOST_STEPS_IN_GAP = 4096;

const bytes = new DataView(new ArrayBuffer(8));

/** The power of two at a nonzero value's leading bit, and how many bits it has down to its last 1. */
function digitsOf(value: number): { leading: number; bits: number } {
  bytes.setFloat64(0, value);
  const [high, low] = [bytes.getUint32(0), bytes.getUint32(4)];
  const lastOne = (word: number): number => 31 - Math.clz32(word & -word);
  return {
    leading: 2 ** ((high >>> 20 & 0x7ff) - 1023),
    bits: low === 0 ? 21 - lastOne(high | 1 << 20) : 53 - lastOne(low),
  };
}

/** Each value's step in the floating-point format that most of them fit, or else in the next that it fits. */
function floatSteps(values: Model): number[] {
  const digits = values.map((value) => value === 0 ? undefined : digitsOf(value));
  const lengths = digits.flatMap((one) => one?.bits ?? []);
  const usual = median(lengths);
  const least = usual < ROUND_BITS && lengths.length < EVIDENCE ? 53 : usual;
  return digits.map((one) => {
    if (!one) return 0;
    const { bits, finest } = FORMATS.find(({ bits }) => bits >= Math.max(least, one.bits))!;
    return Math.max(finest, one.leading * 2 ** (1 - bits));
  });
}

/** The one step by whose multiples all `values` differ, as after quantising; 0 if there is none. */
function commonStep(values: readonly number[]): number {
  const sorted = Float64Array.from(values).sort();
  const range = sorted.at(-1)! - sorted[0];
  // Values that differ by the rounding of a float32 count as one.
  const distinct = sorted.filter((value, j) => j === 0 || value - sorted[j - 1] > range * 2 ** -20);
  const nonzero = (list: Float64Array): number => list.filter((value) => value !== 0).length;
  const many = distinct.length >= EVIDENCE;
  const repeated = nonzero(distinct) >= 2 && nonzero(sorted) >= EVIDENCE * nonzero(distinct) / 2;
  if (!many && !repeated) return 0;

  const gap = distinct.reduce(
    (least, value, j) => j > 0 ? Math.min(least, value - distinct[j - 1]) : least,
    range,
  );
  for (let parts = 1; parts <= (many ? MOST_STEPS_IN_GAP : 1); parts++) {
    const step = range / Math.round(parts * range / gap);
    const fits = (value: number): boolean => {
      const steps = (value - distinct[0]) / step;
      return Math.abs(steps - Math.round(steps)) < SLACK;
    };
    if (distinct.every(fits)) return step;
  }
  return 0;
}

/** For each entry of `trained`, the step of the coarsest grid that it, or its move from `start`, is on. */
export function gridOf(start: Model, trained: Model): number[] {
  const common = Math.max(commonStep(trained), commonStep(addScaled(trained, -1, start)));
  return floatSteps(trained).map((step) => Math.max(step, common));
}
