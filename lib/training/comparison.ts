/**
 * Whether joining helped: the shared model beside one that a party trains alone, on held-out rows.
 * It is worked out after the last round, where the rows are, and none of it is sent.
 *
 * @module
 */
import type { Schema } from "../data/schema.ts";
import { counted } from "../data/table/messages.ts";
import { rowLosses } from "../learning/assessment.ts";
import { learnerOf } from "../learning/built_in.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import { calibrationOf, rocOf } from "../learning/metrics.ts";
import { mean, sum } from "../learning/vectors.ts";
import type { Baselines, Comparison, Curves } from "../report/training/mod.ts";
import { type Recipe, trainAlone } from "./alone.ts";
import type { Tables } from "./inputs.ts";
import { scoresOf } from "./scores.ts";

/** With fewer rows, or fewer outside the commonest class, a mean's interval cannot be trusted. */
const [LEAST_ROWS, LEAST_OF_OTHER_CLASSES] = [20, 5];

/** A run that has ended. */
export interface FinishedRun {
  readonly schema: Schema;
  readonly recipe: Recipe;
  /** The global model after each round, where it is known. The last always is. */
  readonly models: readonly (Model | undefined)[];
}

/** The rows that a party trains on, and its own held-out rows if it has any. */
interface Party {
  readonly name: string;
  readonly data: Dataset;
  readonly test?: Dataset;
}

/** Why these labels can show no difference, if so. */
function tooFew({ labels }: Dataset, hasClasses: boolean): string | undefined {
  if (labels.length < LEAST_ROWS) return `it takes at least ${LEAST_ROWS} held-out rows`;
  if (!hasClasses) return undefined;
  const sizes = [...Map.groupBy(labels, (label) => label).values()].map(({ length }) => length);
  const others = labels.length - Math.max(...sizes);
  return others >= LEAST_OF_OTHER_CLASSES ? undefined : `the held-out rows have ${others} ` +
    `outside their commonest class, and it takes at least ${LEAST_OF_OTHER_CLASSES}`;
}

/** Student's 95% interval for the mean. The quantile's series is within 0.001 from 20 values on. */
function intervalOf(values: readonly number[]): [low: number, high: number] {
  const [centre, freedom] = [mean(values), values.length - 1];
  const variance = sum(values.map((value) => (value - centre) ** 2)) / freedom;
  const margin = (1.96 + 2.372 / freedom + 2.823 / freedom ** 2) *
    Math.sqrt(variance / values.length);
  return [centre - margin, centre + margin];
}

/** Judges by the two models' losses on the same rows, row by row. */
export function verdictOn(
  saved: readonly number[],
  test: Dataset,
  hasClasses: boolean,
): Pick<Comparison, "verdict" | "sentence"> {
  const reason = tooFew(test, hasClasses);
  if (reason) {
    return { verdict: "unclear", sentence: `Too few rows to tell if joining helped: ${reason}.` };
  }
  const [low, high] = intervalOf(saved);
  const verdict = low > 0 ? "helped" : high < 0 ? "hurt" : "unclear";
  const opening = {
    helped: "Joining helped",
    hurt: "Training alone did better",
    unclear: "No clear difference",
  }[verdict];
  const chance = verdict === "unclear"
    ? ", but that could be chance"
    : ", by more than chance would explain";
  const side = mean(saved) === 0 ? "the same" : (mean(saved) > 0 ? "lower" : "higher") + chance;
  return {
    verdict,
    sentence: `${opening}. On ${counted(saved.length, "held-out row")}, the shared model's ` +
      `${hasClasses ? "loss" : "squared error"} is ${side}.`,
  };
}

/** Trains `party` alone, as one of `parties`, and scores both models on `test`. */
export function compare(
  party: Party,
  test: Dataset,
  { schema, recipe, models }: FinishedRun,
  parties = 1,
): { comparison: Comparison; alone: Model } {
  const [learner, shared] = [learnerOf(recipe), models.at(-1)!];
  const { model, converged } = trainAlone(party.data, recipe, { rounds: models.length, parties });
  const scored = (one: Model): Comparison["alone"] => scoresOf(one, test, schema, learner)!.metrics;
  const [before, after] = [model, shared].map((one) => rowLosses(learner, one, test));
  const saved = before.map((loss, i) => loss - after[i]);
  const { verdict, sentence } = verdictOn(saved, test, learner.classes !== undefined);
  const comparison = {
    name: party.name,
    rows: test.rows.length,
    alone: scored(model),
    shared: scored(shared),
    ...party.test && { byRound: models.map((one) => one ? scored(one) : null) },
    converged,
    verdict,
    sentence: converged ? sentence : `${sentence} The model trained alone had not converged.`,
  };
  return { comparison, alone: model };
}

/** The benchmark and each user alone, with the benchmark's model; nothing without held-out rows. */
export function baselinesOf(
  { server: { benchmark, scoring }, users }: Tables,
  run: FinishedRun,
): { baselines: Baselines; benchmarkModel: Model } | undefined {
  if (scoring.data === benchmark) return undefined;
  const beside = (party: Party): ReturnType<typeof compare> =>
    compare(party, party.test ?? scoring.data, run, users.length + 1);
  const { comparison, alone } = beside({ name: "the benchmark", data: benchmark });
  // Under a budget a user may have no rows.
  const able = users.filter(({ data }) => data.rows.length > 0);
  return {
    baselines: { benchmark: comparison, users: able.map((user) => beside(user).comparison) },
    benchmarkModel: alone,
  };
}

/** The curves of each named model. There are none but for two classes, both among the rows. */
export function curvesOf(
  models: Readonly<Record<string, Model | undefined>>,
  { rows, labels }: Dataset,
  recipe: Pick<Recipe, "learner">,
): Curves[] {
  const learner = learnerOf(recipe);
  if (learner.classes !== 2 || !learner.predict || new Set(labels).size < 2) return [];
  return Object.entries(models).flatMap(([name, model]) => {
    if (!model) return [];
    const risks = rows.map((row) => learner.predict!(model, row)[1]);
    return { name, roc: rocOf(risks, labels), calibration: calibrationOf(risks, labels) };
  });
}
