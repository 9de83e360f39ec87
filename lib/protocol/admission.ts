/**
 * Who may take part in the next round, given all that happened before it: who cheated, who keeps
 * leaving proofs, who failed Setup, and who is needed to repeat an exposed sum.
 *
 * @module
 */
import { MIN_USERS } from "../secagg/rules.ts";
import { mostCorrupt, quorumOf } from "../secagg/thresholds.ts";
import { type Exit, type ExitCode, RollCall } from "../wire/roll_call.ts";
import { link, sketch } from "./collectors/lattice.ts";
import { afterDeparture, afterWholeRound, type Departures, NO_DEPARTURES } from "./departures.ts";
import type { Exposure } from "./exposure.ts";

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
  #selected: readonly number[] = [];
  /** Whose connection had ended before the dialogues in progress began. */
  #cutOff: ReadonlySet<number> = new Set();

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

  endPause(user: number): void {
    this.departures.set(user, { ...this.departures.get(user)!, pause: 0 });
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
    const paused = this.paused(needed ?? []);
    const able = roll.remaining(wanted).filter((user) => registered.has(user));
    // Only finished rounds end a pause, so one that no round can finish under would never end.
    const wanting = needed ? 0 : MIN_USERS - able.filter((user) => !paused.includes(user)).length;
    const recalled = paused.filter((user) => able.includes(user))
      .sort((a, b) => this.departures.get(a)!.pause - this.departures.get(b)!.pause)
      .slice(0, Math.max(0, wanting));
    this.#sittingOut = paused.filter((user) => !recalled.includes(user));
    for (const user of this.#sittingOut) {
      const { count, pause, sketches = 0 } = this.departures.get(user)!;
      const wait = pause === 1 ? "this round" : `${pause} rounds`;
      const proofs = Math.max(count, sketches);
      leaveOut([user], "paused", `it left ${proofs} proofs unfinished, and is back after ${wait}`);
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
    this.#selected = roll.remaining(wanted);
    return [roll, [...this.#selected]];
  }

  /**
   * Takes in the cheats and departures of a round so far. Gives whether any is new. `cutOff` are the
   * users whose connections have ended by now.
   */
  note(roll: RollCall, cutOff: ReadonlySet<number> = new Set()): boolean {
    this.#exposure.strikeCheats(roll);
    if (!this.#bansCheats) return false;
    const isExcused = this.#isOutage(roll, cutOff);
    const fresh = [...roll.exits].filter(([user, exit]) =>
      exit.kind === "cheated"
        ? !this.banned.has(user)
        : exit.inProof && !isExcused && !this.#counted.has(exit)
    );
    for (const [user, exit] of fresh) {
      if (exit.kind === "cheated") this.banned.add(user);
      else {
        // All users get one projection, so an accomplice can pass it on; but not before it is sent.
        // Until the link, a sketch may be false: one of zeros passes any norm proof.
        const ofSketch = exit.inProof === link.name ||
          (exit.inProof === sketch.name && !this.#cutOff.has(user));
        const before = this.departures.get(user) ?? NO_DEPARTURES;
        this.#counted.add(exit);
        this.departures.set(user, afterDeparture(before, ofSketch));
      }
    }
    this.#cutOff = cutOff;
    return fresh.length > 0;
  }

  /** Gives whether there is a new cheat or departure. */
  afterSetup(users: readonly number[], roll: RollCall): boolean {
    for (const user of users) this.#failedSetup.delete(user);
    for (const [user, exit] of roll.exits) this.#failedSetup.set(user, exit);
    return this.note(roll);
  }

  /** Only a round that has `finished` shortens a pause, or earns forgiveness. */
  afterRound(roll: RollCall, finished: boolean, cutOff?: ReadonlySet<number>): void {
    for (const user of finished ? this.#sittingOut : []) {
      const before = this.departures.get(user)!;
      this.departures.set(user, { ...before, pause: before.pause - 1 });
    }
    for (const user of finished ? roll.remaining(this.#selected) : []) {
      const before = this.departures.get(user);
      if (before) this.departures.set(user, afterWholeRound(before));
    }
    this.note(roll, finished ? undefined : cutOff);
    this.#cutOff = new Set();
    // A cheat of Setup is a culprit of one round's report, not of all.
    for (const [user, exit] of this.#failedSetup) {
      if (exit.kind === "cheated") this.#failedSetup.set(user, { ...exit, kind: "left out" });
    }
  }

  /**
   * Whether so many are gone, as after a stall of the server, that the round would have failed even
   * if every cheat had stayed. Cheats alone cannot bring that about, unless they can cut others'
   * lines. A user who is `cutOff` is gone even if it has not been asked since.
   */
  #isOutage(roll: RollCall, cutOff: ReadonlySet<number>): boolean {
    const { length } = this.#selected;
    const gone =
      this.#selected.filter((user) =>
        roll.exits.has(user) ? roll.exits.get(user)!.kind === "dropped" : cutOff.has(user)
      ).length;
    return length - gone + Math.max(1, mostCorrupt(length)) < quorumOf(length);
  }
}
