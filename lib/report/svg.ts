import { escapeHtml } from "./escape.ts";
import type { Figure } from "./figure.ts";
import { plotlySource } from "./page.ts";
import { boxOf, wrapText } from "./text_metrics.ts";

const WIDTH = 760;
const MARGIN = 14;
const TITLE_SIZE = 16;
const NOTE_SIZE = 12;
const LINE_HEIGHT = 1.3;

type ToImage = (figure: unknown, options: unknown) => Promise<string>;

/** The figure with its title, caption and `note` drawn in, so that it can stand alone. */
export function titledPlot(figure: Figure, note: string): Pick<Figure, "data" | "layout"> {
  const linesOf = (text: string, size: number): string[] =>
    wrapText(text, size, WIDTH - 2 * MARGIN).map(escapeHtml);
  // Bold letters are about a tenth wider.
  const title = linesOf(figure.title, 1.1 * TITLE_SIZE).map((line) => `<b>${line}</b>`);
  const notes = [...linesOf(figure.caption, NOTE_SIZE), ...linesOf(note, NOTE_SIZE)];
  const heading = Math.ceil(LINE_HEIGHT * (title.length * TITLE_SIZE + notes.length * NOTE_SIZE));
  const height = figure.layout.height + heading + 2 * MARGIN;
  const margin = { t: 30, ...figure.layout.margin as object };
  return {
    data: figure.data,
    layout: {
      ...figure.layout,
      width: WIDTH,
      height,
      margin: { ...margin, t: margin.t + heading + 2 * MARGIN },
      title: {
        text: title.join("<br>"),
        font: { size: TITLE_SIZE },
        subtitle: { text: notes.join("<br>"), font: { size: NOTE_SIZE, color: "#555" } },
        x: MARGIN / WIDTH,
        y: 1 - (MARGIN + TITLE_SIZE) / height,
        xanchor: "left",
        yanchor: "bottom",
      },
    },
  };
}

let plotly: Promise<ToImage> | undefined;

/** Draws a figure with no browser. The same figure always gives the same bytes. */
export async function figureToSvg(figure: Figure, note: string): Promise<string> {
  const toImage = await (plotly ??= loadPlotly());
  const plot = titledPlot(figure, note);
  const { width, height } = plot.layout;
  const svg = await toImage(plot, { format: "svg", width, height, imageDataOnly: true });
  return `${stableIds(svg, figure.id)}\n`;
}

/** Plotly runs inside a jsdom window of its own, so it adds no globals to this process. */
async function loadPlotly(): Promise<ToImage> {
  const { JSDOM } = await import("jsdom");
  const { window } = new JSDOM("", { runScripts: "outside-only" });
  window.Element.prototype.getBBox = function (): unknown {
    return boxOf(this, this);
  };
  window.Element.prototype.getBoundingClientRect = function (): unknown {
    return boxOf(this, null);
  };
  window.HTMLCanvasElement.prototype.getContext = (): null => null;
  window.URL.createObjectURL = (): string => "";
  window.eval(await plotlySource());
  // Plotly recognises only objects that were made in its own window.
  const adopt = (value: unknown): unknown => window.JSON.parse(JSON.stringify(value));
  return (figure, options) => window.Plotly.toImage(adopt(figure), adopt(options));
}

/** Replaces the random ids that Plotly gives to the drawing and to each trace. */
function stableIds(svg: string, name: string): string {
  const drawing = svg.match(/id="defs-(\w+)"/)![1];
  return svg.replace(
    /<[^>]+>/g,
    (tag) => tag.replaceAll(drawing, name).replace(/ trace[0-9a-f]{6}\b/, ""),
  );
}
