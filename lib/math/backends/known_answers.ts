/**
 * The kernel is built by whatever compiler the user has, so each thread tries it before trusting it.
 *
 * @module
 */
import { concatBytes, equalBytes } from "../bytes.ts";
import { range } from "../integers.ts";
import type { Backend } from "./registers.ts";

/** One digit and two, short and long. Limbs of all ones bring the columns nearest to overflow. */
const MODULI = [2n ** 1024n - 105n, (2n ** 512n - 569n) ** 2n, (2n ** 2048n - 1n) ** 2n];

/** The curves' inputs are these bytes and their reverse. The answers are from `@noble/curves`. */
const PATTERN = Uint8Array.from(range(0, 32), (i) => 37 * i + 11);
const X25519 = Uint8Array.fromHex(
  "5db9f0b2e44861d10b65e00b54d65ebcdff046ed8e0db0bfd45ee1e817906c55",
);
const BASE_POINT = Uint8Array.fromHex(
  "1ad5258f602d56c9b2a7259560c72c695cdcd6fd31e2a4c0fe536ecdd3366921" +
    "5866666666666666666666666666666666666666666666666666666666666666",
);
const ED25519 = Uint8Array.fromHex(
  "764ae098846d9d3b2ad998361ca770981fc50e247535208105a6551e0c7efa42" +
    "aaa72619bbf67a3deaddbd41271f51beb985b0fe6c260d206cf2274e63223e7b",
);

/** Whether each of a kernel's functions gives the right answer, in every lane. */
export function knowsAnswers(kernel: Backend): boolean {
  const inEachLane = (...parts: Uint8Array[]): Uint8Array =>
    concatBytes(...range(0, kernel.lanes).flatMap(() => parts));
  const scalars = [PATTERN, PATTERN.toReversed()];
  const [points, jobs] = [inEachLane(scalars[1]), inEachLane(BASE_POINT, ...scalars)];
  kernel.x25519?.(PATTERN, points);
  kernel.ed25519?.(jobs);
  return equalBytes(points, inEachLane(X25519)) &&
    equalBytes(jobs, inEachLane(ED25519, ...scalars)) &&
    MODULI.every((modulus) => takesFourthPowers(kernel, modulus));
}

function takesFourthPowers(kernel: Backend, modulus: bigint): boolean {
  const { lanes } = kernel;
  const values = range(0, lanes).map((i) => (modulus - 1n) / BigInt(1 + 6 * i));
  const registers = kernel.registers(2 * lanes, modulus);
  registers.load(0, [...values, ...values]);
  registers.raise(0, lanes, 3n);
  registers.multiply(Uint32Array.from(range(0, lanes).flatMap((i) => [i, i, lanes + i])));
  const results = registers.read(range(0, lanes));
  return values.every((value, i) => results[i] === (value * value % modulus) ** 2n % modulus);
}
