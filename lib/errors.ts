/** Settings, data or arguments that cannot be used. The message names the cause and the remedy. */
export class InputError extends Error {
  /** The class name, kept so that the error is recognised after crossing a thread. */
  override readonly name: string = "InputError";
}

/** The other party sent something that no honest party sends. */
export class Violation extends Error {
  override readonly name: string = "Violation";
}

/** Rejects the other party's message, for `reason`, unless `condition` holds. */
export function demand(condition: unknown, reason: string): asserts condition {
  if (!condition) throw new Violation(reason);
}

/** An honest refusal to go on, for a reason that is nobody's fault. It holds no private value. */
export class Refusal extends Error {
  override readonly name: string = "Refusal";
}

/** A round could not finish. The global model is as it was before. */
export class Abort extends Error {
  /** The class name. */
  override readonly name: string = "Abort";
  /** The users caught cheating in this round, if any. */
  readonly culprits: readonly string[];

  /** `message` gives the reason. */
  constructor(message: string, culprits: readonly string[] = []) {
    super(message);
    this.culprits = culprits;
  }
}
