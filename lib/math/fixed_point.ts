import { InputError } from "../errors.ts";
import { bitLength } from "./bytes.ts";
import { fits } from "./integers.ts";

export const INTEGER_BITS = 17;
export const FRACTION_BITS = 27;
/** The magnitude of every fixed-point value is below 2^VALUE_BITS. The sign comes on top. */
export const VALUE_BITS = INTEGER_BITS + FRACTION_BITS;
export const ONE = 1n << BigInt(FRACTION_BITS);

/** The nearest multiple of 2^-fractionBits, as an integer. `name` is for the error if too large. */
export function toFixed(value: number, name: string, fractionBits = FRACTION_BITS): bigint {
  const scaled = Math.round(value * 2 ** fractionBits);
  if (!Number.isFinite(scaled) || !fits(BigInt(scaled), INTEGER_BITS + fractionBits)) {
    // The value itself may be private, so the message leaves it out.
    throw new InputError(
      `${name} does not fit the fixed-point range of ±${2 ** INTEGER_BITS}: scale it down`,
    );
  }
  return BigInt(scaled);
}

export function toFixedVector(values: readonly number[], name: string): bigint[] {
  return values.map((value, i) => toFixed(value, `entry ${i} of ${name}`));
}

export function inFixedRange(values: readonly number[]): boolean {
  for (let j = 0; j < values.length; j++) {
    if (!(Math.abs(values[j]) < 2 ** INTEGER_BITS)) return false;
  }
  return true;
}

/** Refuses what {@link toFixedVector} would, without making the integers. */
export function checkFixedRange(values: readonly number[], name: string): void {
  for (let j = 0; j < values.length; j++) {
    const isPlain = typeof values[j] === "number" && Math.abs(values[j]) < 2 ** INTEGER_BITS - 1;
    if (!isPlain) toFixed(values[j], `entry ${j} of ${name}`);
  }
}

/** numerator / denominator to full double precision, however long the two are. */
export function ratio(numerator: bigint, denominator: bigint): number {
  const shift = 64 + bitLength(denominator) - bitLength(numerator);
  return Number((numerator << BigInt(shift)) / denominator) * 2 ** -shift;
}

/**
 * e^(numerator / denominator) with `fractionBits` fraction bits, for a non-negative argument. It
 * uses integers only, as `Math.exp` differs between platforms and both sides need the same ω.
 */
export function fixedExp(numerator: bigint, denominator: bigint, fractionBits: number): bigint {
  const precision = BigInt(fractionBits) + 64n;
  const argument = (numerator << precision) / denominator;
  let total = 0n;
  for (let term = 1n << precision, k = 1n; term > 0n; k++) {
    total += term;
    term = (term * argument >> precision) / k;
  }
  return total >> 64n;
}
