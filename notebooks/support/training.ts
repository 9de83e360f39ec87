// Tables for `train`, and figures of what it gives back.
import { stringify } from "csv-stringify/sync";
import type { TableSource } from "../../data.ts";
import { barFigure, type Figure, lineFigure } from "../../experiments/mod.ts";
import type { Dataset } from "../../mod.ts";
import type { TrainedModel } from "../../training.ts";

type Runs = Readonly<Record<string, TrainedModel>>;

/** Samples as a CSV file in memory, which `train` takes in place of a path. */
export function asTable(name: string, { rows, labels }: Dataset): TableSource {
  const header = [...rows[0].map((_, j) => `x${j + 1}`), "label"];
  const text = stringify([header, ...rows.map((row, i) => [...row, labels[i]])]);
  return { name: `${name}.csv`, bytes: new TextEncoder().encode(text) };
}

/** Each user's weight in the last round of each of the named runs. */
export function weightsFigure(runs: Runs): Figure {
  return barFigure({
    id: "weights",
    title: "Each user's share of the new model",
    caption: "In the last round, computed under encryption.",
    x: { title: "User" },
    y: { title: "Weight (%)" },
    series: Object.entries(runs).map(([name, { rounds }]) => ({
      name,
      points: rounds.at(-1)!.users.map(({ name, weight }) => ({ x: name, y: 100 * weight })),
    })),
  });
}

/** The test loss after each round of each of the named runs. */
export function lossFigure(runs: Runs): Figure {
  return lineFigure({
    id: "loss",
    title: "Test loss by round",
    caption: "Lower is better. Trained under encryption.",
    x: { title: "Round" },
    y: { title: "Mean cross-entropy", zero: false },
    series: Object.entries(runs).map(([name, { rounds }]) => ({
      name,
      points: rounds.map(({ metrics }, i) => ({ x: `${i + 1}`, y: metrics!.loss! })),
    })),
  });
}
