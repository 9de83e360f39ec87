import { activeBackend } from "./backends/choice.ts";
import { byBuckets } from "./buckets.ts";
import { byChain } from "./chain.ts";
import { chunks, range } from "./integers.ts";
import { modInverse } from "./modular.ts";
import { byPairs, suitsPairs } from "./pairs.ts";

/** Fewer rows or terms than this leave a vector back end's lanes too empty. */
const FILLS_LANES = 4;
/** Past this many terms, a chain's heap costs more than the products that it saves. */
const LONGEST_CHAIN = 4096;
/** Bounds the memory, so that longer products take linear time. */
const TERMS_AT_ONCE = 16384;

/**
 * Π row[j]^exponents[j] for each row. A base with a negative exponent must be a unit; `invert` is
 * for callers who know a faster way to an inverse.
 */
export function multiPowers(
  rows: readonly (readonly bigint[])[],
  exponents: readonly bigint[],
  modulus: bigint,
  invert: (value: bigint) => bigint = (value) => modInverse(value, modulus),
): bigint[] {
  if (rows.some((row) => row.length !== exponents.length)) {
    throw new RangeError(`${exponents.length} exponents need as many bases`);
  }
  const terms = range(0, exponents.length).filter((j) => exponents[j] !== 0n);
  if (terms.length === 0) return rows.map(() => 1n);
  const backend = activeBackend();
  const pick = (values: readonly bigint[], some = terms): readonly bigint[] =>
    some.length === values.length ? values : some.map((j) => values[j]);
  const fewRows = rows.length < FILLS_LANES;
  if (!fewRows || terms.length < (backend.scalar ? FILLS_LANES : LONGEST_CHAIN)) {
    const runner = fewRows && backend.scalar || backend;
    return byChain(runner, rows.map((row) => pick(row)), pick(exponents), modulus, invert);
  }
  const method = suitsPairs(backend, pick(exponents)) ? byPairs : byBuckets;
  return rows.map((row) => {
    const [above, below] = chunks(terms, TERMS_AT_ONCE)
      .map((some) => method(backend, pick(row, some), pick(exponents, some), modulus))
      .reduce((a, b) => a.map((value, sign) => value * b[sign] % modulus));
    return below === 1n ? above : above * invert(below) % modulus;
  });
}

/** Π bases[j]^exponents[j]. */
export function multiPower(
  bases: readonly bigint[],
  exponents: readonly bigint[],
  modulus: bigint,
): bigint {
  return multiPowers([bases], exponents, modulus)[0];
}
