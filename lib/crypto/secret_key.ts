import { demand, InputError } from "../errors.ts";
import { fixedBase, powers } from "../math/batch.ts";
import { bitLength } from "../math/bytes.ts";
import { fits } from "../math/integers.ts";
import { centred, mod, modInverse, modPow } from "../math/modular.ts";
import { type PrimeGroup, randomPrimeGroup } from "../math/primes.ts";
import { type Random, randomBelow, randomPackedBelow } from "../math/random.ts";
import { PublicKey } from "./public_key.ts";
import { KAPPA } from "./security.ts";

/** Below this many encryptions, tables cost more than they save. */
const TABLES_FROM = 8;
const LONGEST_RUN = 4096;

/** One prime of a key. Without a generator, as in an imported key, encryption takes no tables. */
type Factor = Pick<PrimeGroup, "prime"> & Partial<PrimeGroup>;

type Join = (modP: readonly bigint[], modQ: readonly bigint[]) => bigint[];

/** Paillier modulo the square of one prime. */
class Half {
  readonly prime: bigint;
  readonly square: bigint;
  readonly #generator: bigint | undefined;
  readonly #other: bigint;
  readonly #decoder: bigint;
  readonly #rootExponent: bigint;

  constructor({ prime, generator }: Factor, other: bigint) {
    this.prime = prime;
    this.square = prime * prime;
    this.#generator = generator;
    this.#other = other;
    this.#decoder = modInverse(-other, prime);
    this.#rootExponent = modInverse(other, prime - 1n);
  }

