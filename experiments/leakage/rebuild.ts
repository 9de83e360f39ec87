// Rows from a network's update. A hidden unit's weights move by Σ error·row, and its bias by
// Σ error. Where one row alone has an error at that unit, the quotient of the two is that row.
import { layerLength } from "../../lib/learning/layers.ts";
import type { Dataset, Model } from "../../lib/learning/dataset.ts";
import { addScaled, dot, norm } from "../../lib/learning/vectors.ts";
import { chunks, range } from "../../lib/math/integers.ts";
import { type Random, randomFraction } from "../../lib/math/random.ts";
import { DEFAULTS } from "../../lib/training/defaults.ts";
import { byObserver, type Controlled, type Observer } from "./design.ts";
import { federate, type Job, usualJob } from "./federation.ts";

type Row = Dataset["rows"][number];

/** A row is rebuilt if every feature is right to within this many of its deviations. */
export const TOLERANCE = 0.01;
/** The steepness of a crafted unit, for each row that it has to tell apart. */
const STEEPNESS = 2;
/** So large that the hidden layer's move stands far above the protocol's rounding. */
const OUTPUT_WEIGHT = 1000;

/**
 * One step from a crafted network. Each unit is a cliff in a random direction, near a row of the
 * benchmark, and so steep that about one of `rows` rows lies on its slope. A budget is all spent on
 * this step, which is the least noise that a server can get.
 */
export function craftedJob(
  benchmark: Dataset,
  hidden: number,
  rows: number,
  random: Random,
): Job & { readonly start: Model } {
  const centred = (): number => randomFraction(random) - 0.5;
  const cliffs = range(0, hidden).flatMap((unit) => {
    const near = benchmark.rows[unit % benchmark.rows.length];
    const direction = near.map(centred);
    const steepness = STEEPNESS * rows / norm(direction);
    return [centred() - dot(direction, near), ...direction].map((entry) => steepness * entry);
  });
  const outputs = [0, OUTPUT_WEIGHT].flatMap((weight) => range(0, hidden + 1).map(() => weight));
  return {
    learner: { name: "network", hidden, classes: 2 },
    benchmark,
    // The longest step that the line search allows stands furthest above the dither.
    schedule: { steps: 1, learningRate: 1 },
    rounds: 1,
    start: [...cliffs, ...outputs],
  };
}

/** One guess at a row from each hidden unit of a network with two classes. */
export function guessesFrom(start: Model, end: Model, features: number): Row[] {
  const hidden = (start.length - 2) / (features + 3);
  const move = addScaled(end, -1, start).slice(0, layerLength(features, hidden));
  return chunks(move, features + 1).filter(([bias]) => bias !== 0)
    .map(([bias, ...weights]) => weights.map((weight) => weight / bias));
}

export function rebuilt(guesses: readonly Row[], holders: readonly Dataset[]): Row[] {
  return holders.flatMap(({ rows }) => rows).filter((row) =>
    guesses.some((guess) => row.every((value, j) => Math.abs(value - guess[j]) < TOLERANCE))
  );
}

/** The control looks for the rows of `strangers`, as many, who took no part. */
export interface Targets {
  readonly benchmark: Dataset;
  readonly users: readonly Dataset[];
  readonly strangers: readonly Dataset[];
}

export function rowsIn(holders: readonly Dataset[]): number {
  return holders.reduce((total, { rows }) => total + rows.length, 0);
}

/** The rows that each observer rebuilds, and of how many. Only a server can craft a first model. */
export function rebuildRows(
  { benchmark, users, strangers }: Targets,
  { rho, units }: { rho: number | undefined; units: number },
  random: Random,
): Record<Observer, Controlled & { readonly of: number }> {
  return byObserver((observer) => {
    const [victims, others] = [users, strangers].map((all) =>
      observer === "update" ? all.slice(0, 1) : all
    );
    const job = observer === "model"
      ? usualJob(benchmark, { name: "network", hidden: DEFAULTS.hidden, classes: 2 })
      : craftedJob(benchmark, units, rowsIn(victims), random.fork("first model"));
    const rounds = federate(job, users.map((data) => ({ data, rho })), random);
    const end = observer === "update" ? rounds[0].trained[0] : rounds.at(-1)!.model;
    const guesses = guessesFrom(rounds[0].start, end, benchmark.rows[0].length);
    const [found, control] = [victims, others].map((holders) => rebuilt(guesses, holders).length);
    return { found, control, of: rowsIn(victims) };
  });
}
