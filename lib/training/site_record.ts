/**
 * What a joining user keeps of a run for itself. While it is connected it only takes notes: its
 * held-out rows are read, scored and compared afterwards, so that nothing about them can change what
 * is sent, or when.
 *
 * @module
 */
import { readFileWithin } from "../data/files.ts";
import { keepsAll } from "../data/history.ts";
import type { Schema } from "../data/schema.ts";
import { parseGrid } from "../data/table/grid.ts";
import { LIMITS, type TableSource } from "../data/table/mod.ts";
import { InputError } from "../errors.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import { type Scores, type SitePage, WEIGHTS_CAVEAT } from "../report/training/mod.ts";
import type { Log } from "./advice.ts";
import type { Recipe } from "./alone.ts";
import { compare, curvesOf } from "./comparison.ts";
import { loadSamples, nameOf, tableOptions, USER_OPTIONS } from "./samples.ts";
import type { TrainerCall } from "./trainer.ts";

type HeldOut = (schema: Schema) => Promise<Dataset>;

/** Refuses now a file that is absent or no table. Its cells need the server's schema. */
export async function openHeldOut(
  options: { readonly test?: TableSource; readonly data?: TableSource; readonly missing?: string },
  log: Log,
): Promise<HeldOut | undefined> {
  const { test, missing = "mean" } = options;
  if (test === undefined) return undefined;
  const name = nameOf(test);
  if (test === options.data) {
    throw new InputError(`--test must be held out, but this user trains on ${name}`);
  }
  const bytes = typeof test === "string" ? await readFileWithin(test, LIMITS.bytes) : test.bytes;
  // By then the run is over, so a gap is filled unless the user says otherwise.
  const reading = tableOptions({ ...options, missing }, USER_OPTIONS, log);
  await parseGrid(bytes, name, { names: [], categories: [] }, { ...reading, onNotice: undefined });
  return (schema) => loadSamples({ name, bytes }, schema, reading);
}

interface Notes {
  start?: Model;
  weight?: string;
  trainer?: Scores;
}

export class SiteRecord {
  readonly #notes = new Map<number, Notes>();
  #current: Notes = {};
  #hasWeight = false;
  #trainerMs = 0;

  constructor(private readonly log: Log) {}

  /** A repeated round keeps its notes, as it is not trained again. */
  enter(round: number): void {
    this.#current = this.#notes.getOrInsert(round, {});
  }

  startedFrom(model: Model): void {
    this.#current.start = keepsAll(model, this.#notes.size) ? model : undefined;
  }

  weigh(weight: string): void {
    if (!this.#hasWeight) this.log(WEIGHTS_CAVEAT);
    [this.#current.weight, this.#hasWeight] = [weight, true];
  }

  trained({ ms, metrics }: TrainerCall): void {
    this.#current.trainer = metrics;
    this.#trainerMs += ms;
  }

  /** The trainer's time since this was last asked, in whole milliseconds. */
  takeTrainerMs(): number {
    const ms = Math.round(this.#trainerMs);
    this.#trainerMs = 0;
    return ms;
  }

  /** What this user noted of each finished round. */
  rounds(count: number): SitePage["rounds"] {
    return Array.from({ length: count }, (_, i) => {
      const { weight, trainer } = this.#notes.get(i + 1) ?? {};
      return { weight, trainer };
    });
  }

  /** Trains alone, and scores that model and every round's on the held-out rows. */
  judge(
    party: { readonly name: string; readonly data: Dataset; readonly test: Dataset },
    run: {
      readonly schema: Schema;
      readonly recipe: Recipe;
      readonly rounds: number;
      readonly model: Model;
    },
  ): Required<Pick<SitePage, "comparison" | "curves">> {
    // A round's model is seen as the start of the next, unless this user missed that or it was large.
    const earlier = Array.from({ length: run.rounds - 1 }, (_, i) => this.#notes.get(i + 2)?.start);
    const { comparison, alone } = compare(party, party.test, {
      ...run,
      models: [...earlier, run.model],
    });
    const models = { "Shared model": run.model, "This site alone": alone };
    return { comparison, curves: curvesOf(models, party.test, run.recipe) };
  }
}