  decrypt(ciphertexts: readonly bigint[]): bigint[] {
    return powers(ciphertexts, this.prime - 1n, this.square)
      .map((power) => (power - 1n) / this.prime * this.#decoder % this.prime);
  }

  /** xᵖ modulo p² depends on x modulo p only, so half of rⁿ is computed in the small field. */
  nthPowers(units: readonly bigint[]): bigint[] {
    return powers(powers(units, this.#other, this.prime), this.prime, this.square);
  }

  nthRoots(values: readonly bigint[]): bigint[] {
    return powers(values, this.#rootExponent, this.prime);
  }

  /**
   * Draws rⁿ for uniform r. Those powers form the cyclic group of order p - 1 that generatorᵖ
   * generates, so a uniform full-length exponent gives exactly the textbook distribution.
   */
  noise(uses: number, random: Random): (length: number) => bigint[] {
    const order = this.prime - 1n;
    if (this.#generator === undefined || uses < TABLES_FROM) {
      const unit = (): bigint => 1n + randomBelow(random, order);
      return (length) => powers(Array.from({ length }, unit), this.prime, this.square);
    }
    const base = modPow(this.#generator, this.prime, this.square);
    const bits = bitLength(order - 1n);
    const raise = fixedBase(base, bits, uses, this.square);
    return (length) => raise(randomPackedBelow(random, order, length), Math.ceil(bits / 8));
  }
}

/** A Paillier secret key. All that it does goes by the Chinese remainder theorem. */
export class SecretKey {
  /** The key that others encrypt with. */
  readonly publicKey: PublicKey;
  readonly #p: Half;
  readonly #q: Half;
  readonly #joinPrimes: Join;
  readonly #joinSquares: Join;

  /** The key of two distinct primes. {@link generateKey} draws them. */
  constructor(p: Factor, q: Factor) {
    this.publicKey = new PublicKey(p.prime * q.prime);
    this.#p = new Half(p, q.prime);
    this.#q = new Half(q, p.prime);
    this.#joinPrimes = chineseRemainder(p.prime, q.prime);
    this.#joinSquares = chineseRemainder(this.#p.square, this.#q.square);
  }

  /** p and q, for handing the key to another Paillier library. */
  get primes(): readonly [bigint, bigint] {
    return [this.#p.prime, this.#q.prime];
  }

  /** Encrypts, with tables sized for `uses` messages. They take megabytes: let them go after use. */
  encryptor(uses: number, random: Random): (message: bigint) => bigint {
    const [noiseP, noiseQ] = [this.#p.noise(uses, random), this.#q.noise(uses, random)];
    let zeros: bigint[] = [];
    return (message) => {
      if (zeros.length === 0) {
        const length = Math.max(1, Math.min(uses, LONGEST_RUN));
        uses -= length;
        zeros = this.#joinSquares(noiseP(length), noiseQ(length));
      }
      return this.publicKey.shift(zeros.pop()!, message);
    };
  }

  /** Fresh ciphertexts of `messages`, packed for sending. */
  encryptPacked(messages: readonly bigint[], random: Random): Uint8Array {
    return this.publicKey.pack(messages.map(this.encryptor(messages.length, random)));
  }

  /** The plaintext nearest to zero. */
  decrypt(ciphertext: bigint): bigint {
    return this.decryptAll([ciphertext])[0];
  }

  /** {@link decrypt} of each. Here and below, a batch is several times faster than a loop. */
  decryptAll(ciphertexts: readonly bigint[]): bigint[] {
    return this.#joinPrimes(this.#p.decrypt(ciphertexts), this.#q.decrypt(ciphertexts))
      .map((plaintext) => centred(plaintext, this.publicKey.n));
  }

  /**
   * Decrypts `what`, which must be below 2^bits in magnitude. If that is κ bits short of p, one
   * half is enough. Only one who knows a multiple of p can make a longer plaintext pass for a short
   * one, so the refusal tells the sender nothing about p.
   */
  decryptBounded(ciphertext: bigint, bits: number, what: string): bigint {
    return this.decryptAllBounded([ciphertext], bits, what)[0];
  }

  /** {@link decryptBounded} of each. */
  decryptAllBounded(ciphertexts: readonly bigint[], bits: number, what: string): bigint[] {
    const plaintexts = bits + KAPPA + 2 <= bitLength(this.#p.prime)
      ? this.#p.decrypt(ciphertexts).map((half) => centred(half, this.#p.prime))
      : this.decryptAll(ciphertexts);
    demand(plaintexts.every((plaintext) => fits(plaintext, bits)), `${what} is out of range`);
    return plaintexts;
  }

  /** Whether all do. One half is enough here too, for the reason given at {@link decryptBounded}. */
  encryptsZero(ciphertexts: bigint | readonly bigint[]): boolean {
    return this.#p.decrypt([ciphertexts].flat()).every((half) => half === 0n);
  }

  /** rⁿ modulo n², that is Enc(0; r). */
  nthPower(r: bigint): bigint {
    return this.nthPowers([r])[0];
  }

  /** {@link nthPower} of each. */
  nthPowers(units: readonly bigint[]): bigint[] {
    return this.#joinSquares(this.#p.nthPowers(units), this.#q.nthPowers(units));
  }

  /** The r with rⁿ = value modulo n. Of a ciphertext, that is its randomness. */
  nthRoot(value: bigint): bigint {
    return this.nthRoots([value])[0];
  }

  /** {@link nthRoot} of each. */
  nthRoots(values: readonly bigint[]): bigint[] {
    return this.#joinPrimes(this.#p.nthRoots(values), this.#q.nthRoots(values));
  }
}

export function checkKeyBits(bits: number): void {
  if (!(bits >= 512 && bits <= 4096 && bits % 64 === 0)) {
    throw new InputError(
      `a key of ${bits} bits is not supported: use a multiple of 64 from 512 to 4096`,
    );
  }
}

/** A key whose modulus has exactly `bits` bits. Primes of equal length make gcd(n, φ(n)) = 1. */
export function generateKey(bits: number, random: Random): SecretKey {
  checkKeyBits(bits);
  return new SecretKey(randomPrimeGroup(random, bits / 2), randomPrimeGroup(random, bits / 2));
}

function chineseRemainder(a: bigint, b: bigint): Join {
  const inverse = modInverse(b, a);
  return (modA, modB) => modB.map((low, i) => low + b * mod((modA[i] - low) * inverse, a));
}
