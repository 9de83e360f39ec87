import { type Axis, type Figure, lineFigure } from "../../lib/report/figure.ts";
import { heatMap } from "./heat_map.ts";
import { ATTACKS } from "./attacks.ts";
import {
  BENCHMARK_RULES,
  type Conditions,
  EVERY_ATTACK,
  GRID,
  SWEEPS,
  SWEPT_SPLIT,
  TARGETS,
  USUAL,
} from "./design.ts";
import type { RobustnessRow } from "./run.ts";
import { type Case, casesOf, CONTESTANTS, shortfall, worstOf } from "./select.ts";
import { SPLITS } from "./splits.ts";
import { type Contestant, nameOf } from "./trial.ts";

/** A logarithmic axis has no room for an excess of zero or less. */
const LEAST_DRAWN = 0.001;

function overview(rows: readonly RobustnessRow[]): Figure {
  const columns = TARGETS.flatMap((target) => CONTESTANTS.map((one) => casesOf(rows, one, target)));
  const line = (
    name: string,
    pick: (cases: Case[]) => Case,
  ): { name: string; values: number[] } => (
    { name, values: columns.map((cases) => pick(cases).excess) }
  );
  return heatMap({
    id: "robustness",
    title: "Test loss above that of FedAvg over the good users alone",
    caption:
      `In thousandths of a nat; 1k+ is a whole nat or more. Lower is better. ${USUAL.bad} users are ` +
      "bad, except under “none”. Means over the seeds, computed in plaintext.",
    columns: TARGETS.map(({ benchmarkSamples }) => ({
      title: `Benchmark of ${benchmarkSamples}`,
      names: CONTESTANTS.map(nameOf),
    })),
    rows: [
      ...Object.entries(SPLITS).map(([split, title]) => ({
        title: `Split: ${title}`,
        lines: EVERY_ATTACK.map((attack) =>
          line(
            ATTACKS[attack],
            (cases) => cases.find((one) => one.split === split && one.attack === attack)!,
          )
        ),
      })),
      {
        title: "Worst case",
        lines: [
          line("not adapted", (cases) => worstOf(cases)),
          line(ATTACKS.adapted, (cases) => worstOf(cases, true)),
        ],
      },
    ],
    steps: [0.01, 0.025, 0.1, 0.5],
    format: (excess) => excess >= 0.9995 ? "1k+" : `${Math.round(1000 * excess)}`.replace("-", "−"),
  });
}

/** The worst excess of each contestant as `varied` moves, with all else as usual. */
function sweep(
  rows: readonly RobustnessRow[],
  text: Pick<Figure, "id" | "title" | "caption">,
  varied: keyof Conditions,
  x: Axis,
  contestants: readonly Contestant[],
): Figure {
  const values = [...new Set([...GRID, ...SWEEPS].map((block) => block[varied]))];
  const panels = ["The worst attack that is not adapted", "Users adapted to gain"];
  const series = panels.flatMap((panel, adapted) =>
    contestants.map((contestant) => ({
      name: nameOf(contestant),
      panel,
      dash: contestant === "benchmark" ? "dot" as const : "solid" as const,
      points: values.sort((a, b) => a - b).map((value) => {
        const cases = casesOf(rows, contestant, { ...USUAL, [varied]: value });
        const { excess } = worstOf(cases.filter(({ split }) => split === SWEPT_SPLIT), !!adapted);
        return { x: String(value), y: Math.max(LEAST_DRAWN, excess) };
      }),
    }))
  );
  return lineFigure({
    ...text,
    caption: `${text.caption} The split is ${SPLITS[SWEPT_SPLIT]}. Test loss above the good ` +
      `users' FedAvg, drawn as ${LEAST_DRAWN} where it is less. Means over the seeds, in plaintext.`,
    x,
    y: { title: "Excess loss (nats)", log: true },
    series,
  });
}

export function figures(rows: readonly RobustnessRow[]): Figure[] {
  const byBenchmark: readonly Contestant[] = [...BENCHMARK_RULES, "benchmark"];
  const short = shortfall(rows);
  return [
    overview(rows),
    sweep(
      rows,
      {
        id: "robustness-bad-users",
        title: "Excess loss by the number of bad users",
        caption: `The benchmark has ${USUAL.benchmarkSamples} samples.`,
      },
      "bad",
      { title: "Bad users" },
      [...byBenchmark, "fedavg", "median", "multi-krum"],
    ),
    sweep(
      rows,
      {
        id: "robustness-benchmark-size",
        title: "Excess loss by the size of the benchmark",
        caption: `${USUAL.bad} users are bad.`,
      },
      "benchmarkSamples",
      { title: "Benchmark samples" },
      byBenchmark,
    ),
    sweep(
      rows,
      {
        id: "robustness-benchmark-bias",
        title: "Excess loss by the bias of the benchmark",
        caption:
          `${USUAL.bad} users are bad, and the benchmark has ${USUAL.benchmarkSamples} samples.`,
      },
      "bias",
      { title: "Odds of class 1 in the benchmark, over the true odds" },
      byBenchmark,
    ),
  ].map((figure) => short ? { ...figure, caption: `${figure.caption} Note: ${short}.` } : figure);
}
