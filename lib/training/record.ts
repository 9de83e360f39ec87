/**
 * What is kept of a run as it goes: each round's scores, the model file and the page.
 *
 * @module
 */
import type { CarrierName } from "../carrier/carrier.ts";
import { ensureWritable, writeFileAtomic } from "../data/files.ts";
import { addRound, type KeptModel, outlineOf } from "../data/history.ts";
import { npyPieces } from "../data/npy.ts";
import { parametersIn, type Schema } from "../data/schema.ts";
import { describeLabels } from "../data/table/labels.ts";
import { counted, quote } from "../data/table/messages.ts";
import { InputError } from "../errors.ts";
import type { RoundReport } from "../federation/federation.ts";
import { learnerOf } from "../learning/built_in.ts";
import type { Model } from "../learning/dataset.ts";
import type { SavedRound } from "../network/checkpoint.ts";
import type { Budget } from "../privacy/accountant.ts";
import { summaryOf } from "../protocol/report.ts";
import { MOST_PARAMETERS_BY_PAILLIER } from "../protocol/resolve.ts";
import { sentForm, type Settings } from "../protocol/settings.ts";
import {
  type Baselines,
  type RoundRecord,
  type RunPage,
  trainingPage,
  WEIGHTS_CAVEAT,
} from "../report/training/mod.ts";
import { dominantUser, lopsidedClasses, smallRound } from "../weighting/entropy/cautions.ts";
import type { Log } from "./advice.ts";
import { budgetInWords } from "./budget.ts";
import { baselinesOf, curvesOf } from "./comparison.ts";
import { DEFAULTS } from "./defaults.ts";
import { holdsEarlierModel } from "./earlier_model.ts";
import type { Tables } from "./inputs.ts";
import { describeLearner, isOutside } from "./learner.ts";
import { gapRule, saveModel } from "./model_file.ts";
import type { RunBeginning, RunOptions } from "./options.ts";
import type { RunPlan } from "./plan.ts";
import type { ServerData } from "./samples.ts";
import { risingLoss, scoresOf } from "./scores.ts";
import { TrainerCalls } from "./trainer_calls.ts";
import { warnOfAlikeLevels } from "./trainer_warnings.ts";

/** Refuses, before any work, an `out` that cannot be written or would replace a file among `inputs`. */
export async function checkOutput(
  out: string | undefined,
  inputs: readonly unknown[],
): Promise<void> {
  if (out === undefined) return;
  const real = (path: string): Promise<string | undefined> =>
    Deno.realPath(path).catch(() => undefined);
  const [target, paths] = [await real(out), inputs.filter((input) => typeof input === "string")];
  if (target !== undefined && (await Promise.all(paths.map(real))).includes(target)) {
    throw new InputError(`--out ${out} would overwrite an input; choose another file`);
  }
  await ensureWritable(out);
}

/** A trainer's model is a bare vector, and any other a model file. */
export function saveResult(
  path: string,
  schema: Schema,
  model: Model,
  reading: Pick<RunOptions, "missing" | "missingValues">,
): Promise<void> {
  return isOutside(schema)
    ? writeFileAtomic(path, npyPieces(model))
    : saveModel(path, { ...schema, ...gapRule(schema, reading), model });
}

/** Logs the warnings that concern the cross-entropy measure: under it alone, each kind once. */
export class Cautions {
  readonly #log: Log | undefined;
  readonly #shown = new Set<unknown>();

  constructor({ measure }: { readonly measure: unknown }, log: Log) {
    if (measure === "cross-entropy") this.#log = log;
  }

  check<Seen extends unknown[]>(
    caution: (...seen: Seen) => string | undefined,
    ...seen: Seen
  ): void {
    const warning = this.#log && !this.#shown.has(caution) && caution(...seen);
    if (!warning) return;
    this.#shown.add(caution);
    this.#log!(`warning: ${warning}. The measure gain is made for this.`);
  }
}

/** The page is 10 MB, so short rounds do not each renew it. */
const PAGE_INTERVAL_MS = 10_000;

