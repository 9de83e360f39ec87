import { escapeHtml } from "./escape.ts";

/**
 * A part of a Plotly specification.
 * @internal
 */
export type Json = Readonly<Record<string, unknown>>;

/** An axis of a plot. */
export interface Axis {
  /** With the unit, as in "Time (ms)". */
  readonly title: string;
  /** Whether its scale is logarithmic. */
  readonly log?: boolean;
  /** Whether a linear axis starts at zero. By default y does and x does not. */
  readonly zero?: boolean;
}

/** Plotly's layout for an axis that shows `values`. */
export function axisLayout({ title, log, zero }: Axis, values: readonly (number | string)[]): Json {
  const named = values.some((value) => typeof value === "string");
  return {
    title: { text: escapeHtml(title), standoff: 10 },
    type: named ? "category" : log ? "log" : "linear",
    rangemode: zero ? "tozero" : "normal",
    ...(log && !named && logTicks(values.map(Number))),
    exponentformat: "power",
    minexponent: 6,
    separatethousands: true,
    automargin: true,
    zeroline: false,
    showline: true,
    ticks: "outside",
    gridcolor: "#e6e6e6",
  };
}

/** Plotly labels a log axis "1, 2, 5, 10, 2, 5", which misleads. These ticks are written in full. */
function logTicks(values: readonly number[]): Json {
  const positive = [...new Set(values.filter((value) => value > 0))];
  const [low, high] = [Math.min(...positive), Math.max(...positive)].map(Math.log10);
  if (!(high - low < 3)) return { dtick: high - low > 8 ? Math.ceil((high - low) / 8) : 1 };
  const steps = high - low < 0.8 ? [1, 1.5, 2, 3, 4, 5, 6, 8] : [1, 2, 5];
  const tickvals = [-1, 0, 1, 2, 3, 4].flatMap((decade) =>
    steps.map((step) => Number(`${step}e${Math.floor(low) + decade}`))
  );
  const ticktext = tickvals.map((tick) => tick >= 1e3 ? tick.toLocaleString("en-US") : `${tick}`);
  return { tickvals, ticktext };
}
