// A rebuilt row beside the true one. The rows are invented, so the result can be shown anywhere.
import { CREDIT } from "../../lib/data/credit.ts";
import { fitScaling, scaleUnchecked } from "../../lib/data/scaling.ts";
import { syntheticCredit } from "../../lib/data/synthetic.ts";
import type { Dataset } from "../../lib/learning/dataset.ts";
import { addScaled, norm } from "../../lib/learning/vectors.ts";
import { range } from "../../lib/math/integers.ts";
import type { Random } from "../../lib/math/random.ts";
import { FEDERATIONS } from "./design.ts";
import { federate } from "./federation.ts";
import { craftedJob, guessesFrom, rebuilt, rowsIn } from "./rebuild.ts";

type Row = Dataset["rows"][number];

const UNITS = 100;

/**
 * The first row that a server rebuilds from the sum without privacy, and its guess nearest to that
 * row when users spend `rho`. All are in the table's own units, which are whole numbers.
 */
export function exampleRow(
  rho: number | undefined,
  random: Random,
): { features: readonly string[]; truth: Row; guess: Row } {
  const { users: count, samples, benchmark: trusted } = FEDERATIONS.small;
  const raw = [trusted, ...range(0, count).map(() => samples)]
    .map((rows) => syntheticCredit(rows, random));
  const scaling = fitScaling(raw[0]);
  const [benchmark, ...users] = raw.map((data) => scaleUnchecked(data, scaling).data);
  const job = craftedJob(benchmark, UNITS, rowsIn(users), random);
  const guessesAt = (rho?: number): Row[] => {
    const [{ model }] = federate(job, users.map((data) => ({ data, rho })), random);
    return guessesFrom(job.start, model, CREDIT.features.length);
  };
  const [truth = users[0].rows[0]] = rebuilt(guessesAt(), users);
  const distance = (guess: Row): number => norm(addScaled(guess, -1, truth));
  const nearest = guessesAt(rho).reduce((a, b) => distance(b) < distance(a) ? b : a);
  // Adding 0 turns the -0 that rounding can give into 0.
  const unscaled = (row: Row): Row =>
    row.map((value, j) => Math.round(scaling.means[j] + scaling.deviations[j] * value) + 0);
  return { features: CREDIT.features, truth: unscaled(truth), guess: unscaled(nearest) };
}
