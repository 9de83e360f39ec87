/**
 * Modular arithmetic on many numbers at once, for any modulus above 1. This is all that the
 * cryptography sees of the back ends: each function plans its products once, for whichever runs.
 *
 * @module
 */
import { activeBackend } from "./backends/choice.ts";
import { BIGINT } from "./backends/bigint.ts";
import { chunks, range } from "./integers.ts";
import { modPow } from "./modular.ts";
import { Program } from "./program.ts";

export { powerTables } from "./comb.ts";
export { multiPower, multiPowers } from "./multi_power.ts";
export { fixedBase, fixedBaseProducts } from "./power_table.ts";

/** Bounds the memory that a batch of any length takes. */
const CHUNK = 1024;

/** Each base to one non-negative exponent. */
export function powers(bases: readonly bigint[], exponent: bigint, modulus: bigint): bigint[] {
  const backend = activeBackend();
  if (!backend.scalar || bases.length < 2 || exponent <= 0n) {
    return bases.map((base) => modPow(base, exponent, modulus));
  }
  return chunks(bases, CHUNK).flatMap((chunk) => {
    using program = new Program(backend, chunk.length, modulus);
    program.load(0, chunk);
    program.raise(0, chunk.length, exponent);
    return program.read(range(0, chunk.length));
  });
}

/** The product of all the values. */
export function product(values: readonly bigint[], modulus: bigint): bigint {
  if (values.length === 0) return 1n;
  if (values.length > CHUNK) {
    return product(chunks(values, CHUNK).map((chunk) => product(chunk, modulus)), modulus);
  }
  // With one product a value, only lanes repay the crossing.
  const backend = activeBackend().scalar && values.length >= 16 ? activeBackend() : BIGINT;
  using program = new Program(backend, values.length, modulus);
  program.load(0, values);
  for (let left = values.length; left > 1; left -= left >> 1) {
    for (let i = 0; i < left >> 1; i++) program.multiply(i, i, left - 1 - i);
  }
  return program.read([0])[0];
}
