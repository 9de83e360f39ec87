import type { Gmp } from "../../lib/math/gmp.ts";
import { type Random, randomBelow, randomBits } from "../../lib/math/random.ts";
import { type Count, slidingWindow } from "./counts.ts";

/** The time of one multiplication and reduction at one size of modulus. */
export interface UnitCost {
  readonly modulusBits: number;
  /** `a * b % m`. */
  readonly bigintMs: number;
  /** A long `powm`, over its multiplications: GMP's own are not exposed. null without libgmp. */
  readonly gmpMs: number | null;
}

const BATCH = 1000;

function timeOf(work: () => void): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** Gives a function that times one more batch and returns the best so far, as befits a floor. */
export function unitCostSampler(modulusBits: number, random: Random, gmp?: Gmp): () => UnitCost {
  const ofLength = (bits: number): bigint => randomBits(random, bits) | 1n << BigInt(bits - 1) | 1n;
  const modulus = ofLength(modulusBits);
  const [factor, exponent] = [randomBelow(random, modulus), ofLength(BATCH)];
  let [product, bigintMs, gmpMs] = [factor, Infinity, Infinity];
  const multiply = (): void => {
    for (let i = 0; i < BATCH; i++) product = product * factor % modulus;
  };
  return () => {
    bigintMs = Math.min(bigintMs, timeOf(multiply) / BATCH);
    if (!gmp) return { modulusBits, bigintMs, gmpMs: null };
    const powerMs = timeOf(() => gmp.modPow(product, exponent, modulus));
    gmpMs = Math.min(gmpMs, powerMs / slidingWindow(BATCH));
    return { modulusBits, bigintMs, gmpMs };
  };
}

/** The time that `counts` would take if nothing but multiplying took any. */
export function floorMs(
  counts: readonly Count[],
  unitCosts: readonly UnitCost[],
  withGmp: boolean,
): number {
  return counts.reduce((total, { modulusBits, multiplications, inPowers }) => {
    const { bigintMs, gmpMs } = unitCosts.find((cost) => cost.modulusBits === modulusBits)!;
    return total + multiplications * (withGmp && inPowers ? gmpMs ?? bigintMs : bigintMs);
  }, 0);
}
