import { escapeHtml, escapeLatex, escapeMarkdown } from "./escape.ts";

/** A table of plain text, saved as `<id>.md` and `<id>.tex`. Columns of numbers align right. */
export interface Table {
  /** The name of its files, without the extension. */
  readonly id: string;
  /** Its heading. */
  readonly title: string;
  /** What a reader needs to read it: units, and how it was measured. */
  readonly caption: string;
  /** The columns' names. */
  readonly header: readonly string[];
  /** A cell for each column, in each row. */
  readonly rows: readonly (readonly string[])[];
}

export function numericColumns({ header, rows }: Pick<Table, "header" | "rows">): boolean[] {
  return header.map((_, j) => rows.every((row) => /^([-−<≤≈]? ?\d|[-–—]?$)/.test(row[j])));
}

/** GitHub's Markdown. `note` says at what scale and on what data the table was measured. */
export function tableToMarkdown(table: Table, note: string): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(" | ")} |`;
  const [header, ...rows] = [table.header, ...table.rows].map((row) => row.map(escapeMarkdown));
  const rule = numericColumns(table).map((numeric) => numeric ? "---:" : "---");
  return [
    `# ${escapeMarkdown(table.title)}`,
    `**${escapeMarkdown(note)}**`,
    [header, rule, ...rows].map(line).join("\n"),
    `${escapeMarkdown(table.caption)}\n`,
  ].join("\n\n");
}

/** A `table` float that needs only graphicx, to shrink it where it is wider than the text. */
export function tableToLatex(table: Table, note: string): string {
  // The empty group stops a row's leading `[` or `*` from being read as an argument of `\\`.
  const line = (cells: readonly string[]): string =>
    `${cells.map(escapeLatex).join(" & ").replace(/^[[*]/, "{}$&")} \\\\`;
  return [
    "% Needs \\usepackage{graphicx}.",
    "\\begin{table}",
    "\\centering",
    `\\caption{${escapeLatex(`${table.title}. ${table.caption} ${note}`)}}`,
    `\\label{tab:${table.id}}`,
    "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%",
    `\\begin{tabular}{${numericColumns(table).map((numeric) => numeric ? "r" : "l").join("")}}`,
    "\\hline",
    line(table.header),
    "\\hline",
    ...table.rows.map(line),
    "\\hline",
    "\\end{tabular}}",
    "\\end{table}\n",
  ].join("\n");
}

/** The `table` element alone, without its title and caption. `labelled` cells carry their column's name. */
export function tableToHtml(table: Pick<Table, "header" | "rows">, labelled = false): string {
  const styles = numericColumns(table).map((numeric) => numeric ? ' class="number"' : "");
  const label = (tag: string, j: number): string =>
    labelled && tag === "td" ? ` data-label="${escapeHtml(table.header[j])}"` : "";
  const line = (tag: string, cells: readonly string[]): string =>
    `<tr>${
      cells.map((cell, j) => `<${tag}${styles[j]}${label(tag, j)}>${escapeHtml(cell)}</${tag}>`)
        .join("")
    }</tr>`;
  const body = table.rows.map((row) => line("td", row)).join("\n");
  return `<table><thead>${line("th", table.header)}</thead>\n<tbody>${body}</tbody></table>`;
}
