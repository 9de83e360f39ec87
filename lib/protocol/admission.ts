/**
 * Who may take part in the next round, given all that happened before it: who cheated, who keeps
 * leaving proofs, who failed Setup, and who is needed to repeat an exposed sum.
 *
 * @module
 */
import { type Exit, type ExitCode, RollCall } from "../wire/roll_call.ts";
import type { Exposure } from "./exposure.ts";

/** From this many departures during proofs on, each costs a pause: of 2 rounds, then 4, 8, … */
const PAUSE_FROM = 3;

/** The proofs that a user left unfinished. Each may have been a bad line, or a failed try. */
export interface Departures {
  readonly count: number;
  /** How many more rounds must finish without it. */
  readonly pause: number;
}

export class Admission {
  readonly banned: Set<number>;
  readonly departures: Map<number, Departures>;
  readonly #exposure: Exposure;
  readonly #bansCheats: boolean;
  /** Why each user who failed Setup did so. */
  readonly #failedSetup: RollCall["exits"] = new Map();
  /** The departures that are in the count already. */
  readonly #counted = new WeakSet<Exit>();
  /** Who is kept out of the round in progress by a pause. */
  #sittingOut: readonly number[] = [];

  constructor(
    exposure: Exposure,
    bansCheats: boolean,
    banned: Iterable<number> = [],
    departures: Iterable<readonly [number, Departures]> = [],
  ) {
    this.#exposure = exposure;
    this.#bansCheats = bansCheats;
    this.banned = new Set(banned);
    this.departures = new Map(departures);
  }

  /** Who sits out the coming round. A sum that must be repeated needs its users regardless. */
  paused(needed: readonly number[] = this.#exposure.users ?? []): number[] {
    return [...this.departures].filter(([user, { pause }]) => pause > 0 && !needed.includes(user))
      .map(([user]) => user).sort((a, b) => a - b);
  }

  /** The record that a round starts from, and those of `wanted` who can take part in it. */
  openRoll(
    registered: ReadonlyMap<number, unknown>,
    wanted: ReadonlySet<number>,
    acceptExposure = false,
  ): [RollCall, number[]] {
    const roll = new RollCall(this.#failedSetup);
    const leaveOut = (users: Iterable<number>, code: ExitCode, reason: string): void => {
      for (const user of users) roll.remove(user, { kind: "left out", code, reason });
    };
    this.#exposure.accepted = acceptExposure;
    // If the sum may change, it need not wait for a user who keeps leaving it.
    const needed = acceptExposure ? undefined : this.#exposure.users;
    leaveOut(this.banned, "banned", "it cheated earlier");
    this.#sittingOut = this.paused(needed ?? []);
    for (const user of this.#sittingOut) {
      const { count, pause } = this.departures.get(user)!;
      const wait = pause === 1 ? "this round" : `${pause} rounds`;
      leaveOut([user], "paused", `it left ${count} proofs unfinished, and is back after ${wait}`);
    }
    leaveOut(wanted.difference(registered), "no-setup", "it has not run Setup");
    if (needed) {
      const exposed = new Set(needed);
      leaveOut(
        wanted.difference(exposed),
        "repeat",
        "it was not in the unfinished sum that this round repeats",
      );
      leaveOut(
        exposed.difference(wanted),
        "repeat",
        "it is missing from the sum that this round repeats",
      );
    }
    return [roll, roll.remaining(wanted)];
  }

  /** Takes in the cheats and departures of a round so far. Gives whether any is new. */
  note(roll: RollCall): boolean {
    this.#exposure.strikeCheats(roll);
    if (!this.#bansCheats) return false;
    const fresh = [...roll.exits].filter(([user, exit]) =>
      exit.kind === "cheated" ? !this.banned.has(user) : exit.inProof && !this.#counted.has(exit)
    );
    for (const [user, exit] of fresh) {
      if (exit.kind === "cheated") this.banned.add(user);
      else {
        const count = (this.departures.get(user)?.count ?? 0) + 1;
        this.#counted.add(exit);
        this.departures.set(user, { count, pause: pauseAfter(count) });
      }
    }
    return fresh.length > 0;
  }

  /** Gives whether there is a new cheat or departure. */
  afterSetup(users: readonly number[], roll: RollCall): boolean {
    for (const user of users) this.#failedSetup.delete(user);
    for (const [user, exit] of roll.exits) this.#failedSetup.set(user, exit);
    return this.note(roll);
  }

  /** Only a round that has `finished` shortens a pause. */
  afterRound(roll: RollCall, finished: boolean): void {
    for (const user of finished ? this.#sittingOut : []) {
      const { count, pause } = this.departures.get(user)!;
      this.departures.set(user, { count, pause: pause - 1 });
    }
    this.note(roll);
    // A cheat of Setup is a culprit of one round's report, not of all.
    for (const [user, exit] of this.#failedSetup) {
      if (exit.kind === "cheated") this.#failedSetup.set(user, { ...exit, kind: "left out" });
    }
  }
}

/** Pauses double, so a cheat's tries grow only with the logarithm of the number of rounds. */
function pauseAfter(departures: number): number {
  return departures < PAUSE_FROM ? 0 : 2 ** Math.min(departures - PAUSE_FROM + 1, 30);
}
