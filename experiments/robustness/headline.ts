import { barFigure, type Figure } from "../../lib/report/figure.ts";
import type { Headline } from "../harness/experiment.ts";
import { CLEAR_HARM } from "./claims.ts";
import { USUAL } from "./design.ts";
import type { RobustnessRow } from "./run.ts";
import { type Case, casesOf, formatLoss, worstOf } from "./select.ts";
import { SPLITS } from "./splits.ts";

const RIVALS = {
  "cross-entropy": "The paper's weights (mean binary loss)",
  "gain": "gain",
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
      `benchmark has up to ${USUAL.benchmarkSamples} samples. Means over the seeds, in plaintext.`,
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
  const harmed = honest(papers);
  const ours = honest(gains.filter(({ split }) => split === harmed.split));
  // A small table cannot fill the benchmark.
  const benchmark =
    rows.find((row) =>
      row.benchmark_samples === USUAL.benchmarkSamples && row.benchmark_bias === USUAL.bias
    )!.benchmark_found;
  const hurts = harmed.excess > CLEAR_HARM;
  const [theirWorst, ourWorst] = [papers, gains].map((cases) => formatLoss(attacked(cases).excess));
  return {
    rank: 1,
    sentence: `The paper's weights ${hurts ? "hurt" : "do little harm"} when honest users hold ` +
      `unlike data, with a test loss up to ${formatLoss(harmed.excess)} above plain averaging ` +
      `(split: ${SPLITS[harmed.split]}); our rule “gain”, which weighs an update by how much it ` +
      `helps on the server's data, is ${formatLoss(Math.abs(ours.excess))} ` +
      `${ours.excess < 0 ? "below" : "above"} there, and with ${USUAL.bad} bad users and a ` +
      `benchmark of ${benchmark} loses at most ${ourWorst} where the paper's lose up to ${theirWorst}.`,
    figure: figure(rows),
  };
}
