import type { Step } from "../../mod.ts";
import { mean } from "../../lib/report/statistics.ts";
import { type Cost, costOf, type Run, runsOf } from "../shared/runs.ts";
import type { Protocol } from "./design.ts";
import type { HardenedRow, Part } from "./run.ts";

export type HardenedRun = Run<HardenedRow>;

/** The timed rounds of both protocols at one size. */
export type Pair = Readonly<Record<Protocol, readonly HardenedRun[]>>;

export function timedRuns(rows: readonly HardenedRow[], part: Part): HardenedRun[] {
  return runsOf(rows.filter((row) => row.part === part && row.round > 0));
}

/** The points of a sweep, by the value that it varies, in rising order. */
export function sweepOf(
  rows: readonly HardenedRow[],
  part: "samples" | "features",
): Map<number, Pair> {
  const pairOf = (runs: HardenedRun[]): Pair => ({
    paper: runs.filter((run) => run.protocol === "paper"),
    hardened: runs.filter((run) => run.protocol === "hardened"),
  });
  const points = Map.groupBy(timedRuns(rows, part), (run) => run[part]);
  return new Map(points.entries().map(([x, runs]) => [x, pairOf(runs)]));
}

/** What one user and the server's work on that user cost together, as the mean over `runs`. */
export function perUser(runs: readonly Run[], steps: readonly Step[]): Cost {
  const of = (quantity: keyof Cost): number =>
    mean(runs.map((run) => costOf(run, "system", steps)[quantity] / run.users));
  return { seconds: of("seconds"), megabytes: of("megabytes") };
}

/** How many times cheaper `hardened` is. Below 1, it loses. */
export function savingOf(pair: Pair, steps: readonly Step[]): Cost {
  const [paper, hardened] = [perUser(pair.paper, steps), perUser(pair.hardened, steps)];
  return {
    seconds: paper.seconds / hardened.seconds,
    megabytes: paper.megabytes / hardened.megabytes,
  };
}
