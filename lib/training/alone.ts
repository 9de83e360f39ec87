import { learnerOf } from "../learning/built_in.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import { convergentRate, LOGISTIC_BEND } from "../learning/rate.ts";
import { PASSES, type Regimen, trainByRegimen } from "../learning/regimen.ts";
import { distance } from "../learning/vectors.ts";
import type { Settings } from "../protocol/settings.ts";

/** The part of a run's settings that says what is trained, and how. */
export type Recipe = Pick<Settings, "learner" | "steps" | "learningRate"> & {
  readonly regimen?: Regimen;
};

/** Training has converged once the mean gradient of a round's steps is shorter than this. */
const FLAT = 1e-3;
const MOST_STEPS = 5000;
/** Rows × parameters × steps, for all who train alone together: a few seconds. */
const MOST_WORK = 1e9;

/**
 * The model that a party would have without the others: the run's learner, from its first model, with
 * the run's settings and no noise. It trains until it converges, or has used its share of the work
 * among `parties`; but for no fewer than the run's `rounds`.
 */
export function trainAlone(
  data: Dataset,
  recipe: Recipe,
  { rounds, parties }: { readonly rounds: number; readonly parties: number },
): { model: Model; converged: boolean } {
  // Alone, a party bears the whole penalty, and has nobody to drift from: its tether stays long.
  const regimen = recipe.regimen && { ...recipe.regimen, parties: 1 };
  const [learner, steps] = [learnerOf(recipe), regimen?.tethered ? PASSES : recipe.steps];
  // The run's rate suits the benchmark. The other learners lower one that is too high by themselves.
  const learningRate = learner.name === "logistic"
    ? Math.min(recipe.learningRate, convergentRate(data.rows, LOGISTIC_BEND))
    : recipe.learningRate;
  let model = learner.initial(data.rows[0].length);
  const affordable = Math.min(MOST_STEPS, MOST_WORK / parties / data.rows.length / model.length);
  for (let round = 0; round < Math.max(rounds, affordable / steps); round++) {
    const start = model;
    model = trainByRegimen(start, data, { ...recipe, learningRate, regimen, round: 1 });
    const moved = distance(model, start);
    if (moved < FLAT * steps * learningRate) return { model, converged: true };
  }
  return { model, converged: false };
}
