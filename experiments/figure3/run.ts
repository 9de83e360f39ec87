import type { Measurement, Profile } from "../harness/measurement.ts";
import { type DropoutRates, NO_DROPOUTS } from "../shared/dropouts.ts";
import {
  measureScheme,
  SCHEME_COLUMNS,
  type SchemeCell,
  schemeCell,
  type SchemeRow,
  SCHEMES,
} from "../shared/schemes.ts";

export const USERS: Readonly<Record<Profile, readonly number[]>> = {
  quick: [10, 20, 30, 40],
  paper: [50, 100, 200, 500],
};

/** Of each user and of the benchmark. The second phase sees models, and never a sample. */
export const SAMPLES = 6;

const RATES: readonly DropoutRates[] = [NO_DROPOUTS, { r1: 0, r2: 30 }];

export const measurement: Measurement<SchemeCell, SchemeRow> = {
  source: import.meta.url,
  columns: SCHEME_COLUMNS,
  cells: (profile) =>
    USERS[profile].flatMap((users) =>
      SCHEMES.map((scheme) =>
        schemeCell(scheme, { users, samples: SAMPLES, benchmarkSamples: SAMPLES }, RATES)
      )
    ),
  run: measureScheme,
};
