// Who holds which rows. Users' rows are disjoint, and the test rows are nobody's.
import type { Random } from "../../data.ts";
import { applyScaling, type Dataset, fitScaling, InputError } from "../../mod.ts";
import { subset } from "../../lib/learning/dataset.ts";
import { randomFraction, shuffled } from "../../lib/math/random.ts";
import { mean, sum } from "../../lib/report/statistics.ts";

export const SPLITS = {
  even: "even",
  label: "by label",
  feature: "by feature",
  rare: "rare class",
} as const;
/** @internal */
export type SplitName = keyof typeof SPLITS;

/** The share that the rarer class is thinned to, and how much of it the last user holds. */
const RARE_SHARE = 0.02;
const HOARDED_SHARE = 0.8;
/** However the Dirichlet falls, a user has this many rows. */
const LEAST_ROWS = 5;
/** The share of a table from which benchmarks are drawn, and the share kept for testing. */
const HELD_SHARE = 0.3;

/**
 * The rows of one draw, not yet standardised.
 * @internal
 */
export interface Holdings<Data = Dataset> {
  readonly users: readonly Data[];
  /** The rows from which the server takes its benchmark, in random order. */
  readonly trusted: Data;
  readonly test: Data;
}

/**
 * Everything that a run needs, standardised by the benchmark as `train` does it.
 * @internal
 */
export interface Population {
  readonly users: readonly Dataset[];
  readonly benchmark: Dataset;
  readonly test: Dataset;
}

/** @internal */
export interface Sizes {
  readonly users: number;
  /** The mean rows of a user. A small table gives fewer. */
  readonly samples: number;
}

export function pooled(parts: readonly Dataset[]): Dataset {
  return { rows: parts.flatMap(({ rows }) => rows), labels: parts.flatMap(({ labels }) => labels) };
}

function byClass({ labels }: Dataset, indices: readonly number[]): number[][] {
  return [0, 1].map((label) => indices.filter((i) => labels[i] === label));
}

function rarerFirst(data: Dataset, indices: readonly number[]): number[][] {
  return byClass(data, indices).sort((a, b) => a.length - b.length);
}

/** Consecutive runs of `items`, with lengths in proportion to `shares`. */
export function cut<T>(items: readonly T[], shares: readonly number[]): T[][] {
  const edge = (i: number): number =>
    Math.round(items.length * sum(shares.slice(0, i)) / sum(shares));
  return shares.map((_, i) => items.slice(edge(i), edge(i + 1)));
}

/** Gamma(½) up to a factor: the square of a normal variate. Normalised, these are Dirichlet(½). */
function gammaHalf(random: Random): number {
  return -Math.log(1 - randomFraction(random)) * Math.cos(Math.PI * randomFraction(random)) ** 2;
}

/** The column whose correlation with the label is strongest. */
function mostTelling(data: Dataset): number {
  const { rows, labels } = applyScaling(data, fitScaling(data)).data;
  const share = mean(labels);
  const strengths = rows[0].map((_, j) =>
    Math.abs(sum(rows.map((row, i) => row[j] * (labels[i] - share))))
  );
  return strengths.indexOf(Math.max(...strengths));
}

type Dealer = (data: Dataset, pool: number[], equal: number[], random: Random) => number[][];

const DEALERS: Readonly<Record<SplitName, Dealer>> = {
  even: (_, pool, equal) => cut(pool, equal),
  label(data, pool, equal, random) {
    const floor = LEAST_ROWS * equal.length;
    const [zeros, ones] = byClass(data, pool.slice(floor))
      .map((rows) => cut(rows, equal.map(() => gammaHalf(random))));
    return cut(pool.slice(0, floor), equal).map((rows, i) => [...rows, ...zeros[i], ...ones[i]]);
  },
  feature(data, pool, equal, random) {
    const j = mostTelling(subset(data, pool));
    return shuffled(random, cut(pool.toSorted((a, b) => data.rows[a][j] - data.rows[b][j]), equal));
  },
  rare(data, pool, equal) {
    const hoard = new Set(cut(rarerFirst(data, pool)[0], [HOARDED_SHARE, 1 - HOARDED_SHARE])[0]);
    const rest = pool.filter((i) => !hoard.has(i));
    const fill = Math.max(0, Math.round(pool.length / equal.length) - hoard.size);
    return [...cut(rest.slice(fill), equal.slice(1)), [...hoard, ...rest.slice(0, fill)]];
  },
};

/** The rows in random order, with the rarer class thinned. */
function thinned(data: Dataset, random: Random): number[] {
  const [rare, common] = rarerFirst(data, [...data.labels.keys()]);
  const kept = Math.min(rare.length, Math.ceil(common.length * RARE_SHARE / (1 - RARE_SHARE)));
  return shuffled(random, [...common, ...shuffled(random, rare, kept)]);
}

/** Deals a table to the users, the server and the test: evenly, or by `label`, `feature` or `rare`. */
export function deal(data: Dataset, split: SplitName, sizes: Sizes, random: Random): Holdings {
  const order = split === "rare" ? thinned(data, random) : shuffled(random, [...data.rows.keys()]);
  const [trusted, test, rest] = cut(order, [HELD_SHARE, HELD_SHARE, 1 - 2 * HELD_SHARE]);
  const least = LEAST_ROWS * sizes.users;
  if (rest.length < least) {
    throw new InputError(
      `this experiment needs ${Math.ceil(least / (1 - 2 * HELD_SHARE))} rows for its "${split}" ` +
        `split, but the data has ${order.length}; leave it out with --only, or use a larger table`,
    );
  }
  const pool = rest.slice(0, sizes.users * sizes.samples);
  const hands = DEALERS[split](data, pool, new Array<number>(sizes.users).fill(1), random);
  return {
    users: hands.map((rows) => subset(data, rows)),
    trusted: subset(data, trusted),
    test: subset(data, test),
  };
}

/**
 * The first `size` trusted rows, so that their classes fall as chance has it. A `bias` multiplies
 * the odds of class 1. There is one row of each class at least, where the trusted rows have one.
 */
function benchmarkOf(trusted: Dataset, size: number, bias: number): Dataset {
  const drawn = trusted.labels.slice(0, size);
  const odds = bias * sum(drawn);
  const wanted = Math.round(drawn.length * odds / (odds + drawn.length - sum(drawn)));
  const count = Math.min(drawn.length - 1, Math.max(1, wanted));
  const [zeros, ones] = byClass(trusted, [...trusted.labels.keys()]);
  return subset(trusted, [...zeros.slice(0, drawn.length - count), ...ones.slice(0, count)]);
}

/** Takes a benchmark of `size` rows and standardises all by it. `bias` multiplies its odds of class 1. */
export function populate({ users, trusted, test }: Holdings, size: number, bias = 1): Population {
  const benchmark = benchmarkOf(trusted, size, bias);
  const scaling = fitScaling(benchmark);
  const scaled = (data: Dataset): Dataset => applyScaling(data, scaling).data;
  return { users: users.map(scaled), benchmark: scaled(benchmark), test: scaled(test) };
}
