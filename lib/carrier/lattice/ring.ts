/**
 * The ring Z_q[X]/(X^2048 + 1), where q is the product of two primes of 24 bits. Residues modulo one
 * prime are held in doubles, in which a product of two is exact. So are integers modulo q.
 *
 * @module
 */
import { range } from "../../math/integers.ts";
import { modInverse, modPow } from "../../math/modular.ts";

export const DEGREE = 2048;
const DEGREE_BITS = 11;
/** The largest two below 2²⁴ that are 1 modulo 2·DEGREE, so that X^DEGREE + 1 splits. */
const PRIMES = [16_760_833, 16_736_257] as const;
export const MODULUS = PRIMES[0] * PRIMES[1];
/** An integer modulo q, taken around zero, is below 2 to this power. */
export const RESIDUE_BITS = 47;

/** Doubles of this size have no fraction bits, so adding it and taking it away rounds. */
const ROUNDER = 1.5 * 2 ** 52;

/** The residue of `x` around zero, give or take a hair. It is exact for |x| up to 2⁵². */
export function reduce(x: number, modulus: number, reciprocal: number): number {
  return x - modulus * (x * reciprocal + ROUNDER - ROUNDER);
}

function bitReversed(index: number): number {
  return parseInt([...index.toString(2).padStart(DEGREE_BITS, "0")].reverse().join(""), 2);
}

/** The ring modulo one of the primes, with its number-theoretic transform. */
export class PrimeRing {
  readonly reciprocal: number;
  readonly #inverseDegree: number;
  /** The powers of a root ψ of X^DEGREE + 1, and of its inverse, in the order that the transform needs. */
  readonly #roots: Float64Array;
  readonly #inverseRoots: Float64Array;

  constructor(readonly prime: number) {
    this.reciprocal = 1 / prime;
    const [p, order] = [BigInt(prime), 2 * DEGREE];
    // Half of all bases give a root: those that are no squares.
    let base = 2n;
    while (modPow(base, (p - 1n) / 2n, p) === 1n) base++;
    const psi = Number(modPow(base, (p - 1n) / BigInt(order), p));
    const powers = [1];
    while (powers.length <= order) powers.push(reduce(powers.at(-1)! * psi, prime, 1 / prime));
    const exponents = range(0, DEGREE).map(bitReversed);
    this.#roots = Float64Array.from(exponents, (exponent) => powers[exponent]);
    this.#inverseRoots = Float64Array.from(exponents, (exponent) => powers[order - exponent]);
    this.#inverseDegree = Number(modInverse(BigInt(DEGREE), p));
  }

  reduceAll(values: Float64Array): Float64Array {
    const { prime, reciprocal } = this;
    for (let j = 0; j < values.length; j++) values[j] = reduce(values[j], prime, reciprocal);
    return values;
  }

  /**
   * Turns reduced coefficients into the polynomial's values at the roots of X^DEGREE + 1. Places i and
   * DEGREE − 1 − i belong to roots that are each other's inverse. Each of the 11 layers adds p/2 at
   * most, so the values stay below 7p.
   */
  forward(block: Float64Array): void {
    const [{ prime, reciprocal }, roots] = [this, this.#roots];
    for (let half = DEGREE >> 1, next = 1; half >= 1; half >>= 1) {
      for (let first = 0; first < DEGREE; first += 2 * half) {
        const root = roots[next++];
        for (let j = first; j < first + half; j++) {
          const turned = reduce(block[j + half] * root, prime, reciprocal);
          block[j + half] = block[j] - turned;
          block[j] += turned;
        }
      }
    }
  }

  /**
   * Undoes {@link forward} but for a factor of DEGREE, given reduced values. Sums double in each
   * layer, so one reduction on the way keeps them within 32p, and their products within 2⁵².
   */
  backward(block: Float64Array): void {
    const [{ prime, reciprocal }, roots] = [this, this.#inverseRoots];
    for (let half = 1; half < DEGREE; half <<= 1) {
      if (half === 32) this.reduceAll(block);
      for (let first = 0, next = DEGREE / (2 * half); first < DEGREE; first += 2 * half) {
        const root = roots[next++];
        for (let j = first; j < first + half; j++) {
          const difference = block[j] - block[j + half];
          block[j] += block[j + half];
          block[j + half] = reduce(difference * root, prime, reciprocal);
        }
      }
    }
  }

  /** `values` over DEGREE, which makes up for the factor that {@link backward} leaves. */
  overDegree(values: Float64Array): Float64Array {
    return this.reduceAll(this.reduceAll(values.slice()).map((x) => x * this.#inverseDegree));
  }
}

let made: readonly PrimeRing[] | undefined;

/** One for each prime. They are made at first use, as most runs have no need of them. */
export function primeRings(): readonly PrimeRing[] {
  return made ??= PRIMES.map((prime) => new PrimeRing(prime));
}

/** The inverse of the first prime modulo the second. */
const FIRST_INVERSE = 16_735_576;

/** The integers around zero modulo q that have these residues, one list for each prime. */
export function combine([first, second]: readonly Float64Array[]): Float64Array {
  const [p, r] = PRIMES;
  const combined = new Float64Array(first.length);
  for (let j = 0; j < combined.length; j++) {
    const low = reduce(first[j], p, 1 / p);
    const high = reduce(reduce(second[j] - low, r, 1 / r) * FIRST_INVERSE, r, 1 / r);
    combined[j] = reduce(low + p * high, MODULUS, 1 / MODULUS);
  }
  return combined;
}

/** Fills `residues` uniformly from 0 to the prime, by rejection: 1 draw in 400 is too large. */
export function drawResidues(
  { prime }: PrimeRing,
  stream: (length: number) => Uint8Array,
  residues: Float64Array,
): Float64Array {
  for (let j = 0; j < residues.length;) {
    const bytes = stream(3 * (residues.length - j));
    for (let at = 0; at < bytes.length; at += 3) {
      const candidate = bytes[at] | bytes[at + 1] << 8 | bytes[at + 2] << 16;
      if (candidate < prime) residues[j++] = candidate;
    }
  }
  return residues;
}
