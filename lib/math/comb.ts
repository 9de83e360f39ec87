import { activeBackend } from "./backends/choice.ts";
import { digitAt } from "./bytes.ts";
import { chunks, range } from "./integers.ts";
import { bestWindow, MAX_ROWS, type TablePowers } from "./power_table.ts";
import { EMPTY, Program } from "./program.ts";

/**
 * Π bases[i]^e_i for many rows of short e_i, which lie side by side in one number, lowest first,
 * with `bits` bits each. Each group of bases has a table of the products of all its subsets. One
 * bit of each e_i picks an entry, and Horner's rule joins the bits, so all bits share the tables.
 */
export function powerTables(bases: readonly bigint[], bits: number, modulus: bigint): TablePowers {
  return (exponents, width) => {
    const count = exponents.length / width;
    const size = bestWindow(bases.length, count * bits);
    const groups = chunks(range(0, bases.length), size);
    const entry = (table: number, subset: number): number => (table << size) + subset;
    const results = entry(groups.length, 0);
    using program = new Program(activeBackend(), results + Math.min(count, MAX_ROWS), modulus);

    bases.forEach((base, i) => program.load(entry(Math.floor(i / size), 1 << i % size), [base]));
    for (let subset = 3; subset < 1 << size; subset++) {
      const rest = subset & subset - 1;
      for (let table = 0; rest > 0 && table < groups.length; table++) {
        if (subset >> groups[table].length > 0) break;
        program.multiply(entry(table, subset), entry(table, rest), entry(table, subset - rest));
      }
    }

    function lookUp(table: number, bit: number, digits: Uint32Array, held: number[]): void {
      const { length } = groups[table];
      for (let row = 0, at = table * size; row < held.length; row++, at += bases.length) {
        let subset = 0;
        for (let k = 0; k < length; k++) subset |= (digits[at + k] >> bit & 1) << k;
        if (subset > 0) {
          held[row] = program.multiply(results + row, held[row], entry(table, subset));
        }
      }
    }
    return chunks(range(0, count), MAX_ROWS).flatMap((rows) => {
      const digits = new Uint32Array(rows.length * bases.length);
      rows.forEach((row, at) => {
        for (let i = 0; i < bases.length; i++) {
          digits[at * bases.length + i] = digitAt(exponents, width, row, i * bits, bits);
        }
      });
      let held = rows.map(() => EMPTY);
      for (let bit = bits - 1; bit >= 0; bit--) {
        held = held.map((register, row) => program.multiply(results + row, register, register));
        for (let table = 0; table < groups.length; table++) lookUp(table, bit, digits, held);
      }
      return program.read(held);
    });
  };
}
