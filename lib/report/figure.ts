import { type Axis, axisLayout, type Json } from "./axis.ts";
import { escapeHtml } from "./escape.ts";
import { type Point, pointsOf } from "./statistics.ts";

export type { Axis };

/** A Plotly figure, saved as `<id>.svg`. Whatever shows it adds the title and the caption. */
export interface Figure {
  /** The name of its file, without the extension. */
  readonly id: string;
  /** Its heading. */
  readonly title: string;
  /** What a reader needs to read it, such as what the whiskers span. */
  readonly caption: string;
  /** Plotly's traces. */
  readonly data: readonly Json[];
  /** Plotly's layout, with the height in pixels. */
  readonly layout: Json & { readonly height: number };
}

/** One line, or one bar of each group. */
export interface Series {
  /** The legend's entry. Series of one name in several panels share it, and their colour. */
  readonly name: string;
  /** In the order in which they are drawn. */
  readonly points: readonly Point[];
  /** Series that name the same family share a colour and marker: tell them apart by `dash`. */
  readonly family?: string;
  /** The style of its line, or its bars' pattern. Solid by default. */
  readonly dash?: "solid" | "dash" | "dot";
  /** Series that name different panels are drawn one above the other, each with its own y axis. */
  readonly panel?: string;
}

/** What {@link lineFigure} and {@link barFigure} draw. All its text is plain. */
export interface Plot extends Pick<Figure, "id" | "title" | "caption"> {
  /** The horizontal axis, which all panels share. */
  readonly x: Axis;
  /** The vertical axis. */
  readonly y: Axis;
  /** The y axes, by panel, that differ from `y`. */
  readonly panelAxes?: Readonly<Record<string, Axis>>;
  /** The lines or bars, in the order of the legend. */
  readonly series: readonly Series[];
}

/** One series for each distinct `name`. Its rows that share an x give a mean and whiskers. */
export function seriesOf<R>(
  rows: readonly R[],
  { name, x, y, style }: {
    name: (row: R) => string;
    x: (row: R) => number | string;
    y: (row: R) => number;
    style?: (row: R) => Pick<Series, "family" | "dash" | "panel">;
  },
): Series[] {
  const groups = Map.groupBy(rows, (row) => JSON.stringify([name(row), style?.(row).panel]));
  return [...groups.values()].map((group) => ({
    name: name(group[0]),
    points: pointsOf(group, x, y),
    ...style?.(group[0]),
  }));
}

export const FONT = {
  family: "Arial, Helvetica, 'Liberation Sans', sans-serif",
  size: 13,
  color: "#222",
};

// Okabe and Ito's colours, less the yellow, which is faint on white. Shapes repeat the distinction.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const MARKERS = ["circle", "square", "diamond", "triangle-up", "x", "triangle-down", "cross"];
const MOST_MARKERS = 25;

/** A line for each series, with whiskers where its points have a range. */
export function lineFigure(plot: Plot): Figure {
  return draw(plot, ({ dash = "solid", points }, color, symbol) => ({
    type: "scatter",
    mode: points.length > MOST_MARKERS ? "lines" : "lines+markers",
    line: { color, dash, width: 2 },
    marker: { color, symbol: dash === "solid" ? symbol : `${symbol}-open`, size: 7 },
  }));
}

/** Grouped bars, with a group for each x. */
export function barFigure(plot: Plot): Figure {
  const series = plot.series.map((one) => ({
    ...one,
    points: one.points.map((point) => ({ ...point, x: String(point.x) })),
  }));
  return draw({ ...plot, series }, ({ dash = "solid" }, color) => ({
    type: "bar",
    marker: { color, pattern: { shape: { solid: "", dash: "/", dot: "." }[dash] } },
    error_y: { color: "#222" },
  }));
}

type Marks = Json & { readonly error_y?: Json };

function draw(
  plot: Plot,
  marks: (series: Series, colour: string, marker: string) => Marks,
): Figure {
  const { id, title, caption, series } = plot;
  const families = [...new Set(series.map(({ family, name }) => family ?? name))];
  const panels = [...new Set(series.map(({ panel }) => panel))];
  const suffixOf = (panel: string | undefined): string =>
    `${panels.indexOf(panel) + 1}`.replace(/^1$/, "");
  const data = series.map((one, i) => {
    const look = families.indexOf(one.family ?? one.name) % COLOURS.length;
    const drawn = marks(one, COLOURS[look], MARKERS[look]);
    return {
      ...drawn,
      name: escapeHtml(one.name),
      legendgroup: one.name,
      showlegend: series.findIndex(({ name }) => name === one.name) === i,
      x: one.points.map(({ x }) => typeof x === "string" ? escapeHtml(x) : x),
      y: one.points.map(({ y }) => y),
      yaxis: `y${suffixOf(one.panel)}`,
      error_y: { color: COLOURS[look], ...drawn.error_y, ...whiskers(one.points) },
    };
  });
  const gap = 0.1;
  const tops = panels.map((_, i) => 1 - i * (1 + gap) / panels.length);
  const yAxes = panels.map((panel, i) => [`yaxis${suffixOf(panel)}`, {
    ...axisLayout(
      { zero: true, ...plot.panelAxes?.[panel ?? ""] ?? plot.y },
      valuesOf(series.filter((one) => one.panel === panel), "y"),
    ),
    domain: [Math.max(0, tops[i] + gap - (1 + gap) / panels.length), tops[i]],
  }]);
  const layout = {
    height: 200 + 220 * panels.length,
    font: FONT,
    margin: { l: 60, r: 20, t: 30, b: 50 },
    showlegend: series.some(({ name, panel }) => name !== panel),
    legend: {
      orientation: "h",
      x: 0,
      y: 0,
      yref: "container",
      yanchor: "bottom",
      traceorder: "normal",
    },
    xaxis: { ...axisLayout(plot.x, valuesOf(series, "x")), anchor: `y${suffixOf(panels.at(-1))}` },
    ...Object.fromEntries(yAxes),
    annotations: panels.flatMap((panel, i) => panel ? [panelTitle(panel, tops[i])] : []),
  };
  return { id, title, caption, data, layout };
}

function valuesOf(series: readonly Series[], coordinate: "x" | "y"): (number | string)[] {
  return series.flatMap(({ points }) => points.map((point) => point[coordinate]));
}

function whiskers(points: readonly Point[]): Json {
  return {
    visible: points.some(({ low, high }) => low !== high),
    array: points.map(({ y, high = y }) => high - y),
    arrayminus: points.map(({ y, low = y }) => y - low),
    thickness: 1,
    width: 3,
  };
}

function panelTitle(text: string, top: number): Json {
  const place = { xref: "paper", yref: "paper", x: 0, y: top, xanchor: "left", yanchor: "bottom" };
  return { ...place, text: `<b>${escapeHtml(text)}</b>`, showarrow: false };
}
