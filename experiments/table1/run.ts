import type { Measurement, Profile } from "../harness/measurement.ts";
import { PAPER_SIZE, type Size } from "../shared/cohort.ts";
import { type DropoutRates, NO_DROPOUTS } from "../shared/dropouts.ts";
import {
  measureScheme,
  SCHEME_COLUMNS,
  type SchemeCell,
  schemeCell,
  type SchemeRow,
} from "../shared/schemes.ts";

/** Twenty users are the fewest of which 5% is a whole user. */
export const SIZE: Readonly<Record<Profile, Size>> = {
  quick: { users: 20, samples: 25, benchmarkSamples: 25 },
  paper: PAPER_SIZE,
};

/** The server's seven rows, in the paper's order. */
export const RATES: readonly DropoutRates[] = [
  NO_DROPOUTS,
  ...[10, 30].flatMap((r) => [{ r1: r, r2: 0 }, { r1: 0, r2: r }, { r1: r / 2, r2: r / 2 }]),
];

/** SecAgg+ runs beside the table, as only here does a whole round have its true size. */
export const measurement: Measurement<SchemeCell, SchemeRow> = {
  source: import.meta.url,
  columns: SCHEME_COLUMNS,
  cells: (profile) => [
    schemeCell("weighted", SIZE[profile], RATES),
    schemeCell("secagg+", SIZE[profile], [NO_DROPOUTS]),
  ],
  run: measureScheme,
};
