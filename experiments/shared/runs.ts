import type { Step } from "../../mod.ts";
import { formatNumber, sum } from "../../lib/report/statistics.ts";
import { PAPER_SIZE, type Size } from "./cohort.ts";
import { COST_COLUMNS, type StepRow } from "./step_rows.ts";

export const FIRST_PHASE: readonly Step[] = ["CompE", "PoKE"];
export const SECOND_PHASE: readonly Step[] = ["PoKM", "WAgg"];
/** Setup runs once, and is no part of a round. */
export const ROUND: readonly Step[] = ["Init", ...FIRST_PHASE, ...SECOND_PHASE];

/** How far a measurement may be from a figure of the paper and still count as reproducing it. */
export const TOLERANCE = 0.25;

/** One measured round: what its rows have in common, and the rows. */
export type Run<R extends StepRow = StepRow> =
  & Omit<R, keyof typeof COST_COLUMNS>
  & { readonly steps: readonly StepRow[] };

export function runsOf<R extends StepRow>(rows: readonly R[]): Run<R>[] {
  const common = (row: R): unknown[] =>
    Object.keys(row).filter((name) => !(name in COST_COLUMNS)).map((name) => row[name as keyof R]);
  const groups = Map.groupBy(rows, (row) => JSON.stringify(common(row)));
  return Array.from(groups.values(), (steps) => ({ ...steps[0], steps }));
}

export interface Cost {
  readonly seconds: number;
  readonly megabytes: number;
}

/** `user` is the mean user, and `server` its total. `system` is everyone, each message once. */
export function costOf(
  run: Pick<Run, "steps">,
  party: "user" | "server" | "system",
  steps: readonly Step[],
): Cost {
  const rows = run.steps.filter(({ step }) => steps.includes(step as Step));
  // A user's costs are means over those who took part in the step, and the bytes say how many did.
  const ms = (row: StepRow): number =>
    party === "system"
      ? row.server_ms + row.user_ms * row.server_bytes / row.user_bytes
      : row[`${party}_ms`];
  return {
    seconds: sum(rows.map(ms)) / 1e3,
    megabytes: sum(rows.map((row) => party === "user" ? row.user_bytes : row.server_bytes)) / 1e6,
  };
}

/** How many times `other`'s cost the system's is in `run`. */
export function ratioOf(run: Run, other: Run, steps: readonly Step[]): Cost {
  const [ours, theirs] = [costOf(run, "system", steps), costOf(other, "system", steps)];
  return { seconds: ours.seconds / theirs.seconds, megabytes: ours.megabytes / theirs.megabytes };
}

export function times(ratio: number): string {
  return `${formatNumber(ratio)}×`;
}

/** "seconds / megabytes", as the paper's table has it. */
export function formatCost(
  { seconds, megabytes }: Cost,
  format: (value: number) => string = formatNumber,
): string {
  return `${format(seconds)} / ${format(megabytes)}`;
}

export function describeSize({ users, samples, benchmarkSamples }: Size): string {
  return `${users} users of ${samples} samples, ${benchmarkSamples} benchmark samples`;
}

/** Why a run cannot judge a claim about the paper's 500 users, if it cannot. */
export function tooFewUsers({ users }: Pick<StepRow, "users">): string | undefined {
  return users < PAPER_SIZE.users
    ? `it is for ${PAPER_SIZE.users} users, and ${users} were run`
    : undefined;
}
