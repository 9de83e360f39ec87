import * as v from "valibot";
import type { Experiment, Headline } from "./experiment.ts";
import type { Figure } from "../../lib/report/figure.ts";
import { type Inputs, Name } from "./manifest.ts";
import type { Result } from "./results.ts";
import { rowsToCsv } from "./rows.ts";
import { toJson } from "./storage.ts";
import { figureToSvg } from "../../lib/report/svg.ts";
import { type Table, tableToLatex, tableToMarkdown } from "../../lib/report/table.ts";
import type { OwnedClaim } from "./tally.ts";

/** An experiment as a reader sees it. */
export interface Section {
  /** The experiment that is shown. */
  readonly experiment: Experiment;
  /** The sizes that were run. */
  readonly scale: string;
  /** The scale and the data, which every figure, table and claim carries. */
  readonly note: string;
  /** Its figures, drawn from the rows. */
  readonly figures: readonly Figure[];
  /** Its tables. */
  readonly tables: readonly Table[];
  /** Its claims, each with its origin. A custom run has none. */
  readonly claims: readonly OwnedClaim[];
  /** What it offers for the top of the report. */
  readonly headline?: Headline;
}

export const DATA_NOTES: Readonly<Record<Inputs["dataset"], string>> = {
  uci: "UCI credit card data.",
  synthetic: "Synthetic data, not the paper's data set.",
  custom: "Custom data, not the paper's data set.",
};

/** One experiment's figures, tables and claims. The second argument is its folder's manifest. */
export function sectionOf(
  { experiment, provenance, rows }: Result,
  { profile, dataset, set }: Inputs,
): Section {
  // Claims and their rules are stated for a profile's sizes, so a custom run judges none.
  const claims = set ? [] : experiment.claims(rows, profile);
  const note = [
    `${set ? "Custom" : profile === "quick" ? "Reduced" : "Full"} scale: ${provenance.scale}.`,
    experiment.usesData !== false && DATA_NOTES[dataset],
    experiment.origin === "ours" && "This experiment is ours, not the paper's.",
    provenance.machines.length > 1 && "Timings are merged from unlike machines or back ends.",
  ].filter(Boolean).join(" ");
  return {
    experiment,
    scale: provenance.scale,
    note,
    figures: experiment.figures?.(rows, profile) ?? [],
    tables: experiment.tables?.(rows, profile) ?? [],
    claims: claims.map((claim) => ({ ...claim, origin: claim.origin ?? experiment.origin })),
    headline: experiment.headline?.(rows),
  };
}

/** Files by name. */
export type Files = Record<string, string>;

/** The CSV files, the tables and claims.json: the files that `verify` makes again and compares. */
export function textFiles(results: readonly Result[], inputs: Inputs): Files {
  const sections = results.map((result) => sectionOf(result, inputs));
  const claims = sections.flatMap(({ claims, note, experiment: { id } }) =>
    claims.map(({ origin, shows: _, ...claim }) => ({ ...claim, experiment: id, origin, note }))
  );
  requireDistinct("claim", claims);
  requireDistinct("table", sections.flatMap(({ tables }) => tables));
  const files: Files = {};
  for (const { experiment: { id, measurement }, rows } of results) {
    files[`${id}.csv`] = rowsToCsv(rows, measurement.columns);
  }
  for (const { tables, note } of sections) {
    for (const table of tables) {
      files[`${table.id}.md`] = tableToMarkdown(table, note);
      files[`${table.id}.tex`] = tableToLatex(table, note);
    }
  }
  return { ...files, "claims.json": toJson(claims) };
}

export async function figureFiles(results: readonly Result[], inputs: Inputs): Promise<Files> {
  const sections = results.map((result) => sectionOf(result, inputs));
  requireDistinct("figure", sections.flatMap(({ figures }) => figures));
  const files: Files = {};
  for (const { figures, note } of sections) {
    for (const figure of figures) files[`${figure.id}.svg`] = await figureToSvg(figure, note);
  }
  return files;
}

function requireDistinct(kind: string, items: readonly { readonly id: string }[]): void {
  const ids = items.map(({ id }) => id);
  const bad = ids.find((id, i) => ids.indexOf(id) !== i || !v.is(Name, id));
  if (bad !== undefined) throw new Error(`the ${kind} id "${bad}" is repeated or not a plain name`);
}
