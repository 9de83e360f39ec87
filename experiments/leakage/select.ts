import { mean } from "../../lib/report/statistics.ts";
import type { FederationName } from "./design.ts";
import type { LeakageRow } from "./run.ts";

export type Rows = readonly LeakageRow[];

/** The rows that have all the given values. */
export function where(rows: Rows, wanted: Partial<LeakageRow>): LeakageRow[] {
  const names = Object.keys(wanted) as (keyof LeakageRow)[];
  return rows.filter((row) => names.every((name) => row[name] === wanted[name]));
}

/** The budgets of these rows, from the strictest to none. */
export function budgetsIn(rows: Rows): (number | null)[] {
  return [...new Set(rows.map(({ epsilon }) => epsilon))]
    .sort((a, b) => (a ?? Infinity) - (b ?? Infinity));
}

export function describeBudget(epsilon: number | null): string {
  return epsilon === null ? "no privacy" : `ε = ${epsilon}`;
}

export function meanValue(rows: Rows): number {
  return mean(rows.map(({ value }) => value));
}

/** The mean test loss of a federation, and that of its benchmark alone. */
export function lossOf(
  rows: Rows,
  subject: FederationName,
  epsilon: number | null,
): { loss: number; alone: number } {
  const own = where(rows, { quantity: "loss", subject, epsilon });
  return { loss: meanValue(own), alone: mean(own.map(({ control }) => control!)) };
}
