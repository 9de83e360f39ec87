import { MAX_FEATURES } from "../../lib/learning/limits.ts";
import type { RoundReport, RoundResult } from "../../mod.ts";
import type { Federation } from "../../lib/federation/federation.ts";
import { simulateFederation } from "../../lib/federation/simulation.ts";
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
import { type Cohort, drawCohort, type Size } from "../shared/cohort.ts";
import * as declare from "../shared/parameters.ts";
import { effortOf, passesOf, secondsOf, tracker } from "../shared/progress.ts";
import { checkedRows, type Conditions } from "../shared/rounds.ts";
import { STEP_COLUMNS, type StepRow } from "../shared/step_rows.ts";
import { DESIGN, type Protocol, PROTOCOLS, SWEEP_USERS } from "./design.ts";

const COLUMNS = {
  part: "text",
  protocol: "text",
  /** Round 0 of a sweep warms up the workers, loses a user, and counts in no timing. */
  round: "exact",
  /** In round 0, the largest difference between the protocols in an entropy, weight or parameter. */
  gap: "rounded?",
  /** Of the whole round: the wall time with Setup, and the threads that shared the work. */
  wall_seconds: "timing?",
  threads: "timing?",
  ...STEP_COLUMNS,
} as const satisfies Columns;
export type HardenedRow = RowOf<typeof COLUMNS>;

const PARAMETERS = {
  samples: declare.samples((profile) => DESIGN[profile].samples),
  features: {
    help: "features, swept at few samples",
    min: 1,
    max: MAX_FEATURES,
    usual: (profile: Profile): readonly number[] => DESIGN[profile].features,
  },
  users: {
    ...declare.users((profile) => DESIGN[profile].wholeRound.users),
    help: "users of the whole round",
  },
  keyBits: declare.keyBits((): number => 1024),
  repeats: declare.repeats((profile) => DESIGN[profile].timedRounds),
};

export type Part = "samples" | "features" | "whole round";

interface HardenedCell extends Cell {
  readonly part: Part;
  readonly size: Size;
}

export function gapBetween(a: RoundResult, b: RoundResult): number {
  const [first, second] = [a, b].map(({ model, users }) => [
    ...model,
    ...users.flatMap(({ entropy, weight }) => [entropy ?? 0, weight]),
  ]);
  return Math.max(...first.map((value, i) => Math.abs(value - second[i])));
}

async function checkedRound(
  federation: Federation,
  protocol: Protocol,
  cohort: Cohort,
  dropouts: Conditions["dropouts"] = {},
): Promise<{ report: RoundReport; rows: StepRow[] }> {
  const { model: globalModel, setupCosts } = federation;
  const report = await federation.round({ dropouts });
  const conditions = { cohort, settings: { protocol }, globalModel, dropouts, setupCosts };
  return { report, rows: checkedRows(report, conditions) };
}

/** Both protocols on the same users. They take turns, so that a busy machine slows both alike. */
async function sideBySide({ part, size }: HardenedCell, context: Context): Promise<HardenedRow[]> {
  const { profile, set, seed, workers, progress } = context;
  const { repeats: timedRounds, keyBits } = valuesOf(PARAMETERS, profile, set);
  const cohort = drawCohort(size, context);
  const start = (protocol: Protocol): Promise<Federation> =>
    simulateFederation({ ...cohort, settings: { protocol, keyBits }, seed, workers });
  using paper = await start("paper");
  using hardened = await start("hardened");

  const rows: HardenedRow[] = [];
  for (let round = 0; round <= timedRounds; round++) {
    progress((round + 1) / (timedRounds + 2));
    const dropouts = round > 0 ? {} : { [cohort.users[0].name]: "PoKM" as const };
    const results = {
      paper: await checkedRound(paper, "paper", cohort, dropouts),
      hardened: await checkedRound(hardened, "hardened", cohort, dropouts),
    };
    // Only the first round starts both from the very same model.
    const gap = round > 0 ? null : gapBetween(results.paper.report, results.hardened.report);
    for (const protocol of PROTOCOLS) {
      const labels = { part, protocol, round, gap, wall_seconds: null, threads: null };
      rows.push(...results[protocol].rows.map((row) => ({ ...labels, ...row })));
    }
  }
  return rows;
}

async function wholeRound({ part, size }: HardenedCell, context: Context): Promise<HardenedRow[]> {
  const cohort = drawCohort(size, context);
  // The target is set for two cores, so a larger machine may not help.
  const workers = Math.min(2, context.workers);
  const protocol = "hardened";
  const { keyBits } = valuesOf(PARAMETERS, context.profile, context.set);
  const start = performance.now();
  using federation = await simulateFederation({
    ...cohort,
    settings: { protocol, keyBits },
    seed: context.seed,
    workers,
    onProgress: tracker(effortOf(protocol, size), passesOf(1), context.progress),
  });
  const { rows } = await checkedRound(federation, protocol, cohort);
  const clock = { wall_seconds: (performance.now() - start) / 1000, threads: Math.max(1, workers) };
  return rows.map((row) => ({ part, protocol, round: 1, gap: null, ...clock, ...row }));
}

export const measurement: Measurement<HardenedCell, HardenedRow> = {
  source: import.meta.url,
  columns: COLUMNS,
  parameters: PARAMETERS,
  cells(profile, set) {
    const { samples, features, users, repeats: timedRounds } = valuesOf(PARAMETERS, profile, set);
    const { fewSamples } = DESIGN[profile];
    const whole = { ...DESIGN[profile].wholeRound, users };
    const point = (part: Part, samples: number, features?: number): HardenedCell => {
      const size = { users: SWEEP_USERS, samples, benchmarkSamples: samples, features };
      const costs = PROTOCOLS.map((protocol) =>
        secondsOf(effortOf(protocol, size), passesOf(1 + timedRounds), SWEEP_USERS)
      );
      return { id: `${features ?? samples}-${part}`, cost: sum(costs), part, size };
    };
    return [
      ...samples.map((count) => point("samples", count)),
      ...features.map((count) => point("features", fewSamples, count)),
      {
        id: `${whole.users}-users`,
        cost: secondsOf(effortOf("hardened", whole), passesOf(1), whole.users),
        part: "whole round",
        size: whole,
      },
    ];
  },
  run: (cell, context) => (cell.part === "whole round" ? wholeRound : sideBySide)(cell, context),
};
