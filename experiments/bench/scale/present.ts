import type { StepCost } from "../../../mod.ts";
import { formatNumber, sum } from "../../../lib/report/statistics.ts";
import { type Section, times, verdict } from "../present.ts";
import type { Measurement } from "./job.ts";
import type { Part } from "./parts.ts";

const SPEED_UP_TARGET = 1.7;

export type Pair = readonly [Measurement, Measurement];

export function scaleSection({ title, varies, steps }: Part, pairs: readonly Pair[]): Section {
  const inSteps = ({ costs }: Measurement, field: keyof StepCost): number =>
    sum(steps.map((step) => costs[step]![field]));
  const figures = (run: Measurement): number[] => [
    run.setupMs / 1000,
    run.roundMs / 1000,
    run.peakMB,
    inSteps(run, "userMs"),
    inSteps(run, "serverMs"),
    inSteps(run, "userBytes") / 1000,
  ];
  const rows = pairs.flatMap((pair) => {
    const [before, after] = pair.map(figures);
    return [
      ...pair.map((run) => [
        run.protocol,
        String(run[varies]),
        ...figures(run).map((figure) => formatNumber(figure)),
        run.error.toExponential(0),
      ]),
      [
        "  ratio",
        times(pair[1][varies] / pair[0][varies]),
        ...after.map((figure, i) => times(figure / before[i])),
        "",
      ],
    ];
  });
  const [[first]] = pairs;
  const fixed = (["users", "samples", "workers"] as const).filter((size) => size !== varies)
    .map((size) => `${size}: ${first[size]}`);
  const heading = ["Setup s", "round s", "peak MB", "user ms", "server ms", "user kB", "error"];
  return {
    title: `${title} (${fixed.join(", ")}, benchmark: ${first.benchmarkSamples}, ` +
      `key bits: ${first.keyBits})`,
    alignment: "lrrrrrrrr",
    rows: [["protocol", varies, ...heading], ...rows],
    notes: [
      `ms and kB are for ${steps.join(" + ")}: one user's mean, and the server's total.`,
      ...varies === "workers" ? pairs.map(speedUp) : [],
    ],
  };
}

/** Throws unless both runs gave the same entropies, weights and model. */
export function checkSameResult([one, two]: Pair): void {
  if (one.digest !== two.digest) throw new Error("the result depends on the number of workers");
}

function speedUp([one, two]: Pair): string {
  const ratio = (one.setupMs + one.roundMs) / (two.setupMs + two.roundMs);
  return `Speed-up of Setup and the round: ${times(ratio)} (target ` +
    `${verdict(ratio, SPEED_UP_TARGET)}). Digests: ${one.digest.slice(0, 12)} and ` +
    `${two.digest.slice(0, 12)}.`;
}
