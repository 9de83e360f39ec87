import { activeBackend } from "./backends/choice.ts";
import { bitLength, digitAt, packIntegers } from "./bytes.ts";
import { chunks, range } from "./integers.ts";
import { EMPTY, Program } from "./program.ts";

/** Larger tables fall out of the processor's cache and gain nothing. */
const MAX_WINDOW = 10;
/** This many products go through one table before the next, while it is in the cache. */
export const MAX_ROWS = 1024;
/** Bounds the memory of {@link fixedBaseProducts}. */
const BASES_AT_ONCE = 32;

/** Gives one result for each `width` bytes of `exponents`, which are big-endian. */
export type TablePowers = (exponents: Uint8Array, width: number) => bigint[];

/**
 * Prepares Π bases[i]^e_i, with no squaring. The e_i lie side by side in one number, lowest first,
 * and e_i takes `lengths[i]` digits of `window` bits. Each digit has a table of all its values.
 */
function digitTables(
  bases: readonly bigint[],
  window: number,
  modulus: bigint,
  lengths: readonly number[],
): TablePowers {
  const starts = [0];
  for (const length of lengths) starts.push(starts.at(-1)! + length);
  const tables = starts.pop()!;
  const entry = (table: number, digit: number): number => (table << window) + digit;
  const results = entry(tables, 0);
  const atOnce = Math.min(MAX_ROWS, 8 << window);
  const program = new Program(activeBackend(), results + atOnce, modulus);

  // A base's next table starts from the 2^window-th power of what its last one starts from.
  bases.forEach((base, i) => lengths[i] > 0 && program.load(entry(starts[i], 1), [base]));
  for (let place = 1, longest = Math.max(0, ...lengths); place < longest; place++) {
    const next = starts.filter((_, i) => place < lengths[i]).map((start) =>
      entry(start + place, 1)
    );
    for (const at of next) program.multiply(at, at - entry(1, 0), at - entry(1, 0));
    for (let i = 1; i < window; i++) {
      for (const at of next) program.multiply(at, at, at);
    }
  }
  for (let digit = 2; digit < 1 << window; digit++) {
    for (let table = 0; table < tables; table++) {
      program.multiply(entry(table, digit), entry(table, digit - 1), entry(table, 1));
    }
  }

  function lookUp(
    table: number,
    held: number[],
    exponents: Uint8Array,
    width: number,
    first: number,
  ): void {
    for (let i = 0; i < held.length; i++) {
      const digit = digitAt(exponents, width, first + i, table * window, window);
      if (digit > 0) held[i] = program.multiply(results + i, held[i], entry(table, digit));
    }
  }
  return (exponents, width) =>
    chunks(range(0, exponents.length / width), atOnce).flatMap((rows) => {
      const [held, first] = [rows.map(() => EMPTY), rows[0]];
      for (let table = 0; table < tables; table++) lookUp(table, held, exponents, width, first);
      return program.read(held);
    });
}

/** The window at which building the tables and `uses` look-ups take the fewest multiplications. */
export function bestWindow(bits: number, uses: number): number {
  const cost = (window: number): number => Math.ceil(bits / window) * (2 ** window + uses);
  let best = 1;
  for (let window = 2; window <= MAX_WINDOW; window++) if (cost(window) < cost(best)) best = window;
  return best;
}

/** Powers of one base, for about `uses` exponents in [0, 2^bits). */
export function fixedBase(base: bigint, bits: number, uses: number, modulus: bigint): TablePowers {
  const window = bestWindow(bits, uses);
  return digitTables([base], window, modulus, [Math.ceil(bits / window)]);
}

/** Π bases[j]^row[j] for each of many rows of non-negative exponents. */
export function fixedBaseProducts(
  bases: readonly bigint[],
  rows: readonly (readonly bigint[])[],
  modulus: bigint,
): bigint[] {
  return chunks(range(0, bases.length), BASES_AT_ONCE).reduce((results, columns) => {
    const bits = columns.map((j) => bitLength(rows.reduce((all, row) => all | row[j], 0n)));
    const window = bestWindow(Math.max(...bits), rows.length);
    const lengths = bits.map((length) => Math.ceil(length / window));
    const shifts = lengths.map((length) => BigInt(length * window));
    const width = 1 + (window * lengths.reduce((a, b) => a + b) >> 3);
    const joined = rows.map((row) => columns.reduceRight((x, j, i) => x << shifts[i] | row[j], 0n));
    const power = digitTables(columns.map((j) => bases[j]), window, modulus, lengths);
    return power(packIntegers(joined, width), width).map((x, i) => x * results[i] % modulus);
  }, rows.map(() => 1n));
}
