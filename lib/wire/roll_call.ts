import { abort, type RefusalCode } from "../errors.ts";
import type { Dialogue } from "./dialogue.ts";
import type { Wait } from "./waiting.ts";

/** The steps of the protocol, in order. */
export const STEPS = ["Setup", "Init", "CompE", "PoKE", "PoKM", "WAgg"] as const;

/** A step of the protocol, by the paper's name for it. */
export type Step = "Setup" | "Init" | "CompE" | "PoKE" | "PoKM" | "WAgg";

/**
 * Why a user is out, in a word. One who refused gives a `RefusalCode`. One who is left out is
 * `banned` for cheating, `paused` for leaving proofs, has had `no-setup`, or is not on the right
 * side of a `repeat` of a sum that was being unmasked.
 */
export type ExitCode = "silent" | RefusalCode | "banned" | "paused" | "no-setup" | "repeat";

/** Why a user is out. Only `cheated` is an accusation: the server holds the proof of it. */
export interface Exit {
  readonly kind: "dropped" | "refused" | "left out" | "cheated";
  readonly code: ExitCode;
  readonly reason: string;
  /** The dialogue that it left, if that was after a `telling` request. */
  readonly inProof?: string;
}

/**
 * How a dialogue ended: with the server's result, or with the reason why the user is out.
 * @internal
 */
export type Outcome<Output = unknown> = { readonly output: Output } | { readonly exit: Exit };

/** One dialogue to hold with each of several users; or, with none, the start of a step. */
export interface Batch {
  readonly step: Step;
  readonly dialogue: string;
  readonly users: readonly number[];
  /** Called when a user's turn comes, so that large inputs do not all exist at once. */
  readonly inputOf: (user: number) => unknown;
}

/** The server's side of a step. It yields batches, and is given their outcomes. It may wait too. */
export type Directing<Result> = Generator<Batch | Wait, Result, readonly Outcome[]>;

/** The server's record, during one round, of who is out and why. */
export class RollCall {
  readonly exits: Map<number, Exit & { readonly step: Step }>;
  #step: Step = "Setup";

  /** Starts from a copy of `exits`. */
  constructor(exits?: RollCall["exits"]) {
    this.exits = new Map(exits);
  }

  *enter(step: Step): Directing<void> {
    this.#step = step;
    yield { step, dialogue: "", users: [], inputOf: () => undefined };
  }

  /** Holds `dialogue` with each of `users` who is not out. Gives the outputs of those who finish. */
  *withEach<Input, Output>(
    dialogue: Dialogue<Input, Output, never, object>,
    candidates: Iterable<number>,
    inputOf: (user: number) => Input,
  ): Directing<Map<number, Output>> {
    const users = this.remaining(candidates);
    const outcomes = yield { step: this.#step, dialogue: dialogue.name, users, inputOf };
    const outputs = new Map<number, Output>();
    outcomes.forEach((outcome, i) => {
      if ("exit" in outcome) this.remove(users[i], outcome.exit);
      else outputs.set(users[i], outcome.output as Output);
    });
    return outputs;
  }

  remaining(users: Iterable<number>): number[] {
    return [...users].filter((user) => !this.exits.has(user));
  }

  /** The first reason stands, unless the user is later caught cheating. */
  remove(user: number, exit: Exit): void {
    const earlier = this.exits.get(user);
    if (!earlier || (exit.kind === "cheated" && earlier.kind !== "cheated")) {
      this.exits.set(user, { ...exit, step: this.#step });
    }
  }

  /** Names a cheat, against whom the server holds the proof. */
  blame(user: number, reason: string): void {
    this.remove(user, { kind: "cheated", code: "violation", reason });
  }

  cheated(user: number): boolean {
    return this.exits.get(user)?.kind === "cheated";
  }

  /** Aborts the round unless there are `needed` users in `present`. */
  require(present: { readonly size: number }, needed: number): void {
    if (present.size >= needed) return;
    abort(
      "too-few-users",
      `only ${present.size} users are left in ${this.#step}, below the threshold of ${needed}`,
    );
  }
}

/** The round must start again, with fresh keys. At least one more user is out, so this ends. */
export class Restart extends Error {
  override readonly name: string = "Restart";
}

export function* withRestarts<Result>(attempt: () => Directing<Result>): Directing<Result> {
  for (;;) {
    try {
      return yield* attempt();
    } catch (error) {
      if (!(error instanceof Restart)) throw error;
    }
  }
}
