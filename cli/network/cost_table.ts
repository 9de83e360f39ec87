import type { Costs, Step } from "../../mod.ts";
import type { NetworkStepCost } from "../../network.ts";
import { alignColumns } from "../support/mod.ts";

const COLUMNS: readonly [title: string, field: keyof NetworkStepCost, unit: number][] = [
  ["user s", "userMs", 1e3],
  ["user MB", "userBytes", 1e6],
  ["server s", "serverMs", 1e3],
  ["server MB", "serverBytes", 1e6],
  ["framing MB", "framingBytes", 1e6],
  ["wall s", "wallMs", 1e3],
];

/** For a round over sockets: a line for each step, and the round's total, which leaves Setup out as Table 1 does. */
export function costTable(costs: Costs): string[] {
  const steps = Object.keys(costs) as Step[];
  const row = (title: string, summed: typeof steps): string[] => [
    title,
    ...COLUMNS.map(([, field, unit]) =>
      (summed.reduce((sum, step) => sum + (costs[step] as NetworkStepCost)[field], 0) / unit)
        .toFixed(3)
    ),
  ];
  return alignColumns([
    ["step", ...COLUMNS.map(([title]) => title)],
    ...steps.map((step) => row(step, [step])),
    row("round", steps.filter((step) => step !== "Setup")),
  ], "lrrrrrr");
}
