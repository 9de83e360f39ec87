import { toBytes } from "./bytes.ts";

/** Larger tables fall out of the processor's cache and gain nothing. */
const MAX_WINDOW = 10;

/** base^0 to base^(2^window - 1). */
export function smallPowers(base: bigint, window: number, modulus: bigint): bigint[] {
  const powers = [1n, base];
  for (let i = 2; i < 1 << window; i++) powers.push(powers[i - 1] * base % modulus);
  return powers;
}

/** Π tables[i][digit i], reading `window`-bit digits from the low end of big-endian `digits`. */
export function tableProduct(
  tables: readonly (readonly bigint[])[],
  window: number,
  digits: Uint8Array,
  modulus: bigint,
): bigint {
  let product = 1n;
  let pending = 0;
  let pendingBits = 0;
  let next = digits.length;
  for (const table of tables) {
    for (; pendingBits < window; pendingBits += 8) {
      if (next > 0) pending |= digits[--next] << pendingBits;
    }
    product = product * table[pending & (1 << window) - 1] % modulus;
    pending >>= window;
    pendingBits -= window;
  }
  return product;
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
  const tables: bigint[][] = [];
  for (let covered = 0; covered < bits; covered += window) {
    const table = smallPowers(base, window, modulus);
    tables.push(table);
    base = table[table.length - 1] * base % modulus;
  }
  return (exponent) => tableProduct(tables, window, toBytes(exponent), modulus);
}
