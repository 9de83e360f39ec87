import type {
  Cell,
  Columns,
  Context,
  Measurement,
  Profile,
  RowOf,
} from "../harness/measurement.ts";
import { valuesOf } from "../harness/parameters.ts";
import { sum } from "../../lib/report/statistics.ts";
import { KEY_SIZES, type Size } from "../shared/cohort.ts";
import { NO_DROPOUTS } from "../shared/dropouts.ts";
import * as declare from "../shared/parameters.ts";
import { effortOf, passesOf, secondsOf } from "../shared/progress.ts";
import { measureRound } from "../shared/rounds.ts";
import { STEP_COLUMNS } from "../shared/step_rows.ts";
import { fastestInTurn } from "../shared/turns.ts";
import { recordFirstPhase, type Recording } from "./replay.ts";

/** The first phase is between the server and one user, so a few users show what each one costs. */
export const USERS = 4;

export const DESIGN: Readonly<Record<Profile, { samples: number[]; benchmarkSamples: number }>> = {
  quick: { samples: [4, 16, 28, 40], benchmarkSamples: 10 },
  paper: { samples: [50, 150, 300, 500], benchmarkSamples: 500 },
};

/** The shorter a round, the more a stray pause distorts it, and the cheaper it is to repeat. */
const PAPER_REPEATS: Readonly<Record<number, number>> = { 512: 7, 1024: 3, 2048: 1 };
/** The least that is spent on replays, at each key size. */
const REPLAYS = { turns: 5, ms: 20_000 };

const PARAMETERS = {
  samples: declare.samples((profile) => DESIGN[profile].samples),
  benchmarkSamples: declare.benchmarkSamples((profile) => DESIGN[profile].benchmarkSamples),
  keyBits: declare.keyBits(() => KEY_SIZES),
};

const COLUMNS = { key_bits: "exact", repeat: "exact", ...STEP_COLUMNS } as const satisfies Columns;
export type FirstPhaseRow = RowOf<typeof COLUMNS>;

interface FirstPhaseCell extends Cell {
  readonly sizes: readonly Size[];
  readonly keyBits: number;
  readonly repeats: number;
}

/** For each recording, the times of its steps in at least `repeats` replays, fastest first. */
function fastestReplays(
  recordings: readonly Recording[],
  repeats: number,
): Promise<Partial<Record<string, number>>[][]> {
  const end = performance.now() + REPLAYS.ms;
  return fastestInTurn(
    recordings.map(({ replay }) => replay),
    ({ CompE, PoKE }) => CompE + PoKE,
    (own) => own.length < Math.max(repeats, REPLAYS.turns) || performance.now() < end,
  );
}

export const measurement: Measurement<FirstPhaseCell, FirstPhaseRow> = {
  source: import.meta.url,
  columns: COLUMNS,
  parameters: PARAMETERS,
  cells(profile, set) {
    const { keyBits: keySizes, samples, benchmarkSamples } = valuesOf(PARAMETERS, profile, set);
    const sizes = samples.map((samples) => ({ users: USERS, samples, benchmarkSamples }));
    return keySizes.map((keyBits) => {
      const repeats = profile === "paper" ? PAPER_REPEATS[keyBits] ?? 1 : 1;
      const seconds = sizes.map((size) =>
        secondsOf(effortOf("paper", size, keyBits), passesOf(1), USERS)
      );
      const id = `${keyBits}-bits`;
      const aliases = samples.map((count) => `${id}-${count}-samples`);
      return { id, aliases, cost: repeats * sum(seconds), sizes, keyBits, repeats };
    });
  },
  async run({ sizes, keyBits, repeats }, context) {
    const replayed = context.profile === "paper";
    const recordings = sizes.map(recordFirstPhase);
    const points = sizes.map((): FirstPhaseRow[] => []);
    for (const [i, size] of sizes.entries()) {
      for (let repeat = 0; repeat < repeats; repeat++) {
        const progress: Context["progress"] = (done, label) =>
          context.progress((i + (repeat + done) / repeats) / sizes.length, label);
        const here = { ...context, progress };
        const host = replayed && repeat === 0 ? recordings[i].host : undefined;
        const round = await measureRound(size, keyBits, [NO_DROPOUTS], here, host);
        points[i].push(
          ...round.map(({ r1: _r1, r2: _r2, ...row }) => ({ ...row, key_bits: keyBits, repeat })),
        );
      }
    }
    if (!replayed) return points.flat();
    context.progress(1, "timing one user again");
    const fastest = await fastestReplays(recordings, repeats);
    return points.flatMap((rows, i) =>
      rows.map((row) => ({ ...row, user_ms: fastest[i][row.repeat][row.step] ?? row.user_ms }))
    );
  },
};
