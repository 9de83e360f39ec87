/**
 * How many modular multiplications our algorithms need, worked out from their shape. A squaring
 * counts as one. Inversions, hashing, encoding and drawing randomness count as none.
 *
 * @module
 */
import { poolShape } from "../../lib/crypto/fresh_zeros.ts";
import { bitLength } from "../../lib/math/bytes.ts";
import { abs } from "../../lib/math/integers.ts";
import { bestWindow } from "../../lib/math/power_table.ts";

export interface Count {
  readonly modulusBits: number;
  readonly multiplications: number;
}

export function single(modulusBits: number, multiplications: number): Count {
  return { modulusBits, multiplications };
}

export function powers(modulusBits: number, exponentBits: number, times: number): Count {
  return single(modulusBits, times * slidingWindow(exponentBits));
}

/** A squaring a bit, a multiplication every w + 1 bits, and 2^(w-1) odd powers, at the best w. */
export function slidingWindow(bits: number): number {
  const withWindow = (w: number): number => bits / (w + 1) + (w > 1 ? 2 ** (w - 1) : 0);
  return bits - 1 + Math.min(...[1, 2, 3, 4, 5, 6, 7].map(withWindow));
}

/** One table for each window of the exponent, then an entry of each table for each use. */
export function fixedBaseCount(bits: number, uses: number): number {
  const window = bestWindow(bits, uses);
  const tables = Math.ceil(bits / window);
  return tables * (2 ** window - 1) + uses * Math.max(0, tables - 1);
}

/** The Bos-Coster chain's length depends on the exponents, so it is walked without any bases. */
export function chainCount(exponents: readonly bigint[]): number {
  const rising = exponents.filter((e) => e > 0n).sort((a, b) => a < b ? -1 : a > b ? 1 : 0);
  const raise = (e: bigint): number => e.toString(2).replaceAll("1", "11").length - 2;
  let count = 0;
  while (rising.length > 1) {
    const [largest, second] = [rising.pop()!, rising.at(-1)!];
    count += raise(largest / second) + 1;
    const rest = largest % second;
    if (rest > 0n) rising.splice(rising.findLastIndex((e) => e <= rest) + 1, 0, rest);
  }
  return count + (rising.length > 0 ? raise(rising[0]) : 0);
}

/** The chain, and three for each negative term's share of one inversion. */
export function dotCount(coefficients: readonly bigint[]): number {
  return chainCount(coefficients.map(abs)) + 3 * coefficients.filter((c) => c < 0n).length;
}

/** For each column, a fixed base as wide as its range, and one more a row to gather it. */
export function dotWithRowsCount(rows: readonly (readonly bigint[])[]): number {
  return rows[0].reduce((count, _, j) => {
    const column = rows.map((row) => row[j]);
    const lowest = column.reduce((a, b) => b < a ? b : a, 0n);
    const bits = bitLength(column.reduce((all, x) => all | x - lowest, 0n));
    return count + fixedBaseCount(bits, rows.length) + rows.length;
  }, 0);
}

/** By the key's owner: a fixed base modulo p² and q², one to join them, one to add the message. */
export function encryptionCounts(keyBits: number, uses: number): Count[] {
  return [
    powers(keyBits, keyBits / 2, 2),
    single(keyBits, 2 * fixedBaseCount(keyBits / 2, uses)),
    single(keyBits, uses),
    single(2 * keyBits, uses),
  ];
}

/** By the server: a pool of rⁿ with tables of its subsets, or for a few zeros, one rⁿ each. */
export function freshZeroCounts(keyBits: number, zeros: number): Count[] {
  const { size, window } = poolShape(keyBits);
  if (zeros < 1.5 * size) return [powers(2 * keyBits, keyBits, zeros)];
  // Each bit of the exponents takes an entry of each table, and all but the first a squaring.
  const group = bestWindow(size, zeros * window);
  const tables = Math.ceil(size / group);
  return [
    powers(2 * keyBits, keyBits, size),
    single(2 * keyBits, tables * (2 ** group - group - 1) + zeros * (window * (tables + 1) - 2)),
  ];
}
