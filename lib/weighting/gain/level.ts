/**
 * PoKE under `gain`: the user decrypts its score, reveals only the level, and proves that the score
 * is at least that level's lower end. Nobody gains by claiming less, so there is no upper end.
 * Where there are several scores, the level is that of the lowest, and is proved of each.
 *
 * @module
 */
import { NON_NEGATIVE_BITS, proveNonNegative, verifyNonNegative } from "../../crypto/norm_proof.ts";
import type { PublicKey } from "../../crypto/public_key.ts";
import type { SecretKey } from "../../crypto/secret_key.ts";
import { demand } from "../../errors.ts";
import { HIGHEST_LEVEL, LEVELS_PER_UNIT, LOWEST_LEVEL } from "../../learning/gain.ts";
import { fits } from "../../math/integers.ts";
import type { Random } from "../../math/random.ts";
import {
  type Answering,
  ask,
  type Asking,
  bytes,
  count,
  exchange,
  hear,
  telling,
} from "../../wire/exchange.ts";
import { SCORE_BITS } from "./score.ts";

/** `rank` counts levels from the lowest. */
const Level = telling(exchange("level", { ciphertext: bytes }, { rank: count }));

/** The least score of a level, in fixed point. */
export function lowerEnd(level: number): bigint {
  return (BigInt(level) << BigInt(SCORE_BITS)) / BigInt(LEVELS_PER_UNIT);
}

/**
 * Every plaintext has a level: one that no score can be gets the lowest, which needs no proof. So a
 * forged ciphertext yields one of 16 answers, and never a refusal that would say more.
 */
function levelOfPlaintext(score: bigint): number {
  if (!fits(score, NON_NEGATIVE_BITS - 1)) return LOWEST_LEVEL;
  let level = HIGHEST_LEVEL;
  while (level > LOWEST_LEVEL && score < lowerEnd(level)) level--;
  return level;
}

/** The server's side. */
export function* askLevel(
  key: PublicKey,
  scores: readonly bigint[],
  random: Random,
): Asking<number> {
  const level = LOWEST_LEVEL + (yield* ask(Level, { ciphertext: key.pack(scores) })).rank;
  demand(level <= HIGHEST_LEVEL, "it claimed a level that does not exist");
  for (const score of level > LOWEST_LEVEL ? scores : []) {
    yield* verifyNonNegative(key, key.shift(score, -lowerEnd(level)), "its level", random);
  }
  return level;
}

/** The user's side, for `count` scores. */
export function* answerLevel(key: SecretKey, count: number, random: Random): Answering<number> {
  const [{ ciphertext }, reply] = yield* hear(Level);
  // Both halves of the key, so that the answer depends on the plaintexts and on neither prime.
  const scores = key.publicKey.unpack(ciphertext, count).map((score) => key.decrypt(score));
  const level = Math.min(...scores.map(levelOfPlaintext));
  yield* reply({ rank: level - LOWEST_LEVEL });
  for (const score of level > LOWEST_LEVEL ? scores : []) {
    yield* proveNonNegative(key, score - lowerEnd(level), random);
  }
  return level;
}
