import { barFigure, type Figure, lineFigure } from "../../experiments/mod.ts";
import { zeroModel } from "../../lib/learning/dataset.ts";
import { type ReferenceRound, referenceRound } from "../../lib/learning/reference.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import {
  checkAgainstReference,
  type Dataset,
  evaluate,
  type RoundReport,
  simulate,
  type SimulationOptions,
} from "../../mod.ts";

/** Runs `rounds` encrypted rounds. Throws if one is more than 1e-6 from plaintext arithmetic. */
export async function train(options: SimulationOptions, rounds: number): Promise<RoundReport[]> {
  using simulation = await simulate(options);
  const reports: RoundReport[] = [];
  while (reports.length < rounds) {
    const globalModel = simulation.model;
    const report = await simulation.round();
    checkAgainstReference(report, { ...options, globalModel });
    reports.push(report);
  }
  return reports;
}

/** The last of `rounds` under the paper's weights, in the plaintext that `train` is checked against. */
export function trainInTheClear(
  { benchmark, users }: Pick<SimulationOptions, "benchmark" | "users">,
  alpha: number,
  rounds: number,
): ReferenceRound {
  const [data, settings] = [users.map(({ data }) => data), { ...DEFAULT_LEARNING, alpha }];
  let last = referenceRound(zeroModel(benchmark), benchmark, data, settings);
  for (let round = 1; round < rounds; round++) {
    last = referenceRound(last.model, benchmark, data, settings);
  }
  return last;
}

/** Each user's weight in the last round of each of the named runs. */
export function weightsFigure(runs: Readonly<Record<string, readonly RoundReport[]>>): Figure {
  return barFigure({
    id: "weights",
    title: "Each user's share of the new model",
    caption: "In the last round, computed under encryption.",
    x: { title: "User" },
    y: { title: "Weight (%)" },
    series: Object.entries(runs).map(([name, reports]) => ({
      name,
      points: reports.at(-1)!.users.map(({ name, weight }) => ({ x: name, y: 100 * weight })),
    })),
  });
}

/** The loss on `test` after each round of each of the named runs. */
export function lossFigure(
  runs: Readonly<Record<string, readonly RoundReport[]>>,
  test: Dataset,
): Figure {
  return lineFigure({
    id: "loss",
    title: "Test loss by round",
    caption: "Lower is better. Trained under encryption.",
    x: { title: "Round" },
    y: { title: "Mean cross-entropy", zero: false },
    series: Object.entries(runs).map(([name, reports]) => ({
      name,
      points: reports.map(({ round, model }) => ({ x: `${round}`, y: evaluate(model, test).loss })),
    })),
  });
}
