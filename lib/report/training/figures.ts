import { axisLayout, type Json } from "../axis.ts";
import { escapeHtml } from "../escape.ts";
import { type Figure, FONT, lineFigure } from "../figure.ts";
import { printable } from "../printable.ts";
import type { Member, RunPage, Scores } from "./record.ts";

const METRIC_NAMES: Readonly<Record<string, string>> = {
  loss: "Loss",
  rmse: "RMSE",
  mae: "MAE",
  r2: "R²",
  accuracy: "Accuracy",
  balancedAccuracy: "Balanced accuracy",
  auc: "AUC",
  recall: "Recall of the rare class",
  precision: "Precision of the rare class",
};
/** The first of these that a model has is its loss. */
const LOSSES = { loss: "Mean cross-entropy (nats)", rmse: "RMSE, in the label's units" };

export function metricName(key: string): string {
  return METRIC_NAMES[key] ?? key;
}

/** Rounds are whole numbers, also when there is only one. */
function roundAxis(count: number): Json {
  const dtick = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000].find((step) => count <= 8 * step) ??
    2000;
  return { ...axisLayout({ title: "Round" }, []), range: [0.5, count + 0.5], tick0: 0, dtick };
}

/** None where no round has a loss. */
export function lossFigure(rounds: RunPage["rounds"]): Figure | undefined {
  const scores = rounds.map(({ metrics }): Scores => metrics ?? {});
  const found = Object.entries(LOSSES).find(([key]) => scores.some((one) => key in one));
  if (!found) return undefined;
  const [key, title] = found;
  const points = scores.flatMap(({ [key]: y }, i) =>
    typeof y === "number" ? [{ x: i + 1, y }] : []
  );
  const figure = lineFigure({
    id: "loss",
    title: "Loss by round",
    caption: "Of the global model after each round. Lower is better.",
    x: { title: "Round" },
    y: { title, zero: false },
    series: [{ name: metricName(key), points }],
  });
  const layout = { ...figure.layout, height: 340, xaxis: roundAxis(rounds.length) };
  return {
    ...figure,
    data: figure.data.map((line) => ({ ...line, showlegend: false })),
    layout: { ...layout, showlegend: false },
  };
}

/** Up to these sizes, every user has a row with its name, and every cell its number. */
const [MOST_NAMED, MOST_NUMBERED_ROUNDS] = [40, 8];
const LONGEST_LABEL = 14;

/** Both ends of a long name, since files often differ only in their last letters. */
function shortened(name: string): string {
  const letters = [...name];
  if (letters.length <= LONGEST_LABEL) return name;
  return [...letters.slice(0, 7), "…", ...letters.slice(-6)].join("");
}

/** A grid, because lines hide each other where weights are equal or users are many. */
export function weightFigure(members: readonly Member[], rounds: number): Figure {
  const named = members.length <= MOST_NAMED;
  const names = members.map(({ name }) => printable(name));
  // The rank keeps apart names that Plotly would read as the same number or date.
  const rows = names.map((name, i) => escapeHtml(`${i + 1}. ${name}`));
  const grid = {
    type: "heatmap",
    x: Array.from({ length: rounds }, (_, i) => i + 1),
    y: rows,
    z: members.map(({ weights }) =>
      weights.map((weight) => weight === null ? null : Number((100 * weight).toPrecision(3)))
    ),
    zmin: 0,
    zmax: 100 * members.reduce((most, one) => Math.max(most, ...one.weights.map(Number)), 0),
    colorscale: [[0, "#f4f9fd"], [0.5, "#6baed6"], [1, "#08306b"]],
    colorbar: {
      orientation: "h",
      thickness: 10,
      ticksuffix: "%",
      outlinewidth: 0,
      y: 1,
      nticks: 5,
    },
    hoverongaps: false,
    hovertemplate: "%{y}<br>round %{x}: %{z}%<extra></extra>",
    ...named && rounds <= MOST_NUMBERED_ROUNDS && { texttemplate: "%{z:.1f}" },
  };
  const ranks = [...rows.keys()].filter((i) =>
    named || i === 0 || (i + 1) % (10 * Math.ceil(rows.length / 100)) === 0
  );
  const layout = {
    height: 130 + (named ? Math.max(22, 150 / rows.length) * rows.length : 520),
    font: FONT,
    margin: { l: 10, r: 15, t: 60, b: 50 },
    // It shows through where a user has no weight.
    plot_bgcolor: "#e69f00",
    xaxis: { ...roundAxis(rounds), showgrid: false },
    yaxis: {
      type: "category",
      range: [rows.length - 0.5, -0.5],
      title: { text: named ? "" : "Users, by rank of mean weight" },
      tickvals: ranks,
      ticktext: ranks.map((i) => named ? escapeHtml(shortened(names[i])) : `${i + 1}`),
      automargin: true,
      showgrid: false,
    },
  };
  return {
    id: "weights",
    title: "Each user's weight by round",
    caption: "Its share of the round's model, in percent, with the heaviest user on top. Orange " +
      "marks a user who was not in the sum. Point at a cell for its name and value.",
    data: [grid],
    layout,
  };
}
