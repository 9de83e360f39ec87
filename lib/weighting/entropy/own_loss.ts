/**
 * The audit of the mutual cross-entropy. An aggregate is worse than the entropies allow only if some
 * user in the sum has a negative LL, which real data cannot give. So each proves that its own is not.
 *
 * @module
 */
import { proveNonNegative, verifyNonNegative } from "../../crypto/norm_proof.ts";
import { ask, bytes, exchange, hear, telling } from "../../wire/exchange.ts";
import type { Audit } from "../weighting.ts";
import { type OwnLoss, samplesOf } from "./measure.ts";

/**
 * LL is too long for one proof, so it is proved in two halves. An honest LL is below 2^232. Each
 * proof bounds its half by 2^316, so the whole is below 2^437, and no key wraps it.
 */
const LOW_BITS = 120n;

const Split = telling(exchange("own loss", {}, { high: bytes }));

export function auditOf(ownLoss: OwnLoss): Audit<{ readonly entropy: number }> {
  return {
    objection(aggregate, data, shares) {
      const mean = shares.reduce((sum, { verdict, share }) => sum + verdict.entropy * share, 0);
      return ownLoss.objection(aggregate, samplesOf({ data }), mean);
    },
    charge: "some user's own loss is negative, and all others proved that theirs is not",
    *ask({ key, encryptedUpload, globalModel }, random) {
      const loss = ownLoss.encrypted(key, encryptedUpload, globalModel);
      const [high] = key.unpack((yield* ask(Split, {})).high, 1);
      const low = key.dot([loss, high], [1n, -(1n << LOW_BITS)]);
      for (const half of [high, low]) yield* verifyNonNegative(key, half, "its own loss", random);
    },
    // The user works LL out for itself, and decrypts nothing for the server.
    *answer({ key, data, globalModel }, random) {
      const [, reply] = yield* hear(Split);
      const loss = ownLoss.plain(samplesOf({ data }), globalModel);
      const high = loss >> LOW_BITS;
      yield* reply({ high: key.encryptPacked([high], random) });
      for (const half of [high, loss - (high << LOW_BITS)]) {
        yield* proveNonNegative(key, half, random);
      }
    },
  };
}
