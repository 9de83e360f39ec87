import { dot } from "../math/integers.ts";
import { mod, modInverses } from "../math/modular.ts";
import { type Random, randomBelow } from "../math/random.ts";

/** Secrets and shares are residues modulo this prime. */
export const FIELD = 2n ** 255n - 19n;
export const SHARE_BYTES = 32;

/** One share for each holder, of which any `threshold` give the secret. Holder i gets f(i + 1). */
export function share(
  secret: bigint,
  holders: readonly number[],
  threshold: number,
  random: Random,
): bigint[] {
  const highestFirst = Array.from({ length: threshold - 1 }, () => randomBelow(random, FIELD));
  highestFirst.push(secret);
  return holders.map((holder) => {
    const x = BigInt(holder + 1);
    let value = 0n;
    for (let i = 0; i < threshold; i++) {
      value = value * x + highestFirst[i];
      if (i % 16 === 15) value %= FIELD;
    }
    return value % FIELD;
  });
}

/** Rebuilds secrets from their shares. Those with the same holders share Lagrange coefficients. */
export function rebuilder(): (shares: ReadonlyMap<number, bigint>) => bigint {
  const known = new Map<string, bigint[]>();
  return (shares) => {
    const holders = [...shares.keys()];
    const coefficients = known.getOrInsertComputed(holders.join(), () => lagrangeAtZero(holders));
    return dot(coefficients, [...shares.values()]) % FIELD;
  };
}

/** λ_i = Π x_j / (x_i · Π_{j≠i} (x_j - x_i)) */
function lagrangeAtZero(holders: readonly number[]): bigint[] {
  const numerator = smallProduct(holders.map((holder) => holder + 1));
  const denominators = holders.map((i) =>
    smallProduct(holders.map((j) => j === i ? i + 1 : j - i))
  );
  return modInverses(denominators, FIELD).map((inverse) => numerator * inverse % FIELD);
}

/** The product of integers below 2^16 in magnitude, three at a time while a double holds them. */
function smallProduct(factors: readonly number[]): bigint {
  let product = 1n;
  for (let i = 0; i < factors.length; i += 3) {
    product *= BigInt(factors[i] * (factors[i + 1] ?? 1) * (factors[i + 2] ?? 1));
    if (i % 24 === 21) product %= FIELD;
  }
  return mod(product, FIELD);
}
