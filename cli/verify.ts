import { join, relative } from "node:path";
import { compareResults } from "../experiments/harness/compare.ts";
import type { Experiment } from "../experiments/harness/experiment.ts";
import { loadExperiments } from "../experiments/harness/load.ts";
import { MANIFEST } from "../experiments/harness/manifest.ts";
import { PROFILES } from "../experiments/harness/measurement.ts";
import { compareWithCommitted } from "../experiments/harness/reference.ts";
import { readResults } from "../experiments/harness/results.ts";
import { readIfPresent } from "../experiments/harness/storage.ts";
import { type Check, conclude, verifyFolder } from "../experiments/harness/verify.ts";
import { EXPERIMENTS } from "../experiments/mod.ts";
import { workPath } from "../lib/data/files.ts";
import { InputError } from "../lib/errors.ts";
import { flag, print, printable, runCommand, text } from "./support/mod.ts";

const COMMAND = {
  name: "verify",
  summary: "Checks a results folder against its manifest, and against the committed results.",
  usage: ["[--against DIR] [--strict] [DIR]"],
  options: {
    against: text("DIR", "compare with this folder instead of the committed results"),
    experiment: text(
      "FILE",
      "the module that exports the folder's experiments, if they are not ours",
    ),
    strict: flag("also fail where a comparison has to be skipped, or an experiment has changed"),
  },
  maxPositionals: 1,
  notes: "With no DIR, checks results/quick and results/paper, where they exist.",
};

async function defaultFolders(): Promise<string[]> {
  const folders: string[] = [];
  for (const profile of PROFILES) {
    const folder = relative(".", workPath("results", profile)) || ".";
    if (await readIfPresent(join(folder, MANIFEST)) !== undefined) folders.push(folder);
  }
  if (folders.length > 0) return folders;
  throw new InputError(
    "there are no results to verify; run `deno task reproduce`, or name a folder",
  );
}

/** Runs `deno task verify` over these experiments. */
export function verifyCommand(ours: readonly Experiment[]): Promise<never> {
  return runCommand(COMMAND, async ({ against, experiment, strict }, given) => {
    const experiments = experiment ? await loadExperiments(experiment) : ours;
    const reference = against === undefined ? undefined : await readResults(against, experiments);
    const all: Check[] = [];
    for (const folder of given.length > 0 ? given : await defaultFolders()) {
      const { checks, results } = await verifyFolder(folder, experiments);
      if (results && reference) checks.push(...compareResults(results, reference));
      else if (results) checks.push(...await compareWithCommitted(folder, results, experiments));
      print(printable(folder));
      for (const { outcome, detail } of checks) {
        print(`  ${outcome.padEnd(8)}${printable(detail)}`);
      }
      all.push(...checks);
    }
    const { verified, message } = conclude(all, strict);
    print(message);
    return verified ? 0 : 1;
  });
}

export function main(): Promise<never> {
  return verifyCommand(EXPERIMENTS);
}

if (import.meta.main) await main();
