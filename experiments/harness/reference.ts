import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { releaseOf } from "./changes.ts";
import { compareResults } from "./compare.ts";
import { EXPECTED, expectedDigests } from "./expected.ts";
import type { Experiment } from "./experiment.ts";
import { originalIn } from "./folder.ts";
import { describeInputs, type Manifest, readManifest } from "./manifest.ts";
import { readResults, type Results } from "./results.ts";
import { type Check, checksOf } from "./verify.ts";

/** The project's results/ folder, which the package holds too. */
const COMMITTED = fileURLToPath(new URL("../../results", import.meta.url));

/** Compares the results of `folder` with the committed ones of the same profile. */
export async function compareWithCommitted(
  folder: string,
  results: Results,
  experiments: readonly Experiment[],
  committed: string = COMMITTED,
): Promise<Check[]> {
  if (results.manifest.set) {
    return [{ outcome: "skipped", detail: "no comparison: a custom run has no committed results" }];
  }
  if (results.manifest.profile === "quick") {
    return compareDigests(results.manifest, join(committed, EXPECTED));
  }
  // A rerun into results/paper/ has moved the committed results aside.
  const paper = join(committed, "paper");
  const reference = await readManifest(originalIn(paper)) ? originalIn(paper) : paper;
  if (resolve(folder) === resolve(reference)) {
    return [{
      outcome: "skipped",
      detail: "the comparison with the committed results, as these are those results",
    }];
  }
  if (!await readManifest(reference)) {
    return [{ outcome: "skipped", detail: "no comparison: results/paper/ holds no results" }];
  }
  return compareResults(results, await readResults(reference, experiments));
}

async function compareDigests(manifest: Manifest, path: string): Promise<Check[]> {
  const expected = await expectedDigests(path, manifest);
  if (!expected) {
    const detail = `no comparison: results/${EXPECTED} has no digest for the ${
      describeInputs(manifest)
    }`;
    return [{ outcome: "skipped", detail }];
  }
  const { met = [], released = [], wrong = [] } = Object.groupBy(
    manifest.experiments,
    (one) =>
      one.digest === expected.experiments[one.id]
        ? "met"
        : releaseOf(one, manifest)
        ? "released"
        : "wrong",
  );
  const complete = met.length === manifest.experiments.length &&
    met.length === Object.keys(expected.experiments).length;
  const changes = released.map((one): Check => ({
    outcome: "changed",
    detail: `${one.id}: the experiment has changed, and these are exactly the results of release ${
      releaseOf(one, manifest)
    }`,
  }));
  if (met.length + wrong.length === 0) return changes;
  return [
    ...changes,
    ...checksOf([
      ...wrong.map(({ id }) => `${id} does not have the digest in results/${EXPECTED}`),
      complete && manifest.digest !== expected.digest &&
      `the run does not have the digest in results/${EXPECTED}`,
    ], `the digests in results/${EXPECTED} are met by ${met.map(({ id }) => id).join(", ")}`),
  ];
}
