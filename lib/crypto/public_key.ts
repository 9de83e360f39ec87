import { demand } from "../errors.ts";
import { fixedBaseProducts, multiPowers, powers, product } from "../math/batch.ts";
import { bitLength, packIntegers, unpackIntegers } from "../math/bytes.ts";
import { isUnit, mod, modInverse, modPow } from "../math/modular.ts";
import { type Random, randomBelow } from "../math/random.ts";

/** A Paillier public key with g = n + 1 (§2.5), and the arithmetic that it allows on ciphertexts. */
export class PublicKey {
  /** The modulus. */
  readonly n: bigint;
  /** n², below which ciphertexts lie. */
  readonly nSquared: bigint;
  /** The length of n. */
  readonly bits: number;
  /** The bytes of a residue modulo n. A ciphertext has twice as many. */
  readonly width: number;

  /** The key of modulus `n`, which is not checked here. */
  constructor(n: bigint) {
    this.n = n;
    this.nSquared = n * n;
    this.bits = bitLength(n);
    this.width = Math.ceil(this.bits / 8);
  }

  /** Enc(message; r) = (1 + n)^message · rⁿ. A negative message stands for its residue. */
  encrypt(message: bigint, r: bigint): bigint {
    return this.shift(modPow(r, this.n, this.nSquared), message);
  }

  /** Enc(0; r) for each r. */
  nthPowers(units: readonly bigint[]): bigint[] {
    return powers(units, this.n, this.nSquared);
  }

  /** A uniform r below n and coprime to it, as {@link encrypt} needs. */
  randomUnit(random: Random): bigint {
    for (;;) {
      const candidate = randomBelow(random, this.n);
      if (isUnit(candidate, this.n)) return candidate;
    }
  }

  /** ⊞: the ciphertext of the plaintexts' sum. */
  add(ciphertexts: readonly bigint[]): bigint {
    return product(ciphertexts, this.nSquared);
  }

  /** The ciphertext of the plaintext plus `constant`, with the same randomness. */
  shift(ciphertext: bigint, constant: bigint): bigint {
    // c·(1 + m·n) = c + (c·m mod n)·n, which divides by n and not by n².
    return (ciphertext + mod(ciphertext * constant, this.n) * this.n) % this.nSquared;
  }

  /** ⊠ and ⊞: the ciphertext of Σ coefficients[j] · plaintext j, for signed coefficients. */
  dot(ciphertexts: readonly bigint[], coefficients: readonly bigint[]): bigint {
    return this.dotEachRow([ciphertexts], coefficients)[0];
  }

  /** {@link dot} of many encrypted rows with one plain vector, sharing one chain and inversion. */
  dotEachRow(rows: readonly (readonly bigint[])[], coefficients: readonly bigint[]): bigint[] {
    return multiPowers(rows, coefficients, this.nSquared, (value) => {
      // One Newton step lifts the cheaper inverse modulo n to n².
      const inverse = modInverse(value, this.n);
      return this.shift(inverse, (1n - value * inverse) / this.n);
    });
  }

  /** {@link dot} of one encrypted vector with many plain rows, from a table of each ciphertext. */
  dotWithRows(ciphertexts: readonly bigint[], rows: readonly (readonly bigint[])[]): bigint[] {
    // Each column is raised until none of it is negative; one common factor takes that back.
    const lowest = ciphertexts.map((_, j) => rows.reduce((x, row) => row[j] < x ? row[j] : x, 0n));
    const common = this.dot(ciphertexts, lowest);
    const raised = rows.map((row) => row.map((value, j) => value - lowest[j]));
    return fixedBaseProducts(ciphertexts, raised, this.nSquared)
      .map((result) => result * common % this.nSquared);
  }

  /** Ciphertexts as they travel: each in `2 · width` bytes. */
  pack(ciphertexts: readonly bigint[]): Uint8Array {
    return packIntegers(ciphertexts, 2 * this.width);
  }

  /** Reads `count` ciphertexts from another party. Each must be a unit below n². */
  unpack(packed: Uint8Array, count: number): bigint[] {
    demand(packed.length === count * 2 * this.width, `expected ${count} ciphertexts`);
    const ciphertexts = this.unpackChecked(packed);
    demand(
      ciphertexts.every((c) => c < this.nSquared) &&
        isUnit(product(ciphertexts, this.n), this.n),
      "a ciphertext is not a unit below n²",
    );
    return ciphertexts;
  }

  /** Reads stored ciphertexts that passed {@link unpack} when they arrived. */
  unpackChecked(packed: Uint8Array): bigint[] {
    return unpackIntegers(packed, 2 * this.width);
  }
}
