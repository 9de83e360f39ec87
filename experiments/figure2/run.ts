import type { Cell, Columns, Measurement, Profile, RowOf } from "../harness/measurement.ts";
import { KEY_SIZES, type Size } from "../shared/cohort.ts";
import { NO_DROPOUTS } from "../shared/dropouts.ts";
import { effortOf, passesOf, secondsOf } from "../shared/progress.ts";
import { measureRound } from "../shared/rounds.ts";
import { STEP_COLUMNS } from "../shared/step_rows.ts";

/** The first phase is between the server and one user, so a few users show what each one costs. */
export const USERS = 4;

export const DESIGN: Readonly<Record<Profile, { samples: number[]; benchmarkSamples: number }>> = {
  quick: { samples: [4, 16, 28, 40], benchmarkSamples: 10 },
  paper: { samples: [50, 150, 300, 500], benchmarkSamples: 500 },
};

const COLUMNS = { key_bits: "exact", ...STEP_COLUMNS } as const satisfies Columns;
export type FirstPhaseRow = RowOf<typeof COLUMNS>;

export const measurement: Measurement<Cell & { size: Size; keyBits: number }, FirstPhaseRow> = {
  source: import.meta.url,
  columns: COLUMNS,
  cells: (profile) =>
    KEY_SIZES.flatMap((keyBits) =>
      DESIGN[profile].samples.map((samples) => {
        const size = { users: USERS, samples, benchmarkSamples: DESIGN[profile].benchmarkSamples };
        const cost = secondsOf(effortOf("paper", size, keyBits), passesOf(1), USERS);
        return { id: `${keyBits}-bits-${samples}-samples`, cost, size, keyBits };
      })
    ),
  async run({ size, keyBits }, context) {
    const rows = await measureRound(size, keyBits, [NO_DROPOUTS], context);
    return rows.map(({ r1: _r1, r2: _r2, ...row }) => ({ ...row, key_bits: keyBits }));
  },
};
