import type { Experiment } from "../harness/experiment.ts";
import { formatNumber, formatPercent } from "../../lib/report/statistics.ts";
import type { Table } from "../../lib/report/table.ts";
import { claims } from "./claims.ts";
import { ENCRYPTED, FULL_REPEATS, SCALES, TARGETS, USUAL } from "./design.ts";
import { figures } from "./figures.ts";
import { headline } from "./headline.ts";
import { measurement, type RobustnessRow } from "./run.ts";
import {
  casesOf,
  CONTESTANTS,
  describeCase,
  encryptedRows,
  formatLoss,
  KIND_NAMES,
  KINDS_EXPLAINED,
  kindsIn,
  worstExcess,
  worstOf,
} from "./select.ts";
import { nameOf } from "./trial.ts";

function worstCases(rows: readonly RobustnessRow[]): Table {
  const adapting = kindsIn(rows).filter((kind) => kind !== "plain");
  return {
    id: "robustness",
    title: "Each rule's worst case",
    caption: `Test loss above that of FedAvg over the good users, with ${USUAL.bad} bad users or ` +
      "none. The greatest mean over the seeds among all splits and attacks, with those that " +
      `adapt to a rule shown apart. ${KINDS_EXPLAINED} Computed in plaintext.`,
    header: [
      "Rule",
      ...TARGETS.flatMap(({ benchmarkSamples }) => [
        `Benchmark of ${benchmarkSamples}`,
        "Where",
        ...adapting.map((kind) => KIND_NAMES[kind]),
      ]),
    ],
    rows: CONTESTANTS.map((contestant) => [
      nameOf(contestant),
      ...TARGETS.flatMap((target) => {
        const cases = casesOf(rows, contestant, target);
        const worst = worstOf(cases);
        return [
          formatLoss(worst.excess),
          describeCase(worst),
          ...adapting.map((kind) => worstExcess(cases, kind)).map((excess) =>
            excess === undefined ? "–" : formatLoss(excess)
          ),
        ];
      }),
    ]),
  };
}

function encryptedTable(rows: readonly RobustnessRow[]): Table {
  return {
    id: "robustness-encrypted",
    title: "gain under encryption",
    caption: "The hardened protocol with 1024-bit keys, after the last round, beside a separate " +
      "plaintext run on the same users. The server adds noise to a score, which can tip a level.",
    header: [
      "Case",
      "Bad users",
      "Their weight",
      "Test loss",
      "Over plaintext",
      "Levels that differ",
    ],
    rows: encryptedRows(rows).map((row) => [
      describeCase(row),
      String(row.attack === "none" ? 0 : row.bad_users),
      formatPercent(row.bad_weight!),
      row.test_loss.toFixed(4),
      formatNumber(row.excess_loss, 2),
      `${row.other_levels} of ${row.levels}`,
    ]),
  };
}

export const robustness: Experiment<RobustnessRow> = {
  id: "robustness",
  title: "Which rule survives uneven data and bad users?",
  origin: "ours",
  summary:
    "Ten ways of aggregating meet four splits of the data and many kinds of bad user. Each " +
    "model is scored on clean rows that nobody trains on, against what FedAvg reaches with the " +
    "good users alone. The trimmed mean and both Krums are told how many users are bad. They, the " +
    "median and FLTrust read single updates, which secure aggregation hides. The comparison runs " +
    "in plaintext, and a few cases of gain run under encryption to show that the two agree.",
  measurement,
  scale(profile) {
    const { users, samples, rounds, repeats } = SCALES[profile];
    const fewer = repeats > FULL_REPEATS
      ? ` (${FULL_REPEATS} for the sweeps, and for rules other than gain and FLTrust)`
      : "";
    return `${users} users of ${samples} samples on average, ${rounds} rounds, ` +
      `${repeats} ${repeats === 1 ? "seed" : "seeds"}${fewer}; under encryption ${
        ENCRYPTED[profile].users
      } users, ${ENCRYPTED[profile].rounds} rounds`;
  },
  figures,
  tables: (rows) => [worstCases(rows), encryptedTable(rows)],
  claims,
  headline,
};
