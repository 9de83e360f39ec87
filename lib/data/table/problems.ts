import { InputError } from "../../errors.ts";

/** Several things are wrong with the input. The message has a line for each. */
export class InputErrors extends InputError {
  /** What is wrong, one problem each. */
  readonly problems: readonly string[];

  /** Joins `problems` into the message. */
  constructor(problems: readonly string[]) {
    super(problems.join("\n"));
    this.problems = problems;
  }
}

/** Gathers what is wrong, so that one run can report all of it. */
export class Problems {
  readonly #found = new Set<string>();

  add(problem: string): void {
    this.#found.add(problem);
  }

  /** Throws all that was found, if anything was. */
  check(): void {
    if (this.#found.size > 0) this.stop();
  }

  /** For a problem past which nothing can be read. */
  stop(...last: string[]): never {
    throw new InputErrors([...this.#found, ...last]);
  }

  /** The result of `work`, or undefined once its complaints about the input are noted. */
  async attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const problems = error instanceof InputErrors ? error.problems : [error.message];
      problems.forEach((problem) => this.add(problem));
    }
  }
}
