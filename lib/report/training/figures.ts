import { axisLayout, type Json } from "../axis.ts";
import { escapeHtml } from "../escape.ts";
import { type Figure, FONT, lineFigure, type Plot, type Series, seriesOf } from "../figure.ts";
import { printable } from "../printable.ts";
import type { Point } from "../statistics.ts";
import type { Curves, Member, RoundRecord, Scores } from "./record.ts";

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

function byRound(plot: Omit<Plot, "x">, rounds: number): Figure {
  const figure = lineFigure({ ...plot, x: { title: "Round" } });
  const xaxis = { ...figure.layout.xaxis as Json, ...roundAxis(rounds) };
  return { ...figure, layout: { ...figure.layout, xaxis } };
}

function pointsByRound(scores: readonly (Scores | null | undefined)[], key: string): Point[] {
  return scores.flatMap((of, i) => typeof of?.[key] === "number" ? [{ x: i + 1, y: of[key] }] : []);
}

/** The shared model's loss, and a level line for a model trained `alone`. None without a loss. */
export function lossFigure(
  scores: readonly (Scores | null)[],
  alone?: { readonly name: string; readonly scores: Scores },
): Figure | undefined {
  const found = Object.entries(LOSSES).find(([key]) => scores.some((one) => one && key in one));
  if (!found) return undefined;
  const [key, title] = found;
  const ends = [0, scores.length + 1];
  const figure = byRound({
    id: "loss",
    title: "Loss by round",
    caption: "Of the shared model after each round. Lower is better.",
    y: { title, zero: false },
    series: [
      { name: "Shared model", points: pointsByRound(scores, key) },
      ...alone
        ? [{
          name: alone.name,
          dash: "dash" as const,
          points: ends.map((x) => ({ x, y: alone.scores[key]! })),
        }]
        : [],
    ],
  }, scores.length);
  return { ...figure, layout: { ...figure.layout, height: 360, showlegend: alone !== undefined } };
}

/** Beyond this many lines, colours repeat. */
const MOST_LINES = 7;
const MOST_METRICS = 12;

/** A figure for each metric that the trainers reported, with a line for each party. */
export function trainerFigures(rounds: readonly RoundRecord["trainers"][]): Figure[] {
  const reports = rounds.flatMap((trainers = [], i) =>
    trainers.map((one) => ({ ...one, round: i + 1 }))
  );
  const keys = [...new Set(reports.flatMap(({ metrics }) => Object.keys(metrics)))];
  const isCrowd = new Set(reports.map(({ user }) => user)).size > MOST_LINES;
  return keys.slice(0, MOST_METRICS).map((key, i) =>
    byRound({
      id: `trainer-${i}`,
      title: printable(`The trainer's “${key}” by round`),
      caption: "As each party's trainer reported it, on that party's own data." +
        (isCrowd ? " The users' line is their mean, and its whiskers span them all." : ""),
      y: { title: shortened(printable(key), 40), zero: false },
      series: seriesOf(reports.filter(({ metrics }) => Object.hasOwn(metrics, key)), {
        name: ({ user }) => user === null ? "The server" : isCrowd ? "The users" : printable(user),
        x: ({ round }) => round,
        y: ({ metrics }) => metrics[key]!,
      }),
    }, rounds.length)
  );
}

/** Both axes are shares, and the diagonal is what the curves are read against. */
function overDiagonal(plot: Plot, diagonal: string, top: number): Figure {
  const { data, layout, ...figure } = lineFigure(plot);
  const range = [-0.03 * top, 1.03 * top];
  const guide = {
    ...{ type: "scatter", mode: "lines", name: diagonal, x: [0, top], y: [0, top] },
    ...{ showlegend: true, hoverinfo: "skip", line: { color: "#888", dash: "dot", width: 1 } },
  };
  const [xaxis, yaxis] = [layout.xaxis, layout.yaxis].map((axis) => ({ ...axis as Json, range }));
  return { ...figure, data: [...data, guide], layout: { ...layout, xaxis, yaxis } };
}

