import { join } from "node:path";
import { hashOf } from "../../lib/crypto/hash.ts";
import { showsAll, substanceOf } from "./earlier.ts";
import type { Experiment } from "./experiment.ts";
import { assembleManifest, EDITION, type Manifest } from "./manifest.ts";
import { sectionOf, textFiles } from "./outputs.ts";
import { REPORT, reportHtml } from "./report.ts";
import { faultOf, readResults, requireManifest, type Results } from "./results.ts";
import { digestOfRows } from "./rows.ts";
import { readIfPresent } from "./storage.ts";
import { tally } from "./tally.ts";

/** One line of `verify`'s output. */
export interface Check {
  /** `changed` is a difference that comes from a change to the experiment. */
  readonly outcome: "ok" | "FAILED" | "skipped" | "changed";
  readonly detail: string;
  /** Set on a failure of timings alone, where every other value matched. */
  readonly timing?: true;
  /** Names the two back ends, where such timings come from unlike ones. */
  readonly backends?: string;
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
  checks.push(...checkDigests(results), ...await checkDerived(folder, results));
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
  const rebuilt = { ...assembleManifest(manifest), edition: manifest.edition };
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

const REDRAW_COMMAND = "`deno task reproduce --redraw --out` on this folder";
const REDRAW = `if the code has changed, run ${REDRAW_COMMAND}`;

async function checkDerived(folder: string, { manifest, results }: Results): Promise<Check[]> {
  const sections = results.map((result) => sectionOf(result, manifest));
  const current = manifest.edition === EDITION;
  const follows = async (name: string, text: string): Promise<boolean> =>
    hashOf(text) === manifest.files[name] || !current && name in manifest.files &&
      substanceOf(name, text) === substanceOf(name, await Deno.readTextFile(join(folder, name)));
  const counts = tally(sections.flatMap(({ claims }) => claims));
  const checks = checksOf([
    ...await Array.fromAsync(
      Object.entries(textFiles(results, manifest)),
      async ([name, text]) =>
        !await follows(name, text) && `${name} does not follow from the rows; ${REDRAW}`,
    ),
    ...sections.flatMap(({ figures }) => figures).map(({ id }) =>
      !manifest.files[`${id}.svg`] && `${id}.svg is not in the manifest; ${REDRAW}`
    ),
  ], `the tables and verdicts follow from the rows${counts && `. ${counts}`}`);
  const detail = "another version drew these files, so their numbers are checked and their " +
    `wording is not; to renew them, run ${REDRAW_COMMAND}`;
  return current || checks[0].outcome !== "ok" ? checks : [...checks, { outcome: "ok", detail }];
}

/** The report is too bulky to commit, so it is checked only where it exists. */
async function checkReport(folder: string, { manifest, results }: Results): Promise<Check[]> {
  const report = await readIfPresent(join(folder, REPORT));
  if (report === undefined) return [];
  const fault = `${REPORT} does not follow from the rows; ${REDRAW}`;
  if (manifest.edition === EDITION) {
    const same = report === await reportHtml({ manifest, results });
    return checksOf([!same && fault], `${REPORT} follows from the rows`);
  }
  const whole = showsAll(report, results.map((result) => sectionOf(result, manifest)));
  return checksOf([!whole && fault], `${REPORT} has the rows' tables and measured values`);
}

/** The last word on `checks`. Under `strict`, a skipped or changed one counts as failed. */
export function conclude(
  checks: readonly Check[],
  strict = false,
): { verified: boolean; message: string } {
  const failed = checks.filter(({ outcome }) =>
    outcome === "FAILED" || (strict && outcome !== "ok")
  );
  if (failed.length === 0) {
    const isPartial = checks.some(({ outcome }) => outcome === "changed");
    const caveat = isPartial ? " What has changed since was compared only in part." : "";
    return { verified: true, message: `Verified.${caveat}` };
  }
  const backends = failed.find((check) => check.backends)?.backends;
  const cause = backends
    ? `The back end is the likely cause: this ran on ${backends}. To compare like with like, set ` +
      "SWA_BACKEND and measure again with `reproduce --fresh --only ID`."
    : "Load on the machine is the likely cause, so measure again with " +
      "`reproduce --fresh --only ID` while it is idle.";
  const advice = failed.every(({ timing }) => timing)
    ? `\nOnly timings differ: the exact values all matched. ${cause}`
    : "";
  const message = `Not verified: ${failed.length} of the checks did not pass.${advice}`;
  return { verified: false, message };
}
