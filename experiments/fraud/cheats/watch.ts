/**
 * What attacks on the sum share: the server's view of a round, and the truth to judge a guess by.
 *
 * @module
 */
import type { Model } from "../../../lib/learning/dataset.ts";
import { addScaled, sum } from "../../../lib/math/integers.ts";
import { TOLERANCE } from "../../../lib/protocol/check.ts";
import { topicIn } from "../../../lib/protocol/collectors/paillier.ts";
import { weightingOf } from "../../../lib/protocol/measures.ts";
import type { Topic } from "../../../lib/weighting/weighting.ts";
import type { Insider, Misbehaviour, State } from "../misbehaviour.ts";
import type { Leak, Plan, SettledScene } from "../plan.ts";

/** A model's value below 16 in magnitude, with its sign. Features are clipped to ±10. */
export const VALUE_WIDTH = 32;
export const NO_LEAK: Leak = { values: 0, bits: 0 };

/** A sum that the server has unmasked. */
export interface Unmasked {
  /** Σ ω·M, and each ω. These are all that a guess may use. */
  readonly weighted: readonly bigint[];
  readonly omegas: readonly bigint[];
  /** The users in the sum, in the same order, for judging the guess. */
  readonly users: readonly State[];
}

/** A plan in which every user behaves, and `leak` is asked about the sum if there was one. */
export function watching({ users }: SettledScene, leak: (sum: Unmasked) => Leak): Plan {
  const unmasking: Insider[] = [];
  const watched: Misbehaviour = {
    replies: { unmask: (_, insider) => (unmasking.push(insider), {}) },
  };
  return {
    victims: Object.fromEntries(users.map((_, user) => [user, watched])),
    leak() {
      if (unmasking.length === 0) return NO_LEAK;
      const states = unmasking.map(({ state }) => state);
      const zero = states[0].localModel.map(() => 0n);
      return leak({
        weighted: states.reduce(
          (total, user) => addScaled(total, user.omega, user.localModel),
          zero,
        ),
        omegas: states.map(({ omega }) => omega),
        users: states,
      });
    },
  };
}

export function topicOf({ terms, invitation: { topic } }: State): Topic {
  return topicIn(terms, topic);
}

/** How many of `user`'s parameters a guess at its M gets within 1e-6, where the mean does not. */
export function leakOf(
  guess: readonly bigint[],
  user: State,
  { weighted, omegas }: Unmasked,
): Leak {
  const decode = (values: readonly bigint[], divisor = 1n): Model =>
    weightingOf(user.terms.settings).decode(values, divisor, topicOf(user));
  const [guessed, mean] = [decode(guess), decode(weighted, sum(omegas))];
  const values =
    decode(user.localModel).filter((truth, j) =>
      Math.abs(guessed[j] - truth) <= TOLERANCE && Math.abs(mean[j] - truth) > TOLERANCE
    ).length;
  return { values, bits: values * VALUE_WIDTH };
}
