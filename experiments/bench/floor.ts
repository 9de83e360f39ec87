import type { Backend } from "../../lib/math/backends/registers.ts";
import { type Random, randomBits, randomVector } from "../../lib/math/random.ts";
import { threadMs } from "../../lib/math/thread_time.ts";
import { type Count, slidingWindow } from "./counts.ts";

/** A back end's time for one multiplication and reduction, at one size of modulus. */
export interface UnitCost {
  readonly modulusBits: number;
  readonly ms: number;
}

const EXPONENT_BITS = 1000;

/**
 * Gives a function that times one more long power, over its multiplications, and returns the best
 * so far, as befits a floor. That is where each back end multiplies fastest.
 */
export function unitCostSampler(
  backend: Backend,
  modulusBits: number,
  random: Random,
): () => UnitCost {
  const ofLength = (bits: number): bigint => randomBits(random, bits) | 1n << BigInt(bits - 1) | 1n;
  const [count, exponent] = [backend.lanes, ofLength(EXPONENT_BITS)];
  // A square, like the moduli of Paillier, for which the kernel has a shorter way.
  const registers = backend.registers(count, ofLength(modulusBits / 2) ** 2n);
  registers.load(0, randomVector(random, count, modulusBits));
  let ms = Infinity;
  return () => {
    const start = threadMs();
    registers.raise(0, count, exponent);
    ms = Math.min(ms, (threadMs() - start) / count / slidingWindow(EXPONENT_BITS));
    return { modulusBits, ms };
  };
}

/** The time that `counts` would take if nothing but multiplying took any. */
export function floorMs(counts: readonly Count[], unitCosts: readonly UnitCost[]): number {
  return counts.reduce(
    (total, { modulusBits, multiplications }) =>
      total + multiplications * unitCosts.find((cost) => cost.modulusBits === modulusBits)!.ms,
    0,
  );
}
