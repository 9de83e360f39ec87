/**
 * What a user last put into a sum, kept beside its key. Two sums of one round show their difference,
 * so a user who comes back after a restart must send the same model again. The same rows give the same
 * model, so a digest will do; but a trainer may be random, and its model is kept whole.
 *
 * @module
 */
import { basename, dirname, join } from "node:path";
import * as v from "valibot";
import { digest } from "../crypto/hash.ts";
import { OWNER_ONLY } from "../data/files.ts";
import { modelOf, tryParseStored, writeStored } from "../data/stored_json.ts";
import { Refusal, RunError } from "../errors.ts";
import { Site } from "../learning/training.ts";
import type { Upload } from "../network/user.ts";
import type { Log } from "./advice.ts";

const HEAD = { format: "secure-weighted-aggregation upload", version: 1 } as const;
const Kept = v.object({
  version: v.literal(HEAD.version),
  start: v.string(),
  trained: v.string(),
  source: v.optional(v.string()),
  training: v.optional(v.object({ model: modelOf(v.number()), samples: v.number() })),
});

function digestOf(number: number, model: readonly number[]): string {
  return digest("upload", number, new Uint8Array(Float64Array.from(model).buffer)).toHex();
}

export class LastUpload {
  readonly #path: string;
  #hasFailed = false;
  #repeatedRound: number | undefined;
  /** The file's digests, once this process has written them. */
  #sent: v.InferOutput<typeof Kept> | undefined;

  /** With a trainer, `source` names the server and the data. Its model goes again to no other pair. */
  constructor(
    keyFile: string,
    private readonly source: string | undefined,
    private readonly log: Log,
  ) {
    this.#path = join(dirname(keyFile), `${basename(keyFile, ".key")}.upload.json`);
  }

  /** The server says that this round repeats a sum that it had begun to unmask, or that none does. */
  expectRepeat(round: number | undefined): void {
    this.#repeatedRound = round;
  }

  /** A site that answers such a round with what its trainer gave the first time. */
  guard(site: Site): Site {
    if (!this.source) return site;
    return new Site(async (start, course) => {
      const last = course.round === this.#repeatedRound ? await this.#read() : undefined;
      if (
        !last?.training || last.source !== this.source ||
        last.start !== digestOf(course.round, start)
      ) {
        return await site.train(start, course);
      }
      this.log(`round ${course.round} repeats a sum, so this user sends its earlier model again`);
      return last.training;
    });
  }

  async #read(): Promise<v.InferOutput<typeof Kept> | undefined> {
    const json = await Deno.readFile(this.#path).then(tryParseStored, () => {});
    const { success, output } = v.safeParse(Kept, json);
    return success ? output : undefined;
  }

  /** Throws a `Refusal` where the harm is certain, and otherwise warns. */
  async vet({ round, start, training }: Upload): Promise<void> {
    const [{ model, samples }, isRepeat] = [training, round === this.#repeatedRound];
    const now = { ...HEAD, start: digestOf(round, start), trained: digestOf(samples, model) };
    const last = this.#sent ?? await this.#read();
    if (last?.start === now.start) {
      if (last.trained === now.trained) return;
      if (isRepeat) {
        throw new Refusal(
          "changed",
          `round ${round} repeats a sum that was being unmasked, and this user's data has changed`,
        );
      }
      this.log(
        `warning: this user sent another model in an earlier attempt at round ${round}. ` +
          "If that sum was unmasked, the server can read the difference between the two",
      );
    }
    this.#sent = now;
    const kept = { ...now, ...this.source && { source: this.source, training } };
    await writeStored(this.#path, kept, { mode: OWNER_ONLY }).catch(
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
