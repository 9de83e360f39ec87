/**
 * A sum is exposed once the server has asked for the shares that unmask it. If its round then fails
 * to finish, users will send the same models again, and two sums that differ in one user, or in one
 * weight, show that user's model. So an honest server repeats an exposed sum exactly.
 *
 * @module
 */
import { abort } from "../errors.ts";
import type { RollCall } from "../wire/roll_call.ts";

export class Exposure {
  #users: readonly number[] | undefined;
  #weights: ReadonlyMap<number, bigint>;
  /** The weights of the attempt in progress. */
  #assigned: ReadonlyMap<number, bigint> = new Map();
  /** Lets the next sum, and no later one, be over other users than the exposed one. */
  accepted = false;
  /** Whether a sum has begun here, and not only before a restart. */
  hasBegun = false;

  constructor(users?: readonly number[], weights: ReadonlyMap<number, bigint> = new Map()) {
    this.#users = users;
    this.#weights = weights;
  }

  /** The users, cheats aside, in the last exposed sum of the coming round, if there is one. */
  get users(): readonly number[] | undefined {
    return this.#users;
  }

  /** The weights that the server assigned, if it did, in every exposed sum of the coming round. */
  get weights(): ReadonlyMap<number, bigint> {
    return this.#weights;
  }

  /** The weights to assign: `fresh`, except that the users of an exposed sum keep theirs. */
  settle(fresh: ReadonlyMap<number, bigint>): ReadonlyMap<number, bigint> {
    return this.#assigned = new Map([...fresh, ...this.#weights]);
  }

  /** Called before any share is asked for. Aborts if the sum differs by anyone but cheats. */
  begin(survivors: ReadonlySet<number>, roll: RollCall): void {
    const inOneOnly = [...new Set(this.#users ?? survivors).symmetricDifference(survivors)];
    if (!this.accepted && inOneOnly.some((user) => !roll.cheated(user))) {
      abort(
        "exposure",
        "a sum of these models was already being unmasked, and one over other users would reveal " +
          "those missing: bring them back, or accept the exposure",
      );
    }
    [this.accepted, this.hasBegun] = [false, true];
    this.#users = [...survivors];
    const summed = this.#assigned.entries().filter(([user]) => survivors.has(user));
    this.#weights = new Map([...this.#weights, ...summed]);
  }

  /** No sum waits for a cheat, whose model needs no protecting. */
  strikeCheats(roll: RollCall): void {
    this.#users = this.#users?.filter((user) => !roll.cheated(user));
  }

  /** The round has finished, so users will train afresh. */
  end(): void {
    [this.#users, this.#weights, this.#assigned] = [undefined, new Map(), new Map()];
  }
}
