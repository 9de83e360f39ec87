/**
 * The page that `train --report` and `serve --report` write: a function of the rounds alone.
 *
 * @module
 */
import { STAGES } from "../diagram.ts";
import { escapeHtml } from "../escape.ts";
import type { Figure } from "../figure.ts";
import * as page from "../page.ts";
import { counted } from "../../data/table/messages.ts";
import { printable } from "../printable.ts";
import { lossFigure, metricName, weightFigure } from "./figures.ts";
import { membersOf, type RunPage } from "./record.ts";
import * as tables from "./tables.ts";

export { checkPage } from "./file.ts";
export type { Baselines, Comparison, Curves, RoundRecord, RunPage, Scores } from "./record.ts";
export { WEIGHTS_CAVEAT } from "./record.ts";

const TITLE = "Training by secure weighted aggregation";

function paragraph(text: string, style = ""): string {
  return `<p${style && ` class="${style}"`}>${escapeHtml(printable(text))}</p>`;
}

function plot(figure: Figure): string {
  return page.captioned(figure, page.plotHtml(figure));
}

function listing(table: tables.Listing): string {
  const long = table.rows.length > 12;
  const note = long ? `It has ${table.rows.length} rows; scroll within it.` : "";
  const html = page.tableHtml(table);
  return page.captioned(table, `<div class="listing${long ? " long" : ""}">${html}</div>`, note);
}

function outcomeOf(rounds: RunPage["rounds"]): string {
  const scores = Object.entries(rounds.at(-1)!.metrics ?? {}).filter(([, score]) => score !== null)
    .map(([key, score]) => `${metricName(key)} ${tables.formatScore(score)}`);
  const done = counted(rounds.length, "round");
  return scores.length > 0 ? `After ${done}: ${scores.join(", ")}.` : `${done} finished.`;
}

function sectionsOf(rounds: RunPage["rounds"]): string[] {
  const members = membersOf(rounds);
  const loss = lossFigure(rounds);
  const [absences, costs] = [tables.absenceTable(rounds), tables.costTable(rounds)];
  const steps = Object.entries(STAGES).map(([step, { name }]) => `${step}: ${name}.`).join(" ");
  return [
    paragraph(outcomeOf(rounds), "outcome"),
    "<h2>The model</h2>",
    loss
      ? plot(loss)
      : paragraph("There is no loss to show: only the trainer can score this model."),
    "<h2>The weights</h2>",
    plot(weightFigure(members, rounds.length)),
    listing(tables.userTable(members)),
    "<h2>Who dropped out, and why</h2>",
    absences ? listing(absences) : paragraph("Every user was in the sum of every finished round."),
    "<h2>Costs</h2>",
    costs ? listing(costs) : paragraph("These rounds come from a checkpoint that has no costs."),
    paragraph(`The steps. ${steps}`, "note"),
    listing(tables.roundTable(rounds)),
  ];
}

/** One HTML file that needs no network. */
export function trainingPage(
  { description, rounds, failure, unfinished }: RunPage,
): Promise<string> {
  const body = [
    `<h1>${TITLE}</h1>`,
    paragraph(description.join(" ")),
    ...failure === undefined ? [] : [paragraph(`The run ended early: ${failure}`, "warning")],
    ...unfinished
      ? [paragraph("The run had not ended when this page was written.", "warning")]
      : [],
    ...rounds.length > 0 ? sectionsOf(rounds) : [paragraph("No round finished.")],
  ];
  return page.offlinePage(TITLE, body.join("\n"));
}
