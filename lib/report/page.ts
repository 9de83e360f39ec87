// The parts of a page that needs no network: report.html, and the page of a training.
import { escapeHtml as text } from "./escape.ts";
import type { Figure } from "./figure.ts";
import { STYLE } from "./report_style.ts";
import { sum } from "./statistics.ts";
import { numericColumns, type Table, tableToHtml } from "./table.ts";

const OFFLINE = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; " +
  "img-src data: blob:";

// On a narrow page a legend takes a row for each entry, so the plot grows to make room for it.
// There the tool bar would cover the first title, and a long axis title needs two lines.
// Panels can be taller than a screen, so their legend goes above them.
const DRAW = `for (const plot of document.querySelectorAll("[data-figure]")) {
  const { data, layout } = JSON.parse(plot.dataset.figure);
  const narrow = document.body.clientWidth < 600;
  if (narrow) layout.height += 19 * data.filter((one) => one.showlegend).length;
  const across = layout.xaxis?.title;
  if (narrow && across?.text?.length > 34) across.text = across.text.replace(/^(.{1,32}) /, "$1<br>");
  if (layout.yaxis2) Object.assign(layout.legend, { yref: "paper", y: 1 + 34 / layout.height });
  plot.style.height = layout.height + "px";
  Plotly.newPlot(plot, data, layout, { responsive: true, displaylogo: false, showSendToCloud: false,
    displayModeBar: narrow ? false : "hover" });
}`;

/** A phone has room for so many letters in a row, or in one of three cells side by side. */
const [NARROW_ROW, THIRD_OF_A_ROW] = [34, 14];
/** A wide page has room for so many columns, and more need smaller type. */
const WIDE_ROW = 9;

/** A whole document around `body`, which is HTML. */
export async function offlinePage(title: string, body: string): Promise<string> {
  const plotly = (await plotlySource()).replace(/<(?=\/script|!--)/gi, "\\x3c");
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${OFFLINE}">
<title>${text(title)}</title><style>${STYLE}</style></head><body>
${body}
<script>${plotly}</script>
<script>${DRAW}</script>
</body></html>
`;
}

/** `body`, which is HTML, under a title, a caption and perhaps a note. */
export function captioned(
  { title, caption }: Pick<Figure, "title" | "caption">,
  body: string,
  note = "",
): string {
  const lines = [caption, note].filter(Boolean).map((line) => `<p>${text(line)}</p>`).join("\n");
  return `<figure><figcaption><strong>${text(title)}</strong>${lines}</figcaption>${body}</figure>`;
}

/** A plot whose layout has `meta.leastWidth` scrolls sideways instead of getting narrower. */
export function plotHtml({ data, layout }: Figure): string {
  const least = Number((layout.meta as { leastWidth?: number } | undefined)?.leastWidth);
  const spec = `data-figure="${text(JSON.stringify({ data, layout }))}"`;
  return least > 0
    ? `<p class="note narrow">Scroll sideways for the rest.</p>
<div class="scroll"><div style="min-width: ${least}px" ${spec}></div></div>`
    : `<div ${spec}></div>`;
}

/** The letters that a column needs: numbers stay on one line, and text may take five. */
function leastWidth(name: string, cells: readonly string[], isNumeric: boolean): number {
  const longest = (texts: readonly string[]): number =>
    texts.reduce((most, { length }) => Math.max(most, length), 4);
  const unbroken = longest([name, ...cells].flatMap((cell) => cell.split(" ")));
  return Math.max(unbroken, longest(cells) / (isNumeric ? 1 : 5));
}

/** On a phone, each row of a wide table becomes its first cell over a grid of labelled values. */
export function tableHtml(table: Pick<Table, "header" | "rows">): string {
  const { header, rows } = table;
  const widths = numericColumns(table).map((isNumeric, j) =>
    leastWidth(header[j], rows.map((row) => row[j]), isNumeric)
  );
  if (sum(widths) <= NARROW_ROW) return `<div class="scroll">${tableToHtml(table)}</div>`;
  // Where the columns' names repeat, each repeat gets a line. Four values make a square.
  const period = header.map((name, j) => j - header.indexOf(name)).find((gap) => gap > 0);
  const isDense = header.length > WIDE_ROW;
  const isRoomy = !isDense && widths.slice(1).some((width) => width > THIRD_OF_A_ROW);
  const across = period ?? (isRoomy || header.length === 5 ? 2 : 3);
  const style = `scroll stacked${isDense ? " dense" : ""}`;
  return `<div class="${style}" style="--across: ${across}">${tableToHtml(table, true)}</div>`;
}

export function definitionsHtml(definitions: Readonly<Record<string, string>>): string {
  const entries = Object.entries(definitions).map(([term, meaning]) =>
    `<dt>${text(term)}</dt><dd>${text(meaning)}</dd>`
  );
  return `<dl>${entries.join("\n")}</dl>`;
}

/** The text of Plotly's browser bundle, which draws the SVG files and is embedded in the report. */
export async function plotlySource(): Promise<string> {
  // Imported, as `deno install` and `deno pack` bring only the packages that some module imports.
  return (await import("plotly.js-dist", { with: { type: "text" } })).default;
}
