/**
 * Whose fault an impossible aggregate is: each user in the sum is asked for the weighting's proof
 * that it is not its own.
 *
 * The sum is already unmasked, and a repeat shows the server the model of whoever it lacks. So
 * nobody is removed on suspicion: only one whose proof fails, or the only one who gives none.
 *
 * @module
 */
import { PublicKey } from "../crypto/public_key.ts";
import { abort, Refusal } from "../errors.ts";
import { ratio, toFixedVector } from "../math/fixed_point.ts";
import { sum } from "../math/integers.ts";
import type { Model } from "../learning/dataset.ts";
import type { Enrolled } from "../secagg/ring.ts";
import type { Audit } from "../weighting/weighting.ts";
import type { Dialogue, Nothing } from "../wire/dialogue.ts";
import { type Directing, Restart, type RollCall } from "../wire/roll_call.ts";
import { topicIn } from "./collectors/paillier.ts";
import { weightingOf } from "./measures.ts";
import type { AfterPoKM } from "./pok_m.ts";
import type { Registration, User } from "./state.ts";
import type { Terms } from "./terms.ts";

interface AuditInput extends Registration {
  readonly terms: Terms;
  readonly globalModel: readonly bigint[];
}

function auditOf({ settings }: Terms): Audit<unknown> {
  const { audit } = weightingOf(settings);
  if (audit) return audit;
  throw new Refusal("violation", "this run's measure has no own loss");
}

export const clearItself: Dialogue<AuditInput, void, User & Enrolled, Nothing> = {
  name: "prove own loss",
  server({ terms, n, upload, globalModel }, random) {
    const key = new PublicKey(n);
    return auditOf(terms).ask(
      { key, encryptedUpload: key.unpackChecked(upload), globalModel },
      random,
    );
  },
  *user({ terms, key, site: { data }, invitation }, random) {
    const { model } = topicIn(terms, invitation.topic);
    const globalModel = toFixedVector(model, "the global model");
    yield* auditOf(terms).answer({ key, data, globalModel }, random);
    return {};
  },
};

/**
 * Returns if the weighting has no objection to `aggregate`. Otherwise names the cheat and restarts
 * the round, or aborts it if several users are left in doubt.
 */
export function* auditAggregate(
  roll: RollCall,
  state: AfterPoKM,
  aggregate: Model,
): Directing<void> {
  const { terms, site, registrations, weights, maskedModels, model } = state;
  const { audit } = weightingOf(terms.settings);
  if (!audit) return;
  const summed = [...maskedModels.keys()];
  const weighted = summed.map((user) => weights.get(user)!);
  const total = sum(weighted.map(({ omega }) => omega));
  const shares = weighted.map(({ candidate: { verdict }, omega }) => ({
    verdict,
    share: ratio(omega, total),
  }));
  const objection = audit.objection(aggregate, site.data, shares);
  if (!objection) return;

  const globalModel = toFixedVector(model, "the global model");
  const cleared = yield* roll.withEach(
    clearItself,
    summed,
    (user) => ({ ...registrations.get(user)!, terms, globalModel }),
  );
  const doubted = summed.filter((user) => !cleared.has(user));
  if (doubted.length === 1) roll.blame(doubted[0], audit.charge);
  if (doubted.some((user) => roll.cheated(user))) throw new Restart();
  abort("spoiled", `${objection}, and ${doubted.length} users gave no proof that they did not`);
}
