import { type Claim, judge, judgeNear } from "../harness/claims.ts";
import { formatPercent, mean } from "../../lib/report/statistics.ts";
import { costOf, type Run, times, TOLERANCE, tooFewUsers } from "../shared/runs.ts";
import type { SchemeRow } from "../shared/schemes.ts";
import { type Column, COLUMNS, published, stepsOf } from "./published.ts";

type TableRun = Run<SchemeRow>;

/** The least factor that counts as the paper's "significant" increase. */
const SIGNIFICANT = 1.5;
/** The most by which dropouts may change a round's bytes, if those are to count as unchanged. */
const UNCHANGED = 0.05;

function bytesClaim(run: TableRun, column: Column): Claim {
  // The user's row has only one digit for the small steps, so those are judged on the server's.
  const party = column === "CompE" ? "user" : "server";
  const paper = published(party, run, column).megabytes;
  return judgeNear({
    id: `table1-bytes-${column.toLowerCase()}`,
    claim: `With no dropouts, ${column === "Total" ? "a round" : column} costs ` +
      `${party === "user" ? "each user" : "the server"} ${paper} MB.`,
    basis: "exact",
    incomparable: tooFewUsers(run),
    paper,
    measured: costOf(run, party, stepsOf(column)).megabytes,
    tolerance: TOLERANCE,
    unit: " MB",
  });
}

/** The server's time at 10% and at 30% of dropouts, each over its three rows, against none. */
function growth(runs: readonly TableRun[], seconds: (run: TableRun) => number): number[] {
  const at = (rate: number): number =>
    mean(runs.filter(({ r1, r2 }) => r1 + r2 === rate).map(seconds));
  return [at(10) / at(0), at(30) / at(0)];
}

function dropoutClaim(runs: readonly TableRun[], column: Column, claim: string): Claim {
  const describe = ([low, high]: number[]): string => `${times(low)} at 10%, ${times(high)} at 30%`;
  const [low, high] = growth(runs, (run) => costOf(run, "server", stepsOf(column)).seconds);
  return judge({
    id: `table1-dropouts-${column.toLowerCase()}`,
    claim,
    basis: "timing",
    incomparable: tooFewUsers(runs[0]),
    paper: describe(growth(runs, (run) => published("server", run, column).seconds)),
    measured: describe([low, high]),
    criterion: `the server's time at 30% of dropouts is above that at 10%, and at least ` +
      `${SIGNIFICANT}× that with none`,
    holds: high > low && high >= SIGNIFICANT,
  });
}

function steadyBytesClaim(runs: readonly TableRun[]): Claim {
  const change = (megabytes: (run: TableRun) => number): number =>
    Math.max(...runs.map((run) => Math.abs(megabytes(run) / megabytes(runs[0]) - 1)));
  const ours = change((run) => costOf(run, "server", stepsOf("Total")).megabytes);
  return judge({
    id: "table1-dropouts-bytes",
    claim: "Dropouts hardly change a round's communication.",
    basis: "exact",
    incomparable: tooFewUsers(runs[0]),
    paper: `by at most ${
      formatPercent(change((run) => published("server", run, "Total").megabytes))
    }`,
    measured: `by at most ${formatPercent(ours)}`,
    criterion: `every row's total is within ${
      formatPercent(UNCHANGED, 0)
    } of that with no dropouts`,
    holds: ours <= UNCHANGED,
  });
}

/** `runs` are the table's, the one with no dropouts first. */
export function claims(runs: readonly TableRun[]): Claim[] {
  return [
    ...COLUMNS.map((column) => bytesClaim(runs[0], column)),
    dropoutClaim(runs, "WAgg", "Dropouts are costly for the server in WAgg."),
    dropoutClaim(runs, "Total", "Dropouts significantly increase the server's total run time."),
    steadyBytesClaim(runs),
  ];
}
