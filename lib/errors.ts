/**
 * Every way in which something can fail. A message is for people, and may be reworded. A program
 * goes by the class and its `code`.
 *
 * @module
 */

/** Settings, data or arguments that cannot be used. The message names the cause and the remedy. */
export class InputError extends Error {
  /** The class name, kept so that the error is recognised after crossing a thread. */
  override readonly name: string = "InputError";
  /** Always `input`. */
  readonly code = "input";
}

/** The other party sent something that no honest party sends. */
export class Violation extends Error {
  override readonly name: string = "Violation";
  readonly code = "violation";
}

/** Rejects the other party's message, for `reason`, unless `condition` holds. */
export function demand(condition: unknown, reason: string): asserts condition {
  if (!condition) throw new Violation(reason);
}

/** A user is gone or silent, or sent bytes that are no message. Nobody is blamed for it. */
export class Dropout extends Error {
  override readonly name: string = "Dropout";
  readonly code = "silent";
}

/**
 * Why a user will not go on:
 *
 * - `terms`: it does not accept what the server proposes.
 * - `attempts`: it has taken part in as many attempts as it allows.
 * - `budget`: its privacy budget is spent.
 * - `input`: its data does not suit the run.
 * - `changed`: the round repeats a sum that was being unmasked, and its data has changed since.
 * - `training`: its training failed or diverged.
 * - `bounds`: an honest value of its own is outside the run's bounds.
 * - `violation`: the server sent what no honest server sends.
 * - `false-statement`: it was asked to prove what is not so.
 * - `edition`: it runs a release that lacks something that the run needs.
 * - `unstated`: it gave no code.
 *
 * A user of a later release may give others.
 */
export type RefusalCode =
  | "terms"
  | "attempts"
  | "budget"
  | "input"
  | "changed"
  | "training"
  | "bounds"
  | "violation"
  | "false-statement"
  | "edition"
  | "unstated";

/** An honest refusal to go on. The server is told of it, so it holds no private value. */
export class Refusal extends Error {
  override readonly name: string = "Refusal";

  constructor(readonly code: RefusalCode, message: string) {
    super(message);
  }
}

/**
 * Why a round could not finish:
 *
 * - `too-few-users`: too few came, or stayed.
 * - `exposure`: it repeats a sum that was being unmasked, and lacks some of that sum's users.
 * - `training`: the server's own training failed.
 * - `spoiled`: the sum is wrong, and nobody could be named for it.
 */
export type AbortCode = "too-few-users" | "exposure" | "training" | "spoiled";

/** A round could not finish. The global model is as it was before. */
export class Abort extends Error {
  /** The class name. */
  override readonly name: string = "Abort";
  /** The users caught cheating in this round, if any. */
  readonly culprits: readonly string[];
  /** The kind of cause. */
  readonly code: AbortCode;

  /** `message` gives the reason. */
  constructor(message: string, culprits: readonly string[] = [], code: AbortCode = "spoiled") {
    super(message);
    this.culprits = culprits;
    this.code = code;
  }
}

/** Ends the round in progress. */
export function abort(code: AbortCode, reason: string): never {
  throw new Abort(reason, [], code);
}

/**
 * Why a run ended early. Beside a round's {@link AbortCode} and a user's own {@link RefusalCode}:
 *
 * - `not-admitted`: the server turned this user away.
 * - `unreachable`: the other side did not come, or did not come back.
 * - `server-stopped`: the server gave up, after telling its users.
 * - `mismatch`: an encrypted round differs from the same round in plaintext.
 */
export type RunCode =
  | AbortCode
  | RefusalCode
  | "not-admitted"
  | "unreachable"
  | "server-stopped"
  | "mismatch";

/** A run ended before its last round. The rounds that did finish stand. */
export class RunError extends Error {
  /** The class name. */
  override readonly name: string = "RunError";
  /** The kind of cause. */
  readonly code: RunCode;

  /** `message` gives the reason and, where there is one, the remedy. */
  constructor(code: RunCode, message: string) {
    super(message);
    this.code = code;
  }
}
