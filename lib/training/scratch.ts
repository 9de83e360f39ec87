import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ifKilled } from "./program.ts";

/** A trainer may still be writing when this process dies, so a failed removal is tried again. */
const REMOVE = 'rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }';

/** The temporary files of a run's trainers, which no other account can read. Made at first use. */
export class Scratch implements Disposable {
  #root: string | undefined;
  #guard: Disposable | undefined;
  #parties = 0;
  readonly #remove = (): void => this[Symbol.dispose]();

  /** Gives one more party's place: a function that makes a folder of that party's, if need be. */
  forParty(): (name: string) => string {
    const party = String(this.#parties++);
    return (name) => {
      try {
        const path = join(this.#open(), party, name);
        Deno.mkdirSync(path, { recursive: true, mode: 0o700 });
        return path;
      } catch (error) {
        throw cannotWrite(error);
      }
    };
  }

  #open(): string {
    // In a long run, the system may have tidied it away.
    if (this.#root !== undefined && existsSync(this.#root)) return this.#root;
    this.#remove();
    this.#root = Deno.makeTempDirSync({ prefix: "trainer-" });
    this.#guard = ifKilled(REMOVE, this.#root);
    addEventListener("unload", this.#remove);
    return this.#root;
  }

  [Symbol.dispose](): void {
    if (this.#root !== undefined) discard(this.#root);
    this.#guard?.[Symbol.dispose]();
    removeEventListener("unload", this.#remove);
    this.#root = this.#guard = undefined;
  }
}

/** To fail at tidying must not cost a round or a model. */
export function discard(folder: string): void {
  try {
    Deno.removeSync(folder, { recursive: true });
  } catch { /* It is gone already, or it stays. */ }
}

export function cannotWrite(error: unknown): Error {
  const cause = (error as Error).message.replace(/ \(os error.*/s, "").toLowerCase();
  return new Error(`cannot write in ${tmpdir()} (${cause}): make room there, or set TMPDIR`, {
    cause: error,
  });
}
