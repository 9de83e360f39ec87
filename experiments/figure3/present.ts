import { type Claim, judge, judgeNear } from "../harness/claims.ts";
import { type Figure, lineFigure, type Series, seriesOf } from "../../lib/report/figure.ts";
import type { Experiment, Headline } from "../harness/experiment.ts";
import { formatNumber } from "../../lib/report/statistics.ts";
import type { Table } from "../../lib/report/table.ts";
import { PAPER_SIZE } from "../shared/cohort.ts";
import {
  type Cost,
  costOf,
  formatCost,
  ratioOf,
  ROUND,
  type Run,
  runsOf,
  SECOND_PHASE,
  times,
  TOLERANCE,
  tooFewUsers,
} from "../shared/runs.ts";
import { type Scheme, type SchemeRow, SCHEMES } from "../shared/schemes.ts";
import { measurement, SAMPLES, USERS } from "./run.ts";

const NAMES: Readonly<Record<Scheme, string>> = {
  weighted: "Weighted (PoKM + WAgg)",
  "secagg+": "SecAgg+",
  secagg: "SecAgg",
};

/** The paper's overhead over SecAgg+. */
const PUBLISHED: Cost = { seconds: 1.2, megabytes: 1.3 };

const INCLUDED = "PoKM + WAgg is the upload, its proof, the consistency check and unmasking, on " +
  "SecAgg+'s graph. The baselines are the same without the proof. No side includes mask generation.";

/** The three schemes under one number of users and one rate of dropouts. */
type Match = Readonly<Record<Scheme, Run<SchemeRow>>>;

function matchesOf(rows: readonly SchemeRow[]): Match[] {
  const groups = Map.groupBy(runsOf(rows), ({ users, r2 }) => `${users} ${r2}`);
  return Array.from(
    groups.values(),
    (runs) => Object.fromEntries(runs.map((run) => [run.scheme, run])) as Match,
  );
}

function figures(rows: readonly SchemeRow[]): Figure[] {
  const series = (quantity: keyof Cost): Series[] =>
    seriesOf(runsOf(rows), {
      name: (run) => NAMES[run.scheme as Scheme],
      x: (run) => run.users,
      y: (run) => costOf(run, "system", SECOND_PHASE)[quantity],
      style: ({ scheme, r2 }) => ({
        panel: r2 === 0 ? "No dropouts" : `${r2}% drop out`,
        dash: scheme === "secagg" ? "dash" : "solid",
      }),
    });
  const complete = rows.filter((row) => row.scheme === "secagg+" && row.degree === row.users - 1);
  const caption = complete.length === 0
    ? INCLUDED
    : `${INCLUDED} Up to ${complete.at(-1)!.users} users only the complete graph is safe, so the ` +
      "baselines coincide.";
  const x = { title: "Users", zero: true };
  return [
    lineFigure({
      id: "figure3a",
      title: "Figure 3a. The second phase: run time of the server and all users",
      caption,
      x,
      y: { title: "Total computing time (s)" },
      series: series("seconds"),
    }),
    lineFigure({
      id: "figure3b",
      title: "Figure 3b. The second phase: all messages",
      caption,
      x,
      y: { title: "Total communication (MB)" },
      series: series("megabytes"),
    }),
  ];
}

function table(rows: readonly SchemeRow[]): Table {
  return {
    id: "figure3",
    title: "The second phase against SecAgg+ and SecAgg",
    caption: "Seconds / MB, for the server and all users together; k is SecAgg+'s number of " +
      `neighbours. ${INCLUDED} The ratios are to SecAgg+: of the second phase, then with mask ` +
      "generation added to both sides, then with the first phase added to ours. That last is a " +
      `lower bound, at ${rows[0].samples} samples a user; Table 1 has it at the table's size.`,
    header: [
      ...["Users", "k", "Dropouts"],
      ...SCHEMES.map((scheme) => NAMES[scheme]),
      ...["Ratio", "With Init", "Whole round"],
    ],
    rows: matchesOf(rows).map((match) => [
      ...[`${match.weighted.users}`, `${match.weighted.degree}`, `${match.weighted.r2}%`],
      ...SCHEMES.map((scheme) => formatCost(costOf(match[scheme], "system", SECOND_PHASE))),
      ...[SECOND_PHASE, ["Init" as const, ...SECOND_PHASE], ROUND].map((steps) =>
        formatCost(ratioOf(match.weighted, match["secagg+"], steps), times)
      ),
    ]),
  };
}

