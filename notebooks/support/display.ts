// What a cell shows. Each output is one bundle of formats, and the viewer takes the best it knows.
import { setTimeout } from "node:timers/promises";
import type { DataFrame } from "danfojs-node";
import { alignColumns } from "../../cli/support/terminal.ts";
import { escapeHtml } from "../../lib/report/escape.ts";
import { type Figure, figureToSvg, type Table } from "../../experiments/mod.ts";
import { formatNumber } from "../../lib/report/statistics.ts";
import { titledPlot } from "../../lib/report/svg.ts";
import { tableToHtml } from "../../lib/report/table.ts";

let shown = 0;

/**
 * Deno 2.9's kernel can report a cell as finished while its outputs are still queued, and Jupyter
 * then drops them. The pause lets each one leave, and the numbers make a loss show as a gap.
 */
async function display(data: Deno.jupyter.MediaBundle): Promise<void> {
  const metadata = { number: ++shown };
  await Deno.jupyter.broadcast("display_data", { data, metadata, transient: {} });
  await setTimeout(100);
}

function displayHtml(html: string, plain: string): Promise<void> {
  // These classes stop Jupyter from reading the text between two dollar signs as TeX.
  const safe = `<div class="tex2jax_ignore mathjax_ignore">${html}</div>`;
  return display({ "text/html": safe, "text/plain": plain });
}

export function showText(text: string): Promise<void> {
  return displayHtml(`<p>${escapeHtml(text)}</p>`, text);
}

/** A table of the harness. `note` says at what scale and on what data it was measured. */
export function showTable(table: Omit<Table, "id">, note = ""): Promise<void> {
  const { title, caption, header, rows } = table;
  const heading = `<b>${escapeHtml(title)}</b>${note && `<br>${escapeHtml(note)}`}`;
  // Jupyter sets every cell flush right, which suits numbers only.
  const grid = tableToHtml(table).replace(/<(t[hd])>/g, '<$1 style="text-align:left">');
  return displayHtml(
    `<p>${heading}</p>${grid}${caption && `<p>${escapeHtml(caption)}</p>`}`,
    [title, note, ...alignColumns([header, ...rows], ""), caption].filter(Boolean).join("\n"),
  );
}

function cellText(value: unknown): string {
  if (value === null || value === undefined || Number.isNaN(value)) return "–";
  if (typeof value !== "number") return String(value);
  return Number.isInteger(value) ? value.toLocaleString("en-US") : formatNumber(value, 4);
}

export function showFrame(title: string, frame: DataFrame): Promise<void> {
  const rows = (frame.values as unknown[][]).map((row) => row.map(cellText));
  return showTable({ title, caption: "", header: frame.columns, rows });
}

/** Plotly JSON for a viewer that can draw it, and the same figure as SVG for the rest and GitHub. */
export async function showFigure(figure: Figure, note: string): Promise<void> {
  await display({
    "application/vnd.plotly.v1+json": titledPlot(figure, note),
    // Jupyter puts all SVGs in one page, where two drawings of a figure must not share their ids.
    "image/svg+xml": await figureToSvg({ ...figure, id: `${figure.id}-${shown}` }, note),
    "text/plain": `${figure.title}\n(To see the figure, run this cell or trust the notebook.)`,
  });
}
