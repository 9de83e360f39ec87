/**
 * The discrete Gaussian, exactly: the integer y has a chance in proportion to exp(−y²/2σ²).
 *
 * Noise made in floating point has gaps, which give away what it was added to. So here there are
 * only whole numbers and coins with rational odds. The method is that of Karney, "Sampling exactly
 * from the normal distribution", 2016, with the coin for exp(−γ) of Canonne, Kamath and Steinke.
 *
 * @module
 */
import type { Random } from "../math/random.ts";

/** A uniform integer below σ comes from one word. */
export const MAX_SIGMA = 2 ** 32;
const BUFFER_BYTES = 1024;

/** Gives a function that draws uniformly from [0, limit), for a limit of up to 2³². */
function uniformFrom(random: Random): (limit: number) => number {
  let [words, used] = [new DataView<ArrayBufferLike>(new ArrayBuffer(0)), BUFFER_BYTES];
  return (limit) => {
    if (limit === 1) return 0;
    const spareBits = Math.clz32(limit - 1);
    for (;; used += 4) {
      if (used === BUFFER_BYTES) {
        const bytes = random.bytes(BUFFER_BYTES);
        [words, used] = [new DataView(bytes.buffer, bytes.byteOffset), 0];
      }
      const candidate = words.getUint32(used) >>> spareBits;
      if (candidate >= limit) continue;
      used += 4;
      return candidate;
    }
  };
}

/** Gives a function that draws independent values, for a whole `sigma` from 1 to 2³². */
export function discreteGaussian(sigma: number, random: Random): () => number {
  if (!Number.isInteger(sigma) || sigma < 1 || sigma > MAX_SIGMA) {
    throw new RangeError(`σ must be a whole number from 1 to 2^32, not ${sigma}`);
  }
  const below = uniformFrom(random);

  /**
   * True with chance exp(−γ), for γ = (u/σ)^power / divisor ≤ 1. Coins of chance γ/1, γ/2, … are
   * tossed until one fails. The first k all succeed with chance γᵏ/k!, so the chance of an even
   * number of successes is the series of exp(−γ).
   */
  function expCoin(u: number, power: number, divisor: number): boolean {
    for (let k = 1;; k++) {
      let success = below(k * divisor) === 0;
      for (let i = 0; success && i < power; i++) success = below(sigma) < u;
      if (!success) return k % 2 === 1;
    }
  }

  // With |y| = kσ + u and x = u/σ, the exponent y²/2σ² is k/2 + k(k − 1)/2 + k·x + x²/2. The first
  // term draws k, and each of the others is a chance to start again.
  return () => {
    for (;;) {
      let [k, kept] = [0, true];
      while (expCoin(0, 0, 2)) k++;
      for (let i = 0; kept && i < k * (k - 1) / 2; i++) kept = expCoin(0, 0, 1);
      if (!kept) continue;
      const u = below(sigma);
      for (let i = 0; kept && i < k; i++) kept = expCoin(u, 1, 1);
      if (!kept || !expCoin(u, 2, 2)) continue;
      // This is exact unless k passes 2²⁰, which has a chance of about exp(−2³⁹).
      const size = k * sigma + u;
      if (below(2) === 0) return size;
      // Zero has one sign only, or it would come twice as often.
      if (size > 0) return -size;
    }
  };
}