/** Scores rounds as they finish, tells the caller, and keeps the model file and the page up to date. */
export class Recorder {
  readonly cautions: Cautions;
  readonly schema: Schema;
  readonly rounds: (RoundRecord & KeptModel)[];
  carrier: CarrierName = "paillier";
  readonly settings: Settings;
  converged?: boolean;
  /** The budget that every user has, if they do. */
  privacy?: Budget;
  /** The calls of this machine's trainers. */
  calls: TrainerCalls = new TrainerCalls();
  baselines?: Baselines;
  #benchmarkModel?: Model;
  #caveat: string | undefined = WEIGHTS_CAVEAT;
  readonly #losses: number[] = [];
  #users = 0;
  #hasRisen = false;
  /** Whether `out` may be replaced before the run has finished. A resumed run has to look first. */
  #ownsOut: boolean | undefined;
  #pageDue = performance.now() + PAGE_INTERVAL_MS;

  /** `earlier` are the rounds of a resumed run. They are kept, but the caller is not told again. */
  constructor(
    private readonly server: ServerData,
    private readonly plan: RunPlan,
    private readonly options: RunOptions,
    private readonly out: string | undefined,
    private readonly log: Log,
    earlier: readonly SavedRound[] = [],
  ) {
    this.settings = plan.settings;
    this.cautions = new Cautions(plan.settings, log);
    this.schema = server.schema;
    if (earlier.length === 0) this.#ownsOut = true;
    this.rounds = earlier.map(({ costs = null, metrics, ...round }) => {
      const scores = round.model && this.#scoresOf(round.model);
      return { ...round, metrics: scores?.metrics ?? metrics ?? null, costs };
    });
  }

  /** The rounds as the caller gets them. */
  get records(): RoundRecord[] {
    return this.rounds.map(({ outline: _, ...record }) => record);
  }

  get #description(): string[] {
    const { privacy, carrier, options: { trainer } } = this;
    // For a small model Paillier goes without saying.
    const isUsual = carrier === "paillier" &&
      parametersIn(this.schema) <= MOST_PARAMETERS_BY_PAILLIER;
    return [
      ...describeRun(this.server, this.plan, this.#users),
      ...isUsual ? [] : [`Updates travel by the ${carrier} carrier.`],
      ...privacy
        ? [
          `Each user spends a privacy budget of ${budgetInWords(privacy)}${
            trainer ? ", as its trainer reports" : ""
          }, and its number of samples is noisy.`,
        ]
        : [],
    ];
  }

  begin(users: number, more: Pick<RunBeginning, "estimateMs" | "checkpoint">): void {
    this.#users = users;
    this.options.onBegin?.({
      description: this.#description,
      rounds: this.plan.rounds,
      roundsDone: this.rounds.length,
      ...more,
    });
    const { benchmark } = this.server;
    if (benchmark) this.cautions.check(lopsidedClasses, benchmark, "the benchmark");
    this.cautions.check(smallRound, users);
  }

