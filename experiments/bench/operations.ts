/**
 * The contests of single Paillier operations.
 *
 * @module
 */
import type { SecretKey } from "../../lib/crypto/secret_key.ts";
import { FRACTION_BITS, ONE } from "../../lib/math/fixed_point.ts";
import { dot } from "../../lib/math/integers.ts";
import { centred } from "../../lib/math/modular.ts";
import { type Random, randomBelow, randomVector } from "../../lib/math/random.ts";
import { mean } from "../../lib/report/statistics.ts";
import type { Contest } from "./contest.ts";
import { dotCount, encryptionCounts, powers, single } from "./counts.ts";
import { plainDot } from "./peers.ts";
import { inBatches, overEach } from "./race.ts";

/** The credit data's 23 features and the bias. */
const DOT_TERMS = 24;
/** A first phase decrypts a thousand at once. Smaller batches interleave better with the peers. */
const DECRYPTED_AT_ONCE = 96;
/** Decrypting every result would take longer than the contest. */
const CHECKED_RESULTS = 100;

/** Fixed-point values in [-2, 2), where most standardised features lie. */
function signedValues(count: number, random: Random): bigint[] {
  return randomVector(random, count, FRACTION_BITS + 2).map((value) => value - 2n * ONE);
}

function decryptTo(key: SecretKey, expected: readonly bigint[]): Contest["correct"] {
  return (results) => {
    const stride = Math.ceil(results.length / CHECKED_RESULTS);
    return results.every((c, i) => i % stride > 0 || key.decrypt(c) === expected[i]);
  };
}

/** A peer has nothing to amortise, so it is timed on the first `peerValues` only. */
export function encryptContest(
  key: SecretKey,
  values: number,
  peerValues: number,
  random: Random,
): Contest {
  const messages = signedValues(values, random);
  return {
    work: `one encryption by the key's owner; ours over ${values} values with its tables ` +
      `included, each peer over the first ${peerValues} only`,
    ours: () => overEach(messages, () => key.encryptor(values, random)),
    theirs: (peer) => overEach(messages.slice(0, peerValues), () => (m) => peer.encrypt(m)),
    correct: decryptTo(key, messages),
    counts: encryptionCounts(key.publicKey.bits, values)
      .map((count) => ({ ...count, multiplications: count.multiplications / values })),
  };
}

export function decryptContest(key: SecretKey, values: number, random: Random): Contest {
  const { n, bits } = key.publicKey;
  const messages = Array.from({ length: values }, () => centred(randomBelow(random, n), n));
  const ciphertexts = messages.map(key.encryptor(values, random));
  return {
    work:
      `one decryption of a full-size plaintext, over ${values}; ours in batches of ${DECRYPTED_AT_ONCE}`,
    ours: () => inBatches(ciphertexts, DECRYPTED_AT_ONCE, () => (batch) => key.decryptAll(batch)),
    theirs: (peer) => overEach(ciphertexts, () => (c) => peer.decrypt(c)),
    correct: (results) => messages.every((message, i) => results[i] === message),
    counts: [powers(bits, bits / 2, 2)],
  };
}

export function dotContest(key: SecretKey, products: number, random: Random): Contest {
  const { publicKey } = key;
  const messages = signedValues(DOT_TERMS, random);
  const ciphertexts = messages.map(key.encryptor(DOT_TERMS, random));
  const rows = Array.from({ length: products }, () => signedValues(DOT_TERMS, random));
  return {
    work: `${DOT_TERMS} ciphertexts by signed fixed-point values in [-2, 2), over ${products} ` +
      "products that share no work",
    ours: () => overEach(rows, () => (row) => publicKey.dot(ciphertexts, row)),
    theirs: (peer) => overEach(rows, () => (row) => plainDot(peer, ciphertexts, row)),
    correct: decryptTo(key, rows.map((row) => dot(row, messages))),
    counts: [single(2 * publicKey.bits, mean(rows.map(dotCount)))],
  };
}