function largestOf(rows: readonly SchemeRow[]): Match {
  return matchesOf(rows).findLast(({ weighted }) => weighted.r2 === 0)!;
}

function claims(rows: readonly SchemeRow[]): Claim[] {
  const largest = largestOf(rows);
  const overhead = ratioOf(largest.weighted, largest["secagg+"], SECOND_PHASE);
  const saving = ratioOf(largest.secagg, largest["secagg+"], ROUND);
  const incomparable = tooFewUsers(largest.weighted);
  const near = { tolerance: TOLERANCE, unit: "×", incomparable };
  return [
    judgeNear({
      ...near,
      id: "figure3-time-overhead",
      claim: "PoKM + WAgg takes around 1.2 times the run time of aggregation in SecAgg+ " +
        "(judged with no dropouts, on the server and all users together).",
      basis: "timing",
      paper: PUBLISHED.seconds,
      measured: overhead.seconds,
    }),
    judgeNear({
      ...near,
      id: "figure3-bytes-overhead",
      claim: "PoKM + WAgg takes around 1.3 times the communication of aggregation in SecAgg+ " +
        "(judged with no dropouts).",
      basis: "exact",
      paper: PUBLISHED.megabytes,
      measured: overhead.megabytes,
    }),
    judge({
      id: "figure3-sparse-graph",
      claim: "SecAgg+ needs less communication than SecAgg.",
      basis: "exact",
      incomparable,
      paper: "less (§2.4)",
      measured: `SecAgg sends ${times(saving.megabytes)} as much, mask generation included`,
      criterion: "SecAgg sends more, with no dropouts",
      holds: saving.megabytes > 1,
    }),
  ];
}

function headline(rows: readonly SchemeRow[]): Headline {
  const { weighted, "secagg+": baseline } = largestOf(rows);
  const { seconds, megabytes } = ratioOf(weighted, baseline, SECOND_PHASE);
  return {
    rank: 4,
    sentence:
      `Summing with weights and proofs takes ${formatNumber(seconds, 2)} times as long as ` +
      `a plain secure sum, where the paper reports ${PUBLISHED.seconds}.`,
    sequel: [
      `It sends ${
        formatNumber(megabytes, 2)
      } times the bytes, where the paper reports ${PUBLISHED.megabytes}.`,
      `That is with ${weighted.users} users${
        weighted.users === PAPER_SIZE.users ? "" : `, where the paper has ${PAPER_SIZE.users}`
      }, and leaves out the work of finding the weights.`,
    ],
  };
}

export const figure3: Experiment<SchemeRow> = {
  id: "figure3",
  title: "Figure 3: weighted aggregation against SecAgg and SecAgg+",
  origin: "paper",
  summary: `${INCLUDED} All three run the same code on the same models, and the baselines need ` +
    "masks of 64 bits at most. Our dropouts upload and then give no proof; the baselines' never " +
    "upload. The second phase sees no samples, so users hold very few. Each size runs up to the " +
    "first phase once, and branches for the dropouts. PoKM adds a fixed cost for each user, while " +
    "the baseline's grows with their number, so the ratio depends on the number of users and on " +
    "how fast the baseline is: the paper's server takes 67 s over WAgg, beside which proofs vanish.",
  measurement,
  scale: (profile) =>
    `up to ${USERS[profile].at(-1)} users, 1024-bit keys; ${SAMPLES} samples a user, on which ` +
    "the second phase does not depend",
  figures,
  tables: (rows) => [table(rows)],
  claims,
  headline,
};
