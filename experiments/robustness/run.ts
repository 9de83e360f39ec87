import { seededRandom } from "../../data.ts";
import type { Cell, Columns, Context, Measurement, RowOf } from "../harness/measurement.ts";
import { valuesOf } from "../harness/parameters.ts";
import { sum } from "../../lib/report/statistics.ts";
import * as declare from "../shared/parameters.ts";
import { type Attack, corrupt } from "./attacks.ts";
import { playBlocks } from "./blocks.ts";
import { blocksOf, ENCRYPTED, SCALES, USUAL } from "./design.ts";
import { trainEncrypted, withRepeats } from "./encrypted.ts";
import { deal, populate, type SplitName, SPLITS } from "./splits.ts";
import { testLoss, trainUnder } from "./trial.ts";

const COLUMNS = {
  /** `plaintext` or `encrypted`. A row scores the model after the last round. */
  part: "text",
  split: "text",
  attack: "text",
  /** The bad users under any attack but `none`. */
  bad_users: "exact",
  benchmark_samples: "exact",
  /** Fewer than `benchmark_samples` where the table is too small. */
  benchmark_found: "exact",
  benchmark_bias: "exact",
  repeat: "exact",
  /** A rule, or one of the references `good-users` and `benchmark`. */
  rule: "text",
  test_loss: "rounded",
  /** Over the good users' FedAvg; under encryption, over a separate plaintext run of `gain`. */
  excess_loss: "rounded",
  bad_weight: "rounded?",
  /** How many levels an encrypted run revealed, and how many were not the plaintext run's. */
  levels: "exact?",
  other_levels: "exact?",
} as const satisfies Columns;
export type RobustnessRow = RowOf<typeof COLUMNS>;

/** Of the comparison in plaintext. The encrypted runs keep their sizes. */
const PARAMETERS = {
  // The sweep goes up to 12 bad users, and Krum needs three more.
  users: { ...declare.users((profile) => SCALES[profile].users), min: 15 },
  samples: { ...declare.samples((profile) => SCALES[profile].samples), min: 10 },
  rounds: declare.rounds((profile) => SCALES[profile].rounds),
  repeats: declare.repeats((profile) => SCALES[profile].repeats),
};

/** All that runs on one draw of one split, so that rules are compared on the same users. */
async function plaintext(
  split: SplitName,
  repeat: number,
  context: Context,
): Promise<RobustnessRow[]> {
  const { profile, set, seed, data } = context;
  const scale = valuesOf(PARAMETERS, profile, set);
  const label = `robustness ${split} ${repeat}`;
  const holdings = deal(data, split, scale, seededRandom(seed).fork(label).fork("rows"));
  const blocks = blocksOf(split, repeat);
  const played = await playBlocks(
    { holdings, profile, rounds: scale.rounds, seed, label },
    blocks,
    context,
  );
  return blocks.flatMap(({ bad, benchmarkSamples, bias }, i) =>
    played[i].outcomes.map((outcome) => ({
      part: "plaintext",
      split,
      attack: outcome.attack,
      bad_users: bad,
      benchmark_samples: benchmarkSamples,
      benchmark_found: played[i].benchmarkFound,
      benchmark_bias: bias,
      repeat,
      rule: outcome.contestant,
      test_loss: outcome.loss,
      excess_loss: outcome.excess,
      bad_weight: outcome.badWeight,
      levels: null,
      other_levels: null,
    }))
  );
}

/** One case of `gain` under encryption, beside a plaintext run that shares only its data. */
async function encrypted(
  split: SplitName,
  attack: Attack,
  context: Context,
): Promise<RobustnessRow[]> {
  const scale = ENCRYPTED[context.profile];
  const random = seededRandom(context.seed).fork(`robustness encrypted ${split}`);
  const population = populate(deal(context.data, split, scale, random), USUAL.benchmarkSamples);
  const cohort = withRepeats(
    corrupt(population, attack, attack === "none" ? 0 : scale.bad, random),
  );
  const reports = await trainEncrypted(cohort, scale.rounds, context);
  const steps = trainUnder("gain", cohort, scale.rounds);
  const same = reports.flatMap(({ users }, round) =>
    users.map(({ level }, i) => level === steps[round].levels![i])
  );
  const { model, users } = reports.at(-1)!;
  const loss = testLoss(model, population.test);
  return [{
    part: "encrypted",
    split,
    attack,
    bad_users: scale.bad,
    benchmark_samples: USUAL.benchmarkSamples,
    benchmark_found: population.benchmark.rows.length,
    benchmark_bias: USUAL.bias,
    repeat: 1,
    rule: "gain",
    test_loss: loss,
    excess_loss: loss - testLoss(steps.at(-1)!.model, population.test),
    bad_weight: sum(users.slice(0, cohort.bad).map(({ weight }) => weight)),
    levels: same.length,
    other_levels: same.filter((agrees) => !agrees).length,
  }];
}

/** A cell with an `attack` runs under encryption. */
type RobustnessCell =
  & Cell
  & { readonly split: SplitName }
  & ({ readonly repeat: number } | { readonly attack: Attack });

export const measurement: Measurement<RobustnessCell, RobustnessRow> = {
  source: import.meta.url,
  columns: COLUMNS,
  parameters: PARAMETERS,
  cells: (profile, set) => [
    ...(Object.keys(SPLITS) as SplitName[]).flatMap((split) =>
      Array.from({ length: valuesOf(PARAMETERS, profile, set).repeats }, (_, i) => ({
        id: `${split}-${i + 1}`,
        cost: (profile === "quick" ? 1 : 8) * sum(
          blocksOf(split, i + 1).map(({ rules }) => rules.length),
        ) / 20,
        split,
        repeat: i + 1,
      }))
    ),
    ...ENCRYPTED[profile].cases.map(([split, attack]) => ({
      id: `encrypted-${split}-${attack}`,
      cost: profile === "quick" ? 2 : 8,
      split,
      attack,
    })),
  ],
  run: (cell, context) =>
    "attack" in cell
      ? encrypted(cell.split, cell.attack, context)
      : plaintext(cell.split, cell.repeat, context),
};
