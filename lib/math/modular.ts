import { type Gmp, loadGmp } from "./gmp.ts";

// The library's one global. It changes speed only: results are the same either way.
let gmp: Gmp | undefined = loadGmp();

/** Whether this thread hands long powers, tables and inversions to libgmp. */
export function usesGmp(): boolean {
  return gmp !== undefined;
}

/** libgmp, where this thread uses it. */
export function activeGmp(): Gmp | undefined {
  return gmp;
}

/** Runs synchronous `work` on BigInt alone, as on a machine without libgmp. */
export function withoutGmp<T>(work: () => T): T {
  const loaded = gmp;
  gmp = undefined;
  try {
    return work();
  } finally {
    gmp = loaded;
  }
}

/** The residue in [0, modulus). */
export function mod(value: bigint, modulus: bigint): bigint {
  const rest = value % modulus;
  return rest < 0n ? rest + modulus : rest;
}

/** The residue nearest to zero. */
export function centred(value: bigint, modulus: bigint): bigint {
  const rest = mod(value, modulus);
  return rest > modulus >> 1n ? rest - modulus : rest;
}

/** base^exponent for a non-negative exponent, by a sliding window. */
export function modPow(base: bigint, exponent: bigint, modulus: bigint): bigint {
  if (exponent < 0n) throw new RangeError("the exponent is negative");
  base = mod(base, modulus);
  if (gmp && exponent > 0xffn) return gmp.modPow(base, exponent, modulus);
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

function inverseIfAny(value: bigint, modulus: bigint): bigint | undefined {
  value = mod(value, modulus);
  if (gmp) return gmp.modInverse(value, modulus);
  let [a, b, x, y] = [modulus, value, 0n, 1n];
  while (b !== 0n) {
    const quotient = a / b;
    [a, b, x, y] = [b, a - quotient * b, y, x - quotient * y];
  }
  return a === 1n ? mod(x, modulus) : undefined;
}

export function isUnit(value: bigint, modulus: bigint): boolean {
  return inverseIfAny(value, modulus) !== undefined;
}

export function modInverse(value: bigint, modulus: bigint): bigint {
  const inverse = inverseIfAny(value, modulus);
  if (inverse === undefined) throw new RangeError("the value shares a factor with the modulus");
  return inverse;
}

export function modProduct(values: readonly bigint[], modulus: bigint): bigint {
  return values.reduce((product, value) => product * value % modulus, 1n);
}

/** Every inverse for the price of one, and three multiplications each (Montgomery's trick). */
export function modInverses(
  values: readonly bigint[],
  modulus: bigint,
  invert: (value: bigint) => bigint = (value) => modInverse(value, modulus),
): bigint[] {
  if (values.length === 0) return [];
  const prefixes = [1n];
  for (const value of values) prefixes.push(prefixes[prefixes.length - 1] * value % modulus);
  let inverse = invert(prefixes[values.length]);
  const inverses = new Array<bigint>(values.length);
  for (let i = values.length - 1; i >= 0; i--) {
    inverses[i] = inverse * prefixes[i] % modulus;
    inverse = inverse * values[i] % modulus;
  }
  return inverses;
}
