// Files of an earlier edition are worded and laid out differently, but must have the same numbers.
import * as v from "valibot";
import { escapeHtml } from "../../lib/report/escape.ts";
import type { Section } from "./outputs.ts";
import { tableToHtml } from "../../lib/report/table.ts";

const Verdicts = v.pipe(
  v.string(),
  v.parseJson(),
  v.array(
    v.object({ id: v.string(), paper: v.string(), measured: v.string(), verdict: v.string() }),
  ),
);

/** Up to edition 3, a row of learning's table had another name. */
function renamed(text: string): string {
  return text.replaceAll("Our default", "Our cross-entropy");
}

/** What no rewording changes: a table's cells, the claims' values and verdicts, or all of a CSV file. */
export function substanceOf(name: string, text: string): string {
  if (name === "claims.json") return JSON.stringify(v.safeParse(Verdicts, text).output);
  if (name.endsWith(".csv")) return text;
  return renamed(text).split("\n").filter((line) => /^\| | \\\\$/.test(line)).join("\n");
}

/** Whether a report shows every table and every measured value of these sections. */
export function showsAll(report: string, sections: readonly Section[]): boolean {
  const words = (html: string): string => html.replace(/<[^>]*>|\s/g, "");
  const shown = words(renamed(report.split("<script>")[0]));
  return sections.flatMap(({ tables, claims }) => [
    ...tables.map((table) => tableToHtml(table)),
    ...claims.map(({ measured }) => escapeHtml(measured)),
  ]).every((html) => shown.includes(words(html)));
}
