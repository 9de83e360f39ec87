/**
 * A digest of what a user last put into a sum, kept beside its key. Two sums of one round show their
 * difference, so a user who comes back after a restart must send the same model again.
 *
 * @module
 */
import { basename, dirname, join } from "node:path";
import * as v from "valibot";
import { digest } from "../crypto/hash.ts";
import { OWNER_ONLY, writeFileAtomic } from "../data/files.ts";
import { Refusal, RunError } from "../errors.ts";
import type { Upload } from "../network/user.ts";
import type { Log } from "./advice.ts";

const HEAD = { format: "secure-weighted-aggregation upload", version: 1 } as const;
const Kept = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({ version: v.literal(HEAD.version), start: v.string(), trained: v.string() }),
);

function digestOf(number: number, model: readonly number[]): string {
  return digest("upload", number, new Uint8Array(Float64Array.from(model).buffer)).toHex();
}

export class LastUpload {
  readonly #path: string;
  #hasFailed = false;

  /** `canRepeat` is whether the same data always gives the same model, which a trainer need not. */
  constructor(keyFile: string, private readonly canRepeat: boolean, private readonly log: Log) {
    this.#path = join(dirname(keyFile), `${basename(keyFile, ".key")}.upload.json`);
  }

  /** Throws a `Refusal` where the harm is certain and the user can avoid it, and otherwise warns. */
  async vet({ round, start, training: { model, samples }, isRepeat }: Upload): Promise<void> {
    const now = { start: digestOf(round, start), trained: digestOf(samples, model) };
    const last = v.safeParse(Kept, await Deno.readTextFile(this.#path).catch(() => ""));
    if (last.success && last.output.start === now.start) {
      if (last.output.trained === now.trained) return;
      if (isRepeat && this.canRepeat) {
        throw new Refusal(
          "changed",
          `round ${round} repeats a sum that was being unmasked, and this user's data has changed`,
        );
      }
      this.log(
        `warning: this user sent another model in an earlier attempt at round ${round}. ` +
          (isRepeat ? "That sum was being unmasked, so" : "If that sum was unmasked,") +
          " the server can read the difference between the two",
      );
    }
    await writeFileAtomic(this.#path, JSON.stringify({ ...HEAD, ...now }), OWNER_ONLY).catch(
      ({ message }: Error) => {
        if (!this.#hasFailed) {
          this.log(`notice: a change of data within a round would go unnoticed: ${message}`);
        }
        this.#hasFailed = true;
      },
    );
  }

  /** Adds to this refusal what the user can do about it. */
  explain(error: unknown): unknown {
    if (!(error instanceof RunError && error.code === "changed")) return error;
    return new RunError(
      "changed",
      `${error.message}. The two sums would show that change. Join with the earlier data until the ` +
        `round has finished, or remove ${this.#path} to accept it`,
    );
  }

  /** A finished run repeats nothing. */
  async forget(): Promise<void> {
    await Deno.remove(this.#path).catch(() => {});
  }
}
