// The experiments of `deno task reproduce`, run live or read from results/paper/.
import { existsSync } from "node:fs";
import { cp } from "node:fs/promises";
import { join } from "node:path";
import { projectPath } from "../../lib/data/files.ts";
import { CELLS } from "../../experiments/harness/cells.ts";
import { readManifest } from "../../experiments/harness/manifest.ts";
import {
  EXPERIMENTS,
  outcomeOf,
  readResults,
  reproduce,
  type Results,
  type Section,
  sectionOf,
} from "../../experiments/mod.ts";
import { showFigure, showTable, showText } from "./display.ts";

function sectionIn({ results, manifest }: Results, id: string): Section | undefined {
  const result = results.find(({ experiment }) => experiment.id === id);
  return result && sectionOf(result, manifest);
}

/**
 * One experiment at the `quick` scale. What `deno task reproduce` has saved for the same code and
 * data is reused, and the rest is measured now. It works on a copy, so results/quick/ stays as it is.
 */
export async function runQuick(id: string): Promise<Section> {
  const folder = await Deno.makeTempDir();
  const saved = projectPath("results", "quick", CELLS);
  try {
    if (existsSync(saved)) await cp(saved, join(folder, CELLS), { recursive: true });
    return sectionIn(await reproduce(EXPERIMENTS, { folder, profile: "quick", only: [id] }), id)!;
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

/** One experiment as committed in results/paper/. If it is not there, the cell says so. */
export async function readPaperScale(id: string): Promise<Section | undefined> {
  const folder = projectPath("results", "paper");
  const present = await readManifest(folder) !== undefined;
  const section = present ? sectionIn(await readResults(folder, EXPERIMENTS), id) : undefined;
  if (!section) {
    await showText(
      `results/paper/ ${present ? `has no ${id}` : "is missing"}, so no paper-scale result is ` +
        `shown. To measure it: deno task reproduce --profile paper --only ${id}`,
    );
  }
  return section;
}

/** Shows the figures and tables of runs of one experiment, with like following like. */
export async function showRuns(...runs: (Section | undefined)[]): Promise<void> {
  const views = runs.filter((run) => run !== undefined).flatMap(({ figures, tables, note }) => [
    ...figures.map((one) => ({ key: `figure ${one.id}`, show: () => showFigure(one, note) })),
    ...tables.map((one) => ({ key: `table ${one.id}`, show: () => showTable(one, note) })),
  ]);
  for (const alike of Map.groupBy(views, ({ key }) => key).values()) {
    for (const { show } of alike) await show();
  }
}

/** A row for each claim of the `live` run, with what the paper-scale run found beside it. */
export function compareClaims(live: Section, paperScale?: Section): Record<string, string>[] {
  const claims = new Map([...live.claims, ...paperScale?.claims ?? []].map((c) => [c.id, c]));
  const finding = (id: string, run?: Section): string => {
    const claim = run?.claims.find((claim) => claim.id === id);
    return claim ? `${outcomeOf(claim)}: ${claim.measured}` : "not measured";
  };
  return [...claims.values()].map(({ id, claim, paper }) => ({
    "claim": claim,
    "the paper says": paper,
    "live, reduced scale": finding(id, live),
    "committed, paper scale": finding(id, paperScale),
  }));
}
