import { mod } from "../integers.ts";
import type { Backend, Registers } from "./registers.ts";

/** Plain TypeScript: it runs anywhere, and is what the others are tested against. */
export const BIGINT: Backend = { name: "bigint", lanes: 1, modPow, modInverse, registers };

/** By a sliding window. */
function modPow(base: bigint, exponent: bigint, modulus: bigint): bigint {
  const bits = exponent.toString(2);
  const window = bits.length > 240 ? 5 : bits.length > 24 ? 3 : 1;
  const oddPowers = [base];
  const square = window > 1 ? base * base % modulus : 0n;
  for (let i = 1; i < 1 << window - 1; i++) oddPowers.push(oddPowers[i - 1] * square % modulus);
  let result = 1n % modulus;
  for (let start = 0; start < bits.length;) {
    const end = Math.max(
      start,
      bits[start] === "1" ? bits.lastIndexOf("1", start + window - 1) : 0,
    );
    for (let i = start; i <= end; i++) result = result * result % modulus;
    const digit = parseInt(bits.slice(start, end + 1), 2);
    if (digit > 0) result = result * oddPowers[digit >> 1] % modulus;
    start = end + 1;
  }
  return result;
}

function modInverse(value: bigint, modulus: bigint): bigint | undefined {
  let [a, b, x, y] = [modulus, value, 0n, 1n];
  while (b !== 0n) {
    const quotient = a / b;
    [a, b, x, y] = [b, a - quotient * b, y, x - quotient * y];
  }
  return a === 1n ? mod(x, modulus) : undefined;
}

function registers(count: number, modulus: bigint): Registers {
  const held = new Array<bigint>(count);
  return {
    load: (first, values) => values.forEach((value, i) => held[first + i] = mod(value, modulus)),
    read: (which) => which.map((register) => held[register]),
    multiply(steps: Uint32Array): void {
      for (let i = 0; i < steps.length; i += 3) {
        held[steps[i]] = held[steps[i + 1]] * held[steps[i + 2]] % modulus;
      }
    },
    raise(first: number, count: number, exponent: bigint): void {
      for (let i = first; i < first + count; i++) held[i] = modPow(held[i], exponent, modulus);
    },
  };
}
