import type { Dataset } from "../../mod.ts";
import type { Changes, Parameters, Profile } from "./parameters.ts";

export { type Profile, PROFILES } from "./parameters.ts";

/**
 * What a column of each kind holds. Every kind but `timing` goes into the digest.
 * @internal
 */
interface Kinds {
  text: string;
  flag: boolean;
  /** The same on every machine: a setting, a count, bytes, or a mean of those. */
  exact: number;
  /** Depends on the last bits of `Math.exp`, so is kept to 6 digits and at most 10 decimals. */
  rounded: number;
  /** Differs from run to run: a time, an amount of memory, or anything derived from one. */
  timing: number;
}
/** @internal */
export type Kind = keyof Kinds;

/** The columns of an experiment's CSV file, in order. A kind ending in `?` also allows null. */
export type Columns = Readonly<Record<string, Kind | `${Kind}?`>>;

/** One row under the columns `C`. Declare them `as const satisfies Columns`. */
export type RowOf<C extends Columns> = {
  readonly [Name in keyof C]: C[Name] extends `${infer K extends Kind}?` ? Kinds[K] | null
    : Kinds[C[Name] & Kind];
};

/** One row of any experiment. */
export type Row = Readonly<Record<string, Kinds[Kind] | null>>;

/** A unit of work that needs no other. An experiment adds its own fields, as plain JSON. */
export interface Cell {
  /** Unique in its experiment and profile: letters, digits, `.`, `_` and `-`. */
  readonly id: string;
  /** Other ids that `--cell` takes for it. */
  readonly aliases?: readonly string[];
  /** Roughly the seconds that it takes on two cores. Used only to estimate the time left. */
  readonly cost: number;
}

/** What a cell may depend on, besides its own fields. */
export interface Context {
  /** The scale of the run. */
  readonly profile: Profile;
  /** What a custom run changes. `valuesOf` applies it to the parameters. */
  readonly set?: Changes;
  /** The run's seed, the same for every cell. Derive all randomness from it. */
  readonly seed: number;
  /** The whole data set, not yet standardised. */
  readonly data: Dataset;
  /** Worker threads to use; 0 for none. It may change timings and nothing else. */
  readonly workers: number;
  /** Reports the share of this cell that is done, from 0 to 1, and what it is doing. */
  progress(fraction: number, activity?: string): void;
}

/** The half of an experiment that computes rows, kept in its `run.ts`. */
export interface Measurement<C extends Cell = Cell, R extends Row = Row> {
  /** `import.meta.url`. A change to that file, to what it imports or to lib/ voids saved cells. */
  readonly source: string;
  /** The name and kind of each value in a row. */
  readonly columns: Columns;
  /** The sizes and settings that `--set` may change. */
  readonly parameters?: Parameters;
  /** The cells, in the order in which their rows are written. */
  cells(profile: Profile, set?: Changes): readonly C[];
  /** Measures one cell. Throws if a result is wrong, which fails the run. */
  run(cell: C, context: Context): Promise<readonly R[]> | readonly R[];
}
