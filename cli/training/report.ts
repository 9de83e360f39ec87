import { ensureWritable, writeFileAtomic } from "../../lib/data/files.ts";
import { parametersIn } from "../../lib/data/schema.ts";
import { describeLabels } from "../../lib/data/table/labels.ts";
import { counted, quote } from "../../lib/data/table/messages.ts";
import { InputError } from "../../lib/errors.ts";
import type { Costs } from "../../lib/federation/meter.ts";
import type { Model } from "../../lib/learning/dataset.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { type RoundResult, type RoundSummary, summaryOf } from "../../lib/protocol/report.ts";
import { sentForm, type Settings } from "../../lib/protocol/settings.ts";
import { dominantUser, lopsidedClasses, smallRound } from "../../lib/weighting/entropy/cautions.ts";
import { type RoundRecord, type Training, trainingPage } from "../../lib/report/training/mod.ts";
import { alignColumns, notify, print, printable } from "../support/mod.ts";
import { Cautions } from "./cautions.ts";
import { describeLearner } from "./learner.ts";
import { isOutside, layoutOf, saveResult } from "./results.ts";
import type { ServerData } from "./samples.ts";
import { risingLoss, scoresOf } from "./scores.ts";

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

interface OutputFlags {
  readonly json: boolean;
  readonly out?: string;
  readonly report?: string;
}

/** The page is 10 MB, so short rounds do not each renew it. */
const PAGE_INTERVAL_MS = 10_000;

/** Prints rounds as they finish, keeps the model file and the page up to date, and ends with the JSON. */
export class TrainingReport {
  readonly cautions: Cautions;
  readonly #server: ServerData;
  readonly #settings: Settings;
  readonly #flags: OutputFlags;
  readonly #rounds: RoundRecord[];
  readonly #description: string[] = [];
  readonly #losses: number[] = [];
  #hasRisen = false;
  #pageDue = performance.now() + PAGE_INTERVAL_MS;

  /** `earlier` are the rounds of a resumed run: in the JSON and the page, but not printed again. */
  constructor(
    server: ServerData,
    settings: Settings,
    flags: OutputFlags,
    earlier: readonly (RoundSummary & { readonly costs?: Costs })[] = [],
  ) {
    this.cautions = new Cautions(settings);
    this.#server = server;
    this.#settings = settings;
    this.#flags = flags;
    this.#rounds = earlier.map(({ users, model, costs = null }) => (
      { users, model, metrics: this.#scoresOf(model)?.metrics ?? null, costs }
    ));
  }

  /** The rounds so far, as the JSON holds them. */
  get rounds(): readonly RoundRecord[] {
    return this.#rounds;
  }

  /** Says what is about to run. */
  begin(users: number): void {
    const { measure, protocol, keyBits, learningRate } = sentForm(this.#settings);
    const { schema, benchmark, scoring } = this.#server;
    const { features, label, labels, learner } = schema;
    const [size, terms] = [
      counted(parametersIn(schema), "parameter"),
      `${protocol} protocol, ${keyBits}-bit keys, weights by ${measure}`,
    ];
    if (isOutside(schema)) {
      return this.#describe(`Each party's trainer trains ${size}: ${users} users, ${terms}.`);
    }
    this.#describe(
      `Predicting ${quote(label)} from ${counted(features.length, "feature")}: ${users} users, ` +
        `${counted(benchmark.rows.length, "benchmark row")}, ${terms}.`,
    );
    if (learner) this.#describe(`The model is ${describeLearner(learner)}, with ${size}.`);
    if (labels !== undefined) this.#describe(`In ${quote(label)}, ${describeLabels(labels)}.`);
    if (!learner && learningRate !== DEFAULT_LEARNING.learningRate) {
      this.#describe(`The learning rate is ${learningRate}.`);
    }
    this.#describe(
      `Scores are on the ${counted(scoring.data.rows.length, "row")} of ${scoring.description}.`,
    );
    this.cautions.check(lopsidedClasses, benchmark, "the benchmark");
    this.cautions.check(smallRound, users);
  }

  /** Reports a finished round, and saves its model. */
  async add(round: RoundResult & { readonly costs: Costs }): Promise<void> {
    const { users, model } = summaryOf(round);
    const scores = this.#scoresOf(model);
    this.#rounds.push({ users, model, metrics: scores?.metrics ?? null, costs: round.costs });
    const heading = printable(`Round ${this.#rounds.length}${scores ? `: ${scores.line}` : ""}`);
    if (this.#flags.json) notify(heading);
    else print(`\n${[heading, ...userTable(users)].join("\n  ")}`);
    if (scores) this.#watchLoss(scores.loss);
    this.cautions.check(dominantUser, users);
    this.cautions.check(smallRound, round.sets.U6.length);
    await this.#save();
    if (performance.now() < this.#pageDue) return;
    // A page that cannot be written must not end the run. `finish` reports it.
    await this.#savePage({ unfinished: true }).catch(() => {});
    this.#pageDue = performance.now() + PAGE_INTERVAL_MS;
  }

  /** Ends the output. Call it after a `failure` too: the finished rounds still stand. */
  async finish(failure?: string): Promise<void> {
    const { json, out, report } = this.#flags;
    if (json) {
      print(printable(JSON.stringify({ ...layoutOf(this.#server.schema), rounds: this.#rounds })));
    }
    const saved = out !== undefined && this.#rounds.length > 0;
    if (saved) await this.#save();
    if (!json && (saved || report !== undefined)) print("");
    if (saved) this.#say(`Saved the model of round ${this.#rounds.length} to ${out}.`);
    await this.#savePage({ failure });
    if (report !== undefined) this.#say(`Saved the report to ${report}.`);
  }

  #scoresOf(model: Model): ReturnType<typeof scoresOf> | undefined {
    const { schema, scoring } = this.#server;
    return isOutside(schema) ? undefined : scoresOf(model, scoring.data, schema);
  }

  async #savePage(state: Pick<Training, "failure" | "unfinished">): Promise<void> {
    if (this.#flags.report === undefined) return;
    const training = { description: this.#description, rounds: this.#rounds, ...state };
    await writeFileAtomic(this.#flags.report, await trainingPage(training));
  }

  #watchLoss(loss: number): void {
    this.#losses.push(loss);
    const warning = !this.#hasRisen && risingLoss(this.#losses, this.#settings.learningRate);
    if (!warning) return;
    this.#hasRisen = true;
    notify(`warning: ${warning}`);
  }

  async #save(): Promise<void> {
    if (this.#flags.out === undefined) return;
    await saveResult(this.#flags.out, this.#server.schema, this.#rounds.at(-1)!.model);
  }

  #describe(sentence: string): void {
    this.#description.push(sentence);
    this.#say(sentence);
  }

  /** With `--json`, stdout is the JSON's alone. */
  #say(line: string): void {
    (this.#flags.json ? notify : print)(printable(line));
  }
}

function userTable(users: RoundSummary["users"]): string[] {
  const score = users.some(({ level }) => level !== null) ? "level" : "entropy";
  return alignColumns([
    ["user", "samples", score, "weight", "status"],
    ...users.map(({ name, samples, entropy, level, weight, status }) => [
      name,
      String(samples),
      level?.toString() ?? entropy?.toFixed(4) ?? "-",
      weight > 0 && weight < 1e-4 ? weight.toExponential(0) : weight.toFixed(4),
      status,
    ]),
  ], "lrrrl");
}
