import type { Json } from "../../lib/report/axis.ts";
import { escapeHtml } from "../../lib/report/escape.ts";
import { type Figure, FONT } from "../../lib/report/figure.ts";

/** A grid of numbers, shaded by size. All its text is plain. */
export interface HeatMap extends Pick<Figure, "id" | "title" | "caption"> {
  /** Blocks of columns, side by side. */
  readonly columns: readonly { readonly title: string; readonly names: readonly string[] }[];
  /** Blocks of rows. A row has a value or a gap for each column of each block, in order. */
  readonly rows: readonly {
    readonly title: string;
    readonly lines: readonly {
      readonly name: string;
      readonly values: readonly (number | undefined)[];
    }[];
  }[];
  /** The greatest value of each shade but the darkest, rising. */
  readonly steps: readonly [number, number, number, number];
  /** A value as it is written in its cell, which has room for three characters. */
  format(value: number): string;
}

// They darken steadily, so they keep their order in grey and for a colour-blind reader.
const SHADES = ["#eef4f8", "#fee3a8", "#f9a858", "#cf4420", "#67000d"];
const FIRST_DARK_SHADE = 3;
const ROW_HEIGHT = 17;
const LEAST_COLUMN_WIDTH = 24;
const GAP = 0.5;

/** Plotly paints its own heat maps on a canvas, which an SVG made with no browser lacks. So: bars. */
export function heatMap({ id, title, caption, columns, rows, steps, format }: HeatMap): Figure {
  const across = columns.flatMap(({ names }, block) => names.map((name) => ({ name, block })))
    .map((column, i) => ({ ...column, x: i + 0.5 + GAP * column.block }));
  const down = rows.flatMap(({ title, lines }) => [
    { label: `<b>${escapeHtml(title)}</b>`, values: [] },
    ...lines.map(({ name, values }) => ({ label: escapeHtml(name), values })),
  ]);
  const cells = down.flatMap(({ values }, y) =>
    values.flatMap((value, i) => {
      if (value === undefined) return [];
      const shade = steps.filter((step) => value > step).length;
      return { x: across[i].x, y, shade, text: escapeHtml(format(value)) };
    })
  );
  const bars = SHADES.map((color, shade): Json => {
    const own = cells.filter((cell) => cell.shade === shade);
    return {
      type: "bar",
      orientation: "h",
      name: escapeHtml(
        shade < steps.length ? `up to ${format(steps[shade])}` : `over ${format(steps[3])}`,
      ),
      base: own.map(({ x }) => x - 0.5),
      x: own.map(() => 1),
      y: own.map(({ y }) => y),
      width: 1,
      marker: { color, line: { color: "#fff", width: 1 } },
      hoverinfo: "skip",
    };
  });
  const numbers = {
    type: "scatter",
    mode: "text",
    xaxis: "x2",
    x: cells.map(({ x }) => x),
    y: cells.map(({ y }) => y),
    text: cells.map(({ text }) => text),
    textfont: {
      size: 10,
      color: cells.map(({ shade }) => shade < FIRST_DARK_SHADE ? FONT.color : "#fff"),
    },
    showlegend: false,
    hoverinfo: "skip",
  };
  const axis = { showgrid: false, zeroline: false, fixedrange: true, tickfont: { size: 11 } };
  const margin = { l: 150, r: 12, t: 100, b: 135 };
  const names = {
    ...axis,
    range: [0, across.at(-1)!.x + 0.5],
    tickangle: -90,
    tickvals: across.map(({ x }) => x),
    ticktext: across.map(({ name }) => escapeHtml(name)),
  };
  const layout = {
    height: margin.t + margin.b + ROW_HEIGHT * down.length,
    font: FONT,
    margin,
    meta: { leastWidth: margin.l + margin.r + LEAST_COLUMN_WIDTH * (across.at(-1)!.x + 0.5) },
    barmode: "overlay",
    legend: { orientation: "h", x: 0, y: 0, yref: "container", yanchor: "bottom" },
    // The map is taller than a screen, so its columns are named at both ends.
    xaxis: { ...names, side: "top" },
    xaxis2: { ...names, side: "bottom", overlaying: "x" },
    yaxis: {
      ...axis,
      range: [down.length - 0.5, -0.5],
      tickvals: [...down.keys()],
      ticktext: down.map(({ label }) => `${label} `),
    },
    // A block's title stands in the first row, which holds no values.
    annotations: columns.map(({ title, names }, block) => ({
      x: across.find((column) => column.block === block)!.x + (names.length - 1) / 2,
      y: 0,
      text: `<b>${escapeHtml(title)}</b>`,
      font: { size: 11 },
      showarrow: false,
    })),
  };
  return { id, title, caption, data: [...bars, numbers], layout };
}