  async add(round: RoundReport): Promise<void> {
    const { users, model } = summaryOf(round);
    const scores = this.#scoresOf(model);
    const metrics = scores?.metrics ?? null;
    const { costs, trainers } = this.calls.settle(round.costs);
    addRound(this.rounds, { users, model, metrics, costs, ...trainers && { trainers } });
    const caveat = this.#caveat;
    this.#caveat = undefined;
    await this.options.onRound?.({ ...round, costs, metrics, scoreLine: scores?.line, caveat });
    // A tether has no rate to lower, and its first rounds overshoot by design.
    if (scores && !this.plan.regimen?.tethered) this.#watchLoss(scores.loss);
    if (isOutside(this.schema)) warnOfAlikeLevels(this.rounds, this.log);
    this.cautions.check(dominantUser, users);
    this.cautions.check(smallRound, round.sets.U6.length);
    await this.#saveModel();
    if (performance.now() < this.#pageDue) return;
    // A page that cannot be written must not end the run. `finish` reports it.
    await this.#savePage({ unfinished: true }).catch(() => {});
    this.#pageDue = performance.now() + PAGE_INTERVAL_MS;
  }

  /** After the last round, trains each party alone, if there are held-out rows to compare on. */
  compare(tables: Tables): void {
    const models = this.rounds.map(({ model }) => model);
    const found = baselinesOf(tables, {
      schema: this.schema,
      recipe: { ...this.settings, regimen: this.plan.regimen },
      models,
    });
    [this.baselines, this.#benchmarkModel] = [found?.baselines, found?.benchmarkModel];
    if (!found || !this.privacy) return;
    this.log(
      "notice: each user alone trains on its exact rows, so the budget does not cover those scores",
    );
  }

  /** Call it after a `failure` too: the finished rounds still stand. */
  async finish(failure?: string): Promise<void> {
    const saved: { out?: string; report?: string } = {};
    try {
      if (failure === undefined) this.#ownsOut = true;
      saved.out = await this.#saveModel();
      saved.report = await this.#savePage({ failure });
    } finally {
      const { schema, carrier, records: rounds, privacy, baselines, converged } = this;
      this.options.onEnd?.({
        schema,
        carrier,
        rounds,
        privacy,
        baselines,
        converged,
        failure,
        saved,
      });
    }
  }

  #scoresOf(model: Model): ReturnType<typeof scoresOf> {
    const { scoring } = this.server;
    return scoring && scoresOf(model, scoring.data, this.schema, learnerOf(this.settings));
  }

  #watchLoss(loss: number): void {
    this.#losses.push(loss);
    const warning = !this.#hasRisen && risingLoss(this.#losses, this.settings.learningRate);
    if (!warning) return;
    this.#hasRisen = true;
    this.log(`warning: ${warning}`);
  }

  async #saveModel(): Promise<string | undefined> {
    if (this.out === undefined || this.rounds.length === 0) return undefined;
    if (this.#ownsOut === undefined) {
      const passed = this.rounds.map(({ model, outline }) => outline ?? outlineOf(model!));
      this.#ownsOut = await holdsEarlierModel(this.out, passed);
      if (!this.#ownsOut) {
        this.log(
          `notice: ${this.out} may hold a later model, and stays until this run has finished`,
        );
      }
    }
    if (!this.#ownsOut) return undefined;
    await saveResult(this.out, this.schema, this.rounds.at(-1)!.model!, this.options);
    return this.out;
  }

  async #savePage(state: Pick<RunPage, "failure" | "unfinished">): Promise<string | undefined> {
    const { report } = this.options;
    if (report === undefined) return undefined;
    const { rounds, baselines, server: { scoring } } = this;
    const models = {
      "Shared model": rounds.at(-1)?.model,
      "Benchmark alone": this.#benchmarkModel,
    };
    const curves = scoring && curvesOf(models, scoring.data, this.settings);
    const page = { description: this.#description, rounds, baselines, curves, ...state };
    await writeFileAtomic(report, await trainingPage(page));
    return report;
  }
}

function describeRun(
  { schema, benchmark, scoring }: ServerData,
  { settings, regimen, rounds, stops }: RunPlan,
  users: number,
): string[] {
  const { measure, protocol, keyBits, learningRate } = sentForm(settings);
  const { features, label, labels, learner } = schema;
  const size = counted(parametersIn(schema), "parameter");
  const terms = `${protocol} protocol, ${keyBits}-bit keys, weights by ${measure}`;
  const length = stops ? [`The run stops once it has converged, or after ${rounds} rounds.`] : [];
  if (!benchmark || !scoring) {
    return [`Each party's trainer trains ${size}: ${users} users, ${terms}.`, ...length];
  }
  return [
    `Predicting ${quote(label)} from ${counted(features.length, "feature")}: ${users} users, ` +
    `${counted(benchmark.rows.length, "benchmark row")}, ${terms}.`,
    learner && `The model is ${describeLearner(learner)}, with ${size}.`,
    labels && `In ${quote(label)}, ${describeLabels(labels)}.`,
    regimen?.classWeights &&
    `The classes' rows count ${
      regimen.classWeights.join(" : ")
    }, so probabilities are those of equally common classes.`,
    ...length,
    !learner && !regimen?.tethered && learningRate !== DEFAULTS.logistic.learningRate &&
    `The learning rate is ${learningRate}.`,
    `Scores are on the ${counted(scoring.data.rows.length, "row")} of ${scoring.description}.`,
  ].filter((sentence) => typeof sentence === "string");
}