/** The ROC curve and the calibration; none but for two classes. */
export function curveFigures(curves: readonly Curves[] = []): Figure[] {
  if (curves.length === 0) return [];
  const series = (of: "roc" | "calibration"): Series[] =>
    curves.map((one, i) => ({ name: one.name, points: one[of], dash: i === 0 ? "solid" : "dash" }));
  const groups = curves.flatMap(({ calibration }) => calibration);
  return [
    overDiagonal(
      {
        id: "roc",
        title: "ROC curve",
        caption: "What each threshold finds, and at what cost. Nearer the top left is better.",
        x: { title: "Share of label 0 flagged" },
        y: { title: "Share of label 1 found" },
        series: series("roc"),
      },
      "Guessing",
      1,
    ),
    overDiagonal(
      {
        id: "calibration",
        title: "Calibration",
        caption: "Rows in groups of like probability. Whiskers are 95% intervals.",
        x: { title: "Predicted probability of label 1" },
        y: { title: "Share that has label 1" },
        series: series("calibration"),
      },
      "Perfect calibration",
      Math.max(...groups.flatMap(({ x, high }) => [Number(x), high!])),
    ),
  ];
}

/** Up to these sizes, every user has a row with its name, and every cell its number. */
const [MOST_NAMED, MOST_NUMBERED_ROUNDS] = [40, 8];
const LONGEST_LABEL = 14;

/** Both ends of a long name, since files often differ only in their last letters. */
function shortened(name: string, most = LONGEST_LABEL): string {
  const letters = [...name];
  if (letters.length <= most) return name;
  return [...letters.slice(0, most / 2), "…", ...letters.slice(1 - most / 2)].join("");
}

/** A grid, because lines hide each other where weights are equal or users are many. */
function userGrid(
  members: readonly Member[],
  rounds: number,
  { text, unit, colorbar, ...cells }: Json & { text: string; unit: string; colorbar: Json },
): Pick<Figure, "data" | "layout"> {
  const named = members.length <= MOST_NAMED;
  const names = members.map(({ name }) => printable(name));
  // The rank keeps apart names that Plotly would read as the same number or date.
  const rows = names.map((name, i) => escapeHtml(`${i + 1}. ${name}`));
  const grid = {
    type: "heatmap",
    x: Array.from({ length: rounds }, (_, i) => i + 1),
    y: rows,
    ...cells,
    colorbar: {
      orientation: "h",
      thickness: 10,
      ticksuffix: unit,
      outlinewidth: 0,
      y: 1,
      ...colorbar,
    },
    hoverongaps: false,
    hovertemplate: `%{y}<br>round %{x}: %{z}${unit}<extra></extra>`,
    ...named && rounds <= MOST_NUMBERED_ROUNDS && { texttemplate: text },
  };
  const ranks = [...rows.keys()].filter((i) =>
    named || i === 0 || (i + 1) % (10 * Math.ceil(rows.length / 100)) === 0
  );
  const layout = {
    height: 145 + (named ? Math.max(22, 150 / rows.length) * rows.length : 520),
    font: FONT,
    margin: { l: 10, r: 15, t: 60, b: 65 },
    // It shows through where a user has no value.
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
  return { data: [grid], layout };
}

export function weightFigure(members: readonly Member[], rounds: number): Figure {
  return {
    id: "weights",
    title: "Each user's weight by round",
    caption: "Its share of the round's model, in percent, with the heaviest user on top. Orange " +
      "marks a user who was not in the sum. Point at a cell for its name and value.",
    ...userGrid(members, rounds, {
      z: members.map(({ weights }) =>
        weights.map((weight) => weight === null ? null : Number((100 * weight).toPrecision(3)))
      ),
      zmin: 0,
      zmax: 100 * members.reduce((most, one) => Math.max(most, ...one.weights.map(Number)), 0),
      colorscale: [[0, "#f4f9fd"], [0.5, "#6baed6"], [1, "#08306b"]],
      ...{ text: "%{z:.1f}", unit: "%", colorbar: { nticks: 5 } },
    }),
  };
}

/** None unless the measure gives levels. */
export function levelFigure(members: readonly Member[], rounds: number): Figure | undefined {
  if (members.every(({ levels }) => levels.every((level) => level === null))) return undefined;
  return {
    id: "levels",
    title: "Each user's level by round",
    caption: "How much its update would lower the loss on the benchmark: higher is better. " +
      "As training settles most levels fall below 0, so compare a user with the others. " +
      "Weights follow from the levels and the users' sizes. Orange marks a user with no level.",
    ...userGrid(members, rounds, {
      z: members.map(({ levels }) => levels),
      zmid: 0,
      colorscale: [[0, "#762a83"], [0.5, "#f7f7f7"], [1, "#1b7837"]],
      ...{ text: "%{z}", unit: "", colorbar: { nticks: 5 } },
    }),
  };
}
