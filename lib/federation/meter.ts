import type { Step } from "../wire/roll_call.ts";

/** What one step cost. Time is a party's own CPU time; bytes are encoded messages, both ways. */
export interface StepCost {
  /** The mean over the users who took part. 0 where they run in other processes. */
  readonly userMs: number;
  /** The mean over the users who took part. */
  readonly userBytes: number;
  /** The server's total over all users, whichever threads did the work. */
  readonly serverMs: number;
  /** The server's total over all users. */
  readonly serverBytes: number;
}

/** The cost of each step that ran. */
export type Costs = Partial<Record<Step, StepCost>>;

/** What one dialogue with one user cost. */
export interface Usage {
  userMs: number;
  serverMs: number;
  bytes: number;
  replies: number;
}

interface Tally {
  userMs: number;
  serverMs: number;
  bytes: number;
  readonly repliesOf: Map<number, number>;
}

export class Meter {
  readonly #tallies: Map<Step, Tally>;

  /** Starts from a copy of `earlier`, if given. */
  constructor(earlier?: Meter) {
    this.#tallies = earlier ? structuredClone(earlier.#tallies) : new Map();
  }

  record(step: Step, user: number, usage: Usage): void {
    const tally = this.#tally(step);
    tally.userMs += usage.userMs;
    tally.serverMs += usage.serverMs;
    tally.bytes += usage.bytes;
    tally.repliesOf.set(user, this.replies(step, user) + usage.replies);
  }

  /** For the server's work that concerns no one user. */
  chargeServer(step: Step, ms: number): void {
    this.#tally(step).serverMs += ms;
  }

  replies(step: Step, user: number): number {
    return this.#tallies.get(step)?.repliesOf.get(user) ?? 0;
  }

  get costs(): Costs {
    const costs: Costs = {};
    for (const [step, { userMs, serverMs, bytes, repliesOf: { size } }] of this.#tallies) {
      if (size === 0) continue;
      costs[step] = {
        userMs: userMs / size,
        userBytes: bytes / size,
        serverMs,
        serverBytes: bytes,
      };
    }
    return costs;
  }

  #tally(step: Step): Tally {
    return this.#tallies.getOrInsertComputed(
      step,
      () => ({ userMs: 0, serverMs: 0, bytes: 0, repliesOf: new Map() }),
    );
  }
}
