/**
 * Step 2, PoKE: each user decrypts its score, and proves what it reveals of it. The weights follow.
 *
 * @module
 */
import { rerandomiser } from "../crypto/fresh_zeros.ts";
import { PublicKey } from "../crypto/public_key.ts";
import type { Candidate, Weight } from "../weighting/weighting.ts";
import type { Dialogue } from "../wire/dialogue.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import type { Trained } from "./collectors/collector.ts";
import type { AfterCompE } from "./comp_e.ts";
import { weightingOf } from "./measures.ts";
import type { User } from "./state.ts";
import { sizesOf, type Terms } from "./terms.ts";

export interface AfterPoKE extends AfterCompE {
  /** Of each user in U4, with what it rests on. */
  readonly weights: ReadonlyMap<number, Weight & { readonly candidate: Candidate<unknown> }>;
  /** Whether they are those of an earlier attempt, whose sum this one repeats. */
  readonly weightsKept: boolean;
}

export interface Judged {
  /** What the user has proved about its score. Only the weighting can read it. */
  readonly verdict: unknown;
}

interface RevealInput {
  readonly terms: Terms;
  readonly n: bigint;
  readonly samples: number;
  readonly encryptedScores: readonly bigint[];
}

/** The paper's score is the entropy, so that is its name on the wire under every measure. */
export const revealScore: Dialogue<RevealInput, unknown, User & Pick<Trained, "recount">, Judged> =
  {
    name: "reveal entropy",
    *server({ terms, n, samples, encryptedScores }, random) {
      const [key, sizes] = [new PublicKey(n), sizesOf(terms, samples)];
      const scores = encryptedScores.map(rerandomiser(key, encryptedScores.length, random));
      return yield* weightingOf(terms.settings).askVerdict(key, scores, sizes, random);
    },
    *user({ terms, key, site, recount }, random) {
      const sizes = sizesOf(terms, recount ?? site.samples);
      return { verdict: yield* weightingOf(terms.settings).answerVerdict(key, sizes, random) };
    },
  };

export function* pokE(roll: RollCall, state: AfterCompE): Directing<AfterPoKE> {
  yield* roll.enter("PoKE");
  const { terms, registrations, evaluations, masking, standings, exposure } = state;
  const weighting = weightingOf(terms.settings);
  const verdicts = yield* roll.withEach(revealScore, evaluations.keys(), (user) => {
    const { n, samples } = registrations.get(user)!;
    return { terms, n, samples, encryptedScores: evaluations.get(user)!.encryptedScores };
  });
  roll.require(verdicts, masking.graph.quorum);

  const users = [...verdicts.keys()];
  const candidates = users.map((user) => ({
    verdict: verdicts.get(user),
    samples: registrations.get(user)!.samples,
    standing: standings.get(user) ?? 0,
  }));
  const fresh = weighting.weigh(candidates);
  const omegas = new Map(users.map((user, i) => [user, fresh[i].omega]));
  const settled = weighting.assignsWeights ? exposure.settle(omegas) : omegas;
  return {
    ...state,
    weights: new Map(
      users.map((
        user,
        i,
      ) => [user, { ...fresh[i], omega: settled.get(user)!, candidate: candidates[i] }]),
    ),
    weightsKept: exposure.weights.size > 0,
  };
}
