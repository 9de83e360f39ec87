import { barFigure, type Figure } from "../../lib/report/figure.ts";
import type { Headline } from "../harness/experiment.ts";
import { CLEAR_HARM } from "./claims.ts";
import { type Conditions, FULL_REPEATS, TARGETS, USUAL } from "./design.ts";
import type { RobustnessRow } from "./run.ts";
import { type Case, casesOf, formatLoss, worstOf } from "./select.ts";
import { SPLITS_EXPLAINED } from "./figures.ts";
import { SPLITS } from "./splits.ts";

const RIVALS = {
  "gain": "Our weights (gain)",
  "cross-entropy": "The paper's weights (our cross-entropy)",
} as const;

const honest = (cases: readonly Case[]): Case =>
  worstOf(cases.filter(({ attack }) => attack === "none"));
const attacked = (cases: readonly Case[]): Case =>
  cases.filter(({ attack }) => attack !== "none").reduce((a, b) => b.excess > a.excess ? b : a);

function figure(rows: readonly RobustnessRow[]): Figure {
  const panels = { "Every user is honest": honest, "Each rule's worst attack": attacked };
  return barFigure({
    id: "robustness-headline",
    title: "What each way of weighing users loses",
    caption: "Test loss above that of plain averaging (FedAvg) over the good users alone, so " +
      `lower is better. In an attack ${USUAL.bad} users are bad, and may adapt to gain and inflate their counts. The ` +
      `benchmark has up to ${USUAL.benchmarkSamples} samples. ${SPLITS_EXPLAINED} Means over the seeds, in plaintext.`,
    x: { title: "How the data is split among the users" },
    y: { title: "Excess loss (nats)" },
    series: Object.entries(panels).flatMap(([panel, pick]) =>
      Object.entries(RIVALS).map(([rule, name]) => {
        const cases = casesOf(rows, rule as keyof typeof RIVALS, USUAL);
        const points = Array.from(
          Map.groupBy(cases, ({ split }) => split),
          ([split, own]) => ({ x: SPLITS[split], y: pick(own).excess }),
        );
        return { name, panel, points };
      })
    ),
  });
}

export function headline(rows: readonly RobustnessRow[]): Headline {
  const [papers, gains] = [casesOf(rows, "cross-entropy", USUAL), casesOf(rows, "gain", USUAL)];
  const harmed = honest(papers.filter(({ split }) => split !== "even"));
  // gain runs on more draws of the data, and two losses compare only on the same ones.
  const alike = rows.filter(({ split, repeat }) =>
    split === harmed.split && repeat <= FULL_REPEATS
  );
  const ours = honest(casesOf(alike, "gain", USUAL));
  const worst = (cases: readonly Case[]): string => formatLoss(attacked(cases).excess);
  // A small table cannot fill the benchmark.
  const found = ({ benchmarkSamples, bias }: Conditions): number =>
    rows.find((row) => row.benchmark_samples === benchmarkSamples && row.benchmark_bias === bias)!
      .benchmark_found;
  const scarce = TARGETS.at(-1)!;
  return {
    rank: 1,
    sentence: "When honest users hold different kinds of data, the paper's weights " +
      `${harmed.excess > CLEAR_HARM ? "can hurt" : "do little harm"}: at worst the loss is ` +
      `${formatLoss(harmed.loss)}, where plain averaging gets ${
        formatLoss(harmed.loss - harmed.excess)
      }.`,
    sequel: [
      `Our own weights, called gain, get ${formatLoss(ours.loss)} on the same data.`,
      `With bad users, the worst attack that we tried adds ${
        worst(gains)
      } to the loss under gain, ` +
      `and ${worst(papers)} under the paper's weights.`,
      ...found(scarce) < found(USUAL)
        ? [
          `If the server has only ${found(scarce)} trusted samples to judge by, it adds ` +
          `${worst(casesOf(rows, "gain", scarce))} under gain.`,
        ]
        : [],
    ],
    figure: figure(rows),
  };
}
