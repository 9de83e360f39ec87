import { demand } from "../errors.ts";
import { bitLength, packIntegers, unpackIntegers } from "../math/bytes.ts";
import { abs } from "../math/integers.ts";
import { isUnit, mod, modInverse, modInverses, modPow, modProduct } from "../math/modular.ts";
import { multiPower } from "../math/multi_power.ts";
import { fixedBase } from "../math/power_table.ts";
import { type Random, randomBelow } from "../math/random.ts";

/** A Paillier public key with g = n + 1 (§2.5), and the arithmetic that it allows on ciphertexts. */
export class PublicKey {
  readonly n: bigint;
  readonly nSquared: bigint;
  readonly bits: number;
  /** The bytes of a residue modulo n. A ciphertext has twice as many. */
  readonly width: number;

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

  randomUnit(random: Random): bigint {
    for (;;) {
      const candidate = randomBelow(random, this.n);
      if (isUnit(candidate, this.n)) return candidate;
    }
  }

  /** ⊞: the ciphertext of the plaintexts' sum. */
  add(ciphertexts: readonly bigint[]): bigint {
    return modProduct(ciphertexts, this.nSquared);
  }

  /** The ciphertext of the plaintext plus `constant`, with the same randomness. */
  shift(ciphertext: bigint, constant: bigint): bigint {
    return ciphertext * (1n + mod(constant, this.n) * this.n) % this.nSquared;
  }

  /** ⊠ and ⊞: the ciphertext of Σ coefficients[j] · plaintext j, for signed coefficients. */
  dot(ciphertexts: readonly bigint[], coefficients: readonly bigint[]): bigint {
    return this.dotEachRow([ciphertexts], coefficients)[0];
  }

  /** {@link dot} of many encrypted rows with one plain vector, sharing one chain and inversion. */
  dotEachRow(rows: readonly (readonly bigint[])[], coefficients: readonly bigint[]): bigint[] {
    const power = multiPower(coefficients.map(abs), this.nSquared);
    const negated = this.#negate(rows.flatMap((row) => row.filter((_, j) => coefficients[j] < 0n)));
    let next = 0;
    return rows.map((row) => power(row.map((c, j) => coefficients[j] < 0n ? negated[next++] : c)));
  }

  /** {@link dot} of one encrypted vector with many plain rows, from a table of each ciphertext. */
  dotWithRows(ciphertexts: readonly bigint[], rows: readonly (readonly bigint[])[]): bigint[] {
    // Each column is raised until none of it is negative; one common factor takes that back.
    const lowest = ciphertexts.map((_, j) => rows.reduce((x, row) => row[j] < x ? row[j] : x, 0n));
    const results = new Array<bigint>(rows.length).fill(this.dot(ciphertexts, lowest));
    ciphertexts.forEach((ciphertext, j) => {
      const exponents = rows.map((row) => row[j] - lowest[j]);
      const bits = bitLength(exponents.reduce((a, b) => a | b, 0n));
      const power = fixedBase(ciphertext, bits, rows.length, this.nSquared);
      exponents.forEach((exponent, i) => results[i] = results[i] * power(exponent) % this.nSquared);
    });
    return results;
  }

  #negate(ciphertexts: readonly bigint[]): bigint[] {
    return modInverses(ciphertexts, this.nSquared, (value) => {
      // One Newton step lifts the cheaper inverse modulo n to n².
      const inverse = modInverse(value, this.n);
      return mod(inverse * (2n - value * inverse), this.nSquared);
    });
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
        isUnit(modProduct(ciphertexts, this.n), this.n),
      "a ciphertext is not a unit below n²",
    );
    return ciphertexts;
  }

  /** Reads stored ciphertexts that passed {@link unpack} when they arrived. */
  unpackChecked(packed: Uint8Array): bigint[] {
    return unpackIntegers(packed, 2 * this.width);
  }
}
