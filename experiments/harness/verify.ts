import { join } from "node:path";
import type { Experiment } from "./experiment.ts";
import { hashOf } from "./hash.ts";
import { assembleManifest, type Manifest } from "./manifest.ts";
import { sectionOf, textFiles } from "./outputs.ts";
import { REPORT, reportHtml, tally } from "./report.ts";
import { faultOf, readResults, requireManifest, type Results } from "./results.ts";
import { digestOfRows } from "./rows.ts";
import { readIfPresent } from "./storage.ts";

/** One line of `verify`'s output. */
export interface Check {
  readonly outcome: "ok" | "FAILED" | "skipped";
  readonly detail: string;
}

/** A failed check for each fault, or else one that says `passed`. */
export function checksOf(faults: readonly (string | false | undefined)[], passed: string): Check[] {
  const failed = faults.flatMap((detail): Check[] => detail ? [{ outcome: "FAILED", detail }] : []);
  return failed.length > 0 ? failed : [{ outcome: "ok", detail: passed }];
}

/** Checks a folder against itself. Its `results` are given back only where every check passed. */
export async function verifyFolder(
  folder: string,
  experiments: readonly Experiment[],
): Promise<{ checks: Check[]; results?: Results }> {
  const passed = (checks: Check[]): boolean => checks.every(({ outcome }) => outcome === "ok");
  const checks = await checkFiles(folder, await requireManifest(folder));
  if (!passed(checks)) return { checks };
  const results = await readResults(folder, experiments);
  checks.push(...checkDigests(results), ...checkDerived(results));
  if (passed(checks)) checks.push(...await checkReport(folder, results));
  return { checks, results: passed(checks) ? results : undefined };
}

async function checkFiles(folder: string, manifest: Manifest): Promise<Check[]> {
  const names = Object.keys(manifest.files);
  const faults = await Array.fromAsync(
    names,
    async (name) => faultOf(name, await readIfPresent(join(folder, name)), manifest),
  );
  return checksOf(faults, `${names.length} files match the manifest`);
}

function checkDigests({ manifest, results }: Results): Check[] {
  const rebuilt = assembleManifest(manifest);
  return checksOf([
    ...results.map(({ experiment: { id, measurement }, provenance, rows }) =>
      digestOfRows(rows, measurement.columns) !== provenance.digest &&
      `${id}.csv does not have the digest that the manifest records`
    ),
    ...(Object.keys(rebuilt) as (keyof Manifest)[]).map((field) =>
      hashOf(rebuilt[field]) !== hashOf(manifest[field]) &&
      `the manifest's ${field} does not follow from the rest of it`
    ),
  ], `the digest follows from the rows: ${manifest.digest}`);
}

const REDRAW = "if the code has changed, run `deno task reproduce --redraw --out` on this folder";

function checkDerived({ manifest, results }: Results): Check[] {
  const sections = results.map((result) => sectionOf(result, manifest));
  return checksOf(
    [
      ...Object.entries(textFiles(results, manifest)).map(([name, text]) =>
        hashOf(text) !== manifest.files[name] && `${name} does not follow from the rows; ${REDRAW}`
      ),
      ...sections.flatMap(({ figures }) => figures).map(({ id }) =>
        !manifest.files[`${id}.svg`] && `${id}.svg is not in the manifest; ${REDRAW}`
      ),
    ],
    `the tables and verdicts follow from the rows: ${
      tally(sections.flatMap(({ claims }) => claims))
    }`,
  );
}

/** The report is too bulky to commit, so it is checked only where it exists. */
async function checkReport(folder: string, results: Results): Promise<Check[]> {
  const report = await readIfPresent(join(folder, REPORT));
  if (report === undefined) return [];
  const fault = report !== await reportHtml(results) &&
    `${REPORT} does not follow from the rows; ${REDRAW}`;
  return checksOf([fault], `${REPORT} follows from the rows`);
}
