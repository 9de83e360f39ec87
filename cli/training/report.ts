import { ensureWritable } from "../../lib/data/files.ts";
import { saveModel } from "../../lib/data/model_file.ts";
import { counted, quote } from "../../lib/data/table/messages.ts";
import { InputError } from "../../lib/errors.ts";
import type { Model } from "../../lib/learning/dataset.ts";
import { evaluate } from "../../lib/learning/metrics.ts";
import { alignColumns, notify, print, printable } from "../support/mod.ts";
import type { ServerData } from "./samples.ts";

/** One entry of `rounds` in the JSON output. */
export interface RoundSummary {
  readonly users: readonly {
    readonly name: string;
    readonly samples: number;
    readonly entropy: number | null;
    readonly weight: number;
    readonly status: string;
  }[];
  readonly model: Model;
}

/** Refuses, before any work, an `--out` that cannot be written or would replace an input. */
export async function checkOutput(
  out: string | undefined,
  inputs: readonly (string | undefined)[],
): Promise<void> {
  if (out === undefined) return;
  const real = (path = ""): Promise<string | undefined> =>
    Deno.realPath(path).catch(() => undefined);
  const target = await real(out);
  if (target !== undefined && (await Promise.all(inputs.map(real))).includes(target)) {
    throw new InputError(`--out ${out} would overwrite an input; choose another file`);
  }
  await ensureWritable(out);
}

/** Prints rounds as they finish, keeps the model file up to date, and ends with the JSON. */
export class TrainingReport {
  readonly #server: ServerData;
  readonly #flags: { readonly json: boolean; readonly out?: string };
  readonly #rounds: RoundSummary[];

  /** `earlier` are the rounds of a resumed run: part of the JSON, but not printed again. */
  constructor(
    server: ServerData,
    flags: { readonly json: boolean; readonly out?: string },
    earlier: readonly RoundSummary[] = [],
  ) {
    this.#server = server;
    this.#flags = flags;
    this.#rounds = [...earlier];
  }

  /** The rounds so far, as the JSON holds them. */
  get rounds(): readonly RoundSummary[] {
    return this.#rounds;
  }

  /** Says what is about to run. */
  begin(users: number, { protocol, keyBits }: { protocol: string; keyBits: number }): void {
    const { schema: { features, label }, benchmark, scoring } = this.#server;
    this.#say(
      `Predicting ${quote(label)} from ${counted(features.length, "feature")}: ${users} users, ` +
        `${
          counted(benchmark.rows.length, "benchmark row")
        }, ${protocol} protocol, ${keyBits}-bit keys.`,
    );
    this.#say(
      `Scores are on the ${counted(scoring.data.rows.length, "row")} of ${scoring.description}.`,
    );
  }

  /** Reports a finished round, and saves its model. */
  async add({ users, model }: RoundSummary): Promise<void> {
    this.#rounds.push({
      users: users.map(({ name, samples, entropy, weight, status }) => ({
        name,
        samples,
        entropy,
        weight,
        status,
      })),
      model,
    });
    const { accuracy, auc, loss } = evaluate(model, this.#server.scoring.data);
    const heading = `Round ${this.#rounds.length}: accuracy ${accuracy.toFixed(4)}, ` +
      `AUC ${auc?.toFixed(4) ?? "undefined (one class)"}, loss ${loss.toFixed(4)}`;
    if (this.#flags.json) notify(heading);
    else print(`\n${[heading, ...userTable(users)].join("\n  ")}`);
    await this.#save();
  }

  /** Ends the output. Call it after a failed round too: the finished rounds still stand. */
  async finish(): Promise<void> {
    const { json, out } = this.#flags;
    if (json) {
      print(JSON.stringify({ features: this.#server.schema.features, rounds: this.#rounds }));
    }
    if (out === undefined || this.#rounds.length === 0) return;
    await this.#save();
    if (!json) print("");
    this.#say(`Saved the model of round ${this.#rounds.length} to ${out}.`);
  }

  async #save(): Promise<void> {
    if (this.#flags.out === undefined) return;
    await saveModel(this.#flags.out, { ...this.#server.schema, model: this.#rounds.at(-1)!.model });
  }

  /** With `--json`, stdout is the JSON's alone. */
  #say(line: string): void {
    (this.#flags.json ? notify : print)(printable(line));
  }
}

function userTable(users: RoundSummary["users"]): string[] {
  return alignColumns([
    ["user", "samples", "entropy", "weight", "status"],
    ...users.map(({ name, samples, entropy, weight, status }) => [
      name,
      String(samples),
      entropy?.toFixed(4) ?? "-",
      weight > 0 && weight < 1e-4 ? weight.toExponential(0) : weight.toFixed(4),
      status,
    ]),
  ], "lrrrl");
}
