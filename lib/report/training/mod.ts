/**
 * The pages that `--report` writes: that of a whole run, and that of one joining user.
 *
 * @module
 */
import { STAGES } from "../diagram.ts";
import { escapeHtml } from "../escape.ts";
import type { Figure } from "../figure.ts";
import * as page from "../page.ts";
import { counted } from "../../data/table/messages.ts";
import { printable } from "../printable.ts";
import {
  curveFigures,
  levelFigure,
  lossFigure,
  metricName,
  trainerFigures,
  weightFigure,
} from "./figures.ts";
import {
  type Comparison,
  type Curves,
  membersOf,
  type RunPage,
  type SitePage,
  WEIGHTS_CAVEAT,
} from "./record.ts";
import * as tables from "./tables.ts";

export { checkPage } from "./file.ts";
export type {
  Baselines,
  Comparison,
  Curves,
  RoundRecord,
  RunPage,
  Scores,
  SitePage,
} from "./record.ts";
export { WEIGHTS_CAVEAT } from "./record.ts";

const TITLE = "Training by secure weighted aggregation";

const NO_METRICS =
  "There is no loss to show: only the trainer can score this model, and it reported no numbers.";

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

function curvePlots(curves?: readonly Curves[]): string {
  return `<div class="pair">${curveFigures(curves).map(plot).join("")}</div>`;
}

/** A sentence for each party whose held-out rows are its own. */
function comparisonSection(comparisons: readonly Comparison[]): string[] {
  return [
    "<h2>Did joining help?</h2>",
    listing(tables.comparisonTable(comparisons)),
    ...comparisons.filter(({ byRound }) => byRound).map(({ name, sentence }) =>
      paragraph(`${name}: ${sentence}`)
    ),
  ];
}

function endedEarly(failure: string | undefined): string[] {
  return failure === undefined ? [] : [paragraph(`The run ended early: ${failure}`, "warning")];
}

function sectionsOf({ rounds, baselines, curves }: RunPage): string[] {
  const members = membersOf(rounds);
  const alone = baselines && { name: "Benchmark alone", scores: baselines.benchmark.alone };
  const loss = lossFigure(rounds.map(({ metrics }) => metrics), alone);
  const scores = loss ? [loss] : trainerFigures(rounds.map(({ trainers }) => trainers));
  const levels = levelFigure(members, rounds.length);
  const [absences, costs] = [tables.absenceTable(rounds), tables.costTable(rounds)];
  const steps = Object.entries(STAGES).map(([step, { name }]) => `${step}: ${name}.`).join(" ");
  return [
    paragraph(outcomeOf(rounds), "outcome"),
    "<h2>The model</h2>",
    ...scores.length > 0 ? scores.map(plot) : [paragraph(NO_METRICS)],
    curvePlots(curves),
    ...baselines ? comparisonSection([baselines.benchmark, ...baselines.users]) : [],
    "<h2>The weights</h2>",
    paragraph(WEIGHTS_CAVEAT),
    plot(weightFigure(members, rounds.length)),
    ...levels ? [plot(levels)] : [],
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
export function trainingPage(run: RunPage): Promise<string> {
  const { description, rounds, failure, unfinished } = run;
  const body = [
    `<h1>${TITLE}</h1>`,
    paragraph(description.join(" ")),
    ...endedEarly(failure),
    ...unfinished
      ? [paragraph("The run had not ended when this page was written.", "warning")]
      : [],
    ...rounds.length > 0 ? sectionsOf(run) : [paragraph("No round finished.")],
  ];
  return page.offlinePage(TITLE, body.join("\n"));
}

/** The same for one user, who knows its own weights and scores and nobody else's. */
export function sitePage(site: SitePage): Promise<string> {
  const { name, description, rounds, comparison, curves, failure } = site;
  const title = printable(`${TITLE}, as ${name} saw it`);
  const loss = comparison &&
    lossFigure(comparison.byRound!, { name: "This site alone", scores: comparison.alone });
  const trainers = rounds.map(({ trainer }) => trainer && [{ user: name, metrics: trainer }]);
  const body = [
    `<h1>${escapeHtml(title)}</h1>`,
    paragraph(description.join(" ")),
    ...endedEarly(failure),
    ...comparison
      ? [paragraph(comparison.sentence, "outcome"), listing(tables.comparisonTable([comparison]))]
      : [],
    ...(loss ? [loss] : trainerFigures(trainers)).map(plot),
    curvePlots(curves),
    ...comparison ? [listing(tables.siteScoreTable(comparison))] : [],
    rounds.length > 0 ? listing(tables.siteWeightTable(rounds)) : paragraph("No round finished."),
  ];
  return page.offlinePage(title, body.join("\n"));
}
