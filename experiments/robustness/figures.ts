import { type Axis, type Figure, lineFigure } from "../../lib/report/figure.ts";
import { heatMap } from "./heat_map.ts";
import { ATTACKS } from "./attacks.ts";
import { type Conditions, SWEEPS, SWEPT_SPLIT, TARGETS, USUAL } from "./design.ts";
import type { RobustnessRow } from "./run.ts";
import {
  attacksIn,
  type Case,
  casesOf,
  CONTESTANTS,
  KIND_NAMES,
  KINDS_EXPLAINED,
  kindsIn,
  shortfall,
  worstExcess,
} from "./select.ts";
import { SPLITS } from "./splits.ts";
import { nameOf } from "./trial.ts";

/** A logarithmic axis has no room for an excess of zero or less. */
const LEAST_DRAWN = 0.001;

export const SPLITS_EXPLAINED = "In the even split all users hold like rows. In the others they " +
  "differ in their shares of each label, or in their features, or one holds most of a rare class.";

function overview(rows: readonly RobustnessRow[]): Figure {
  const columns = TARGETS.flatMap((target) => CONTESTANTS.map((one) => casesOf(rows, one, target)));
  const line = (
    name: string,
    pick: (cases: Case[]) => number | undefined,
  ): { name: string; values: (number | undefined)[] } => (
    { name, values: columns.map(pick) }
  );
  return heatMap({
    id: "robustness",
    title: "Test loss above that of FedAvg over the good users alone",
    caption:
      "Each row is an attack, and each column a rule, with gain last. The loss is in thousandths of a nat; 1k+ is " +
      `a whole nat or more. Lower is better. ${SPLITS_EXPLAINED} ${USUAL.bad} users are ` +
      `bad, except under “none”. ${KINDS_EXPLAINED} A blank was not run. Means over the seeds, in plaintext.`,
    columns: TARGETS.map(({ benchmarkSamples }) => ({
      title: `Benchmark of ${benchmarkSamples}`,
      names: CONTESTANTS.map(nameOf),
    })),
    rows: [
      ...Object.entries(SPLITS).map(([split, title]) => ({
        title: `Split: ${title}`,
        lines: attacksIn(rows).map((attack) =>
          line(
            ATTACKS[attack],
            (cases) => cases.find((one) => one.split === split && one.attack === attack)?.excess,
          )
        ),
      })),
      {
        title: "Worst case",
        lines: kindsIn(rows).map((kind) =>
          line(KIND_NAMES[kind].toLowerCase(), (cases) => worstExcess(cases, kind))
        ),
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
): Figure {
  const values = [...new Set([...TARGETS, ...SWEEPS].map((block) => block[varied]))].sort((a, b) =>
    a - b
  );
  // The usual conditions have more rules, attacks and draws than the rest, which would show as a bump.
  const keyOf = ({ rule, attack, repeat }: RobustnessRow): string => `${rule} ${attack} ${repeat}`;
  const column = {
    bad: "bad_users",
    benchmarkSamples: "benchmark_samples",
    bias: "benchmark_bias",
  } as const;
  const own = rows.filter(({ part, split }) => part === "plaintext" && split === SWEPT_SPLIT);
  const swept = own.filter((row) => row[column[varied]] === values[0]);
  const keys = new Set(swept.map(keyOf));
  const alike = own.filter((row) => keys.has(keyOf(row)));
  const contestants = CONTESTANTS.filter((one) => swept.some(({ rule }) => rule === one)).reverse();
  const panels = [
    ["plain", "The worst attack that is not adapted"],
    ["informed", "Users who know the benchmark"],
  ] as const;
  const series = panels.flatMap(([kind, panel]) =>
    contestants.map((contestant) => ({
      name: nameOf(contestant),
      panel,
      dash: contestant === "benchmark" ? "dot" as const : "solid" as const,
      points: values.map((value) => {
        const cases = casesOf(alike, contestant, { ...USUAL, [varied]: value });
        return { x: String(value), y: Math.max(LEAST_DRAWN, worstExcess(cases, kind)!) };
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
    ),
  ].map((figure) => short ? { ...figure, caption: `${figure.caption} Note: ${short}.` } : figure);
}
