import type { Step } from "../../mod.ts";
import type { Experiment, Headline } from "../harness/experiment.ts";
import { formatNumber } from "../../lib/report/statistics.ts";
import type { Table } from "../../lib/report/table.ts";
import {
  costOf,
  describeSize,
  formatCost,
  ratioOf,
  ROUND,
  type Run,
  runsOf,
  SECOND_PHASE,
  times,
} from "../shared/runs.ts";
import type { Scheme, SchemeRow } from "../shared/schemes.ts";
import { claims } from "./claims.ts";
import { COLUMNS, type Party, printed, stepsOf } from "./published.ts";
import { measurement, SIZE } from "./run.ts";
import { trafficTable } from "./traffic.ts";

function runsUnder(scheme: Scheme, rows: readonly SchemeRow[]): Run<SchemeRow>[] {
  return runsOf(rows.filter((row) => row.scheme === scheme));
}

function stepTable(runs: readonly Run<SchemeRow>[]): Table {
  const pair = (party: Party, run: Run<SchemeRow>): string[][] => {
    const labels = [party, `${run.r1}%`, `${run.r2}%`];
    const ours = ["Setup" as const, ...COLUMNS].map((column) =>
      costOf(run, party, stepsOf(column))
    );
    return [
      [...labels, "ours", ...ours.map((cost) => formatCost(cost))],
      [...labels, "paper", "–", ...COLUMNS.map((column) => printed(party, run, column))],
    ];
  };
  return {
    id: "table1",
    title: "Table 1. Run time (s) / communication (MB) of each step of a round",
    caption: `Ours is for ${runs[0].users} users, and the paper's for 500. R1 and R2 are the ` +
      "shares of users who drop out during PoKE and during PoKM. Setup, Init and CompE were " +
      "measured once, and our seven server rows branch from there. Setup happens once in a run and " +
      "is not in the total. The user is the mean user. Our server's time is its own computing, " +
      "summed over all users and threads; the paper's is wall time on other hardware, so the " +
      "seconds are not comparable.",
    header: ["Party", "R1", "R2", "Source", "Setup", ...COLUMNS],
    rows: [...pair("user", runs[0]), ...runs.flatMap((run) => pair("server", run))],
  };
}

function overheadTable(ours: Run, baseline: Run): Table {
  const spans: Record<string, readonly Step[]> = {
    "Second phase": SECOND_PHASE,
    "Second phase and Init": ["Init", ...SECOND_PHASE],
    "Whole round": ROUND,
    "Whole round and Setup": ["Setup", ...ROUND],
  };
  return {
    id: "table1-overhead",
    title: "The round of Table 1 against SecAgg+ alone",
    caption:
      "Seconds / MB, for the server and all users together, with no dropouts. SecAgg+ sums " +
      "the same models unweighted: its upload and unmasking stand for the second phase, its mask " +
      "generation for Init, and it has no first phase or Setup. The paper's 1.2× and 1.3× are for " +
      "the first row only. Figure 3 measures that row in a run of its own, so its times differ.",
    header: ["Steps", "Weighted", "SecAgg+", "Ratio"],
    rows: Object.entries(spans).map(([name, steps]) => [
      name,
      ...[ours, baseline].map((run) => formatCost(costOf(run, "system", steps))),
      formatCost(ratioOf(ours, baseline, steps), times),
    ]),
  };
}

function headline(rows: readonly SchemeRow[]): Headline {
  const [[ours], [baseline]] = [runsUnder("weighted", rows), runsUnder("secagg+", rows)];
  const { seconds, megabytes } = ratioOf(ours, baseline, ROUND);
  return {
    rank: 6,
    sentence: `A whole round takes ${formatNumber(seconds, 2)} times as long as a plain secure ` +
      `sum, and sends ${formatNumber(megabytes, 2)} times the bytes.`,
    sequel: [`That is with ${ours.users} users of ${ours.samples} samples each.`],
  };
}

export const table1: Experiment<SchemeRow> = {
  id: "table1",
  title: "Table 1: one round, step by step",
  origin: "paper",
  summary:
    "One round with every user really run, from the model of one plaintext round. Dropouts " +
    "go silent at the paper's worst-case points, after revealing E or uploading their model, and " +
    "every row is checked against the plaintext reference. Each dropout costs the server one key " +
    "agreement and one mask for each surviving neighbour, in WAgg. That shows in the total only if " +
    "WAgg is a large part of it, as it is in the paper, where CompE takes the server 22 ms a user.",
  measurement,
  scale: (profile) => `${describeSize(SIZE[profile])}, 1024-bit keys`,
  tables(rows) {
    const runs = runsUnder("weighted", rows);
    const [baseline] = runsUnder("secagg+", rows);
    return [stepTable(runs), trafficTable(runs[0]), overheadTable(runs[0], baseline)];
  },
  claims: (rows) => claims(runsUnder("weighted", rows)),
  headline,
};
