import { toBytes } from "./bytes.ts";
import type { TableProduct } from "./gmp.ts";
import { activeGmp } from "./modular.ts";

/** Larger tables fall out of the processor's cache and gain nothing. */
const MAX_WINDOW = 10;

function bigintTables(bases: readonly bigint[], window: number, modulus: bigint): TableProduct {
  const tables = bases.map((base) => {
    const powers = [1n, base];
    for (let i = 2; i < 1 << window; i++) powers.push(powers[i - 1] * base % modulus);
    return powers;
  });
  return (exponents) =>
    tables.reduce((product, table, i) => product * table[exponents[i]] % modulus, 1n);
}

/** Prepares Π bases[i]^(digit i), for `window`-bit digits from the low end of big-endian bytes. */
export function powerTables(
  bases: readonly bigint[],
  window: number,
  modulus: bigint,
): (digits: Uint8Array) => bigint {
  const product = (activeGmp()?.powerTables ?? bigintTables)(bases, window, modulus);
  const exponents = new Uint16Array(bases.length);
  return (digits) => {
    let pending = 0;
    let pendingBits = 0;
    let next = digits.length;
    for (let i = 0; i < exponents.length; i++) {
      for (; pendingBits < window; pendingBits += 8) {
        if (next > 0) pending |= digits[--next] << pendingBits;
      }
      exponents[i] = pending & (1 << window) - 1;
      pending >>= window;
      pendingBits -= window;
    }
    return product(exponents);
  };
}

/** The window at which building the tables and `uses` look-ups take the fewest multiplications. */
export function bestWindow(bits: number, uses: number): number {
  const cost = (window: number): number => Math.ceil(bits / window) * (2 ** window + uses);
  let best = 1;
  for (let window = 2; window <= MAX_WINDOW; window++) if (cost(window) < cost(best)) best = window;
  return best;
}

/** Powers of one base, for about `uses` exponents in [0, 2^bits), with no squaring. */
export function fixedBase(
  base: bigint,
  bits: number,
  uses: number,
  modulus: bigint,
): (exponent: bigint) => bigint {
  const window = bestWindow(bits, uses);
  const bases: bigint[] = [];
  for (let covered = 0; covered < bits; covered += window) {
    bases.push(base);
    for (let i = 0; i < window; i++) base = base * base % modulus;
  }
  const product = powerTables(bases, window, modulus);
  return (exponent) => product(toBytes(exponent));
}
