/**
 * Step 2, PoKE: each user decrypts its score, and proves what it reveals of it. The weights follow.
 *
 * @module
 */
import { rerandomiser } from "../crypto/fresh_zeros.ts";
import { PublicKey } from "../crypto/public_key.ts";
import { codeOf, type EntropyCode } from "../weighting/entropy/by_entropy.ts";
import type { Verdict, Weight } from "../weighting/weighting.ts";
import type { Dialogue } from "../wire/dialogue.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import type { AfterCompE } from "./comp_e.ts";
import { entropySettings, measureOf, weightingOf } from "./measures.ts";
import type { User } from "./state.ts";
import { sizesOf, type Terms } from "./terms.ts";

export type { Weight };

/** How one user's E is written as an integer, under a measure that gives one. */
export function entropyCode(terms: Terms, samples: number): EntropyCode {
  const { settings } = terms;
  return codeOf(measureOf(settings), entropySettings(settings), sizesOf(terms, samples));
}

export interface AfterPoKE extends AfterCompE {
  /** Of each user in U4. */
  readonly weights: ReadonlyMap<number, Weight>;
  /** Whether they are those of an earlier attempt, whose sum this one repeats. */
  readonly weightsKept: boolean;
}

interface RevealInput {
  readonly terms: Terms;
  readonly n: bigint;
  readonly samples: number;
  readonly encryptedEntropy: bigint;
}

/** The paper's score is the entropy, so that is its name on the wire under every measure. */
export const revealEntropy: Dialogue<RevealInput, Verdict, User, Verdict> = {
  name: "reveal entropy",
  *server({ terms, n, samples, encryptedEntropy }, random) {
    const [key, sizes] = [new PublicKey(n), sizesOf(terms, samples)];
    const score = rerandomiser(key, 1, random)(encryptedEntropy);
    return yield* weightingOf(terms.settings).askVerdict(key, score, sizes, random);
  },
  user: ({ terms, key, data }, random) =>
    weightingOf(terms.settings).answerVerdict(key, sizesOf(terms, data.rows.length), random),
};

export function* pokE(roll: RollCall, state: AfterCompE): Directing<AfterPoKE> {
  yield* roll.enter("PoKE");
  const { terms, registrations, evaluations, masking, standings } = state;
  const weighting = weightingOf(terms.settings);
  const verdicts = yield* roll.withEach(revealEntropy, evaluations.keys(), (user) => {
    const { n, samples } = registrations.get(user)!;
    return { terms, n, samples, encryptedEntropy: evaluations.get(user)!.encryptedEntropy };
  });
  roll.require(verdicts, masking.graph.quorum);

  const users = [...verdicts.keys()];
  const fresh = weighting.weigh(users.map((user) => ({
    ...verdicts.get(user)!,
    samples: registrations.get(user)!.samples,
    standing: standings.get(user) ?? 0,
  })));
  const assigned = weighting.maxAssigned !== undefined;
  const omegas = new Map(users.map((user, i) => [user, fresh[i].omega]));
  const settled = assigned ? roll.settleWeights(omegas) : omegas;
  return {
    ...state,
    weights: new Map(users.map((user, i) => [user, { ...fresh[i], omega: settled.get(user)! }])),
    weightsKept: roll.exposedWeights.size > 0,
  };
}
