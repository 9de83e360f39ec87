import { zeroModel } from "../../lib/learning/dataset.ts";
import { defaultRegimen, trainByRegimen } from "../../lib/learning/regimen.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import type { Dataset, Model } from "../../mod.ts";

/** As `defaultRound` trains, without the yardstick that most rules have no use for. */
export function train(start: Model, data: Dataset, round: number, users: number): Model {
  return trainByRegimen(start, data, {
    ...DEFAULT_LEARNING,
    round,
    regimen: defaultRegimen(users),
  });
}

/** The model that one party reaches by itself in so many rounds. */
export function trainAlone(data: Dataset, rounds: number): Model {
  let model = zeroModel(data);
  for (let round = 1; round <= rounds; round++) model = train(model, data, round, 0);
  return model;
}
