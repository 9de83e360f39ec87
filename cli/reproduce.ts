import { join, relative } from "node:path";
import { CELLS, type Job, namedCells, planJobs } from "../experiments/harness/cells.ts";
import { EXPECTED, recordDigests } from "../experiments/harness/expected.ts";
import type { Experiment } from "../experiments/harness/experiment.ts";
import { preserveOriginal, resultsToKeep } from "../experiments/harness/folder.ts";
import { currentCommit } from "../experiments/harness/machine.ts";
import { describeInputs, type Inputs, MANIFEST } from "../experiments/harness/manifest.ts";
import { type Context, PROFILES } from "../experiments/harness/measurement.ts";
import { sectionOf } from "../experiments/harness/outputs.ts";
import { publish } from "../experiments/harness/publish.ts";
import { REPORT, tally } from "../experiments/harness/report.ts";
import { readResults, type Results } from "../experiments/harness/results.ts";
import { discardJobs, mergeJobs, pendingJobs, runJobs } from "../experiments/harness/runner.ts";
import { EXPERIMENTS } from "../experiments/mod.ts";
import { loadExperimentData } from "../lib/data/credit.ts";
import { ensureWritable, projectPath } from "../lib/data/files.ts";
import { InputError } from "../lib/errors.ts";
import { DEFAULT_LEARNING } from "../lib/learning/settings.ts";
import * as cli from "./support/mod.ts";

const DEFAULT_SEED = 1;

const OPTIONS = {
  profile: cli.withDefault(cli.choice(PROFILES, "reduced scale, or the paper's"), "quick"),
  only: cli.list("ID,…", "run only these experiments, and keep the folder's other results"),
  data: cli.text("FILE", "the data set (default: the one in data/, or else a synthetic table)"),
  seed: cli.integer(`the seed of all randomness (default: ${DEFAULT_SEED})`, { min: 0 }),
  workers: cli.integer("worker threads; 0 for none (default: one a core)", { min: 0, max: 256 }),
  out: cli.text("DIR", "the results folder (default: results/PROFILE)"),
  fresh: cli.flag("discard the saved cells of this run, and measure them again"),
  replace: cli.flag("replace whatever results the folder holds"),
  list: cli.flag("print the names of the cells, and run nothing"),
  cell: cli.list("NAME,…", "run and save only these cells"),
  merge: cli.flag("write the results from saved cells, and run nothing"),
  redraw: cli.flag("remake the figures, tables, claims and report from the folder's CSV files"),
  record: cli.flag(`make this run's digests the expected ones, in results/${EXPECTED}`),
};
type Flags = cli.Values<typeof OPTIONS>;

/** The flags that would have no effect, or a harmful one, beside each mode's own. */
const CONFLICTS: Partial<Record<keyof Flags, (keyof Flags)[]>> = {
  list: ["cell", "merge", "redraw", "fresh", "record"],
  cell: ["merge", "redraw", "replace", "record"],
  merge: ["redraw", "fresh"],
  redraw: ["only", "data", "seed", "workers", "fresh", "replace", "record"],
  record: ["only"],
};

function refuseConflicts(flags: Flags): void {
  const given = (name: string): boolean =>
    !/^(false|undefined|)$/.test(`${flags[name as keyof Flags]}`);
  for (const [mode, others] of Object.entries(CONFLICTS)) {
    const other = others.find(given);
    if (given(mode) && other) throw new InputError(`--${mode} cannot be combined with --${other}`);
  }
}

function select(experiments: readonly Experiment[], only: readonly string[]): Experiment[] {
  const ids = experiments.map(({ id }) => id);
  const unknown = only.find((id) => !ids.includes(id));
  if (unknown) throw new InputError(`there is no experiment "${unknown}"; use ${ids.join(", ")}`);
  return experiments.filter(({ id }) => only.length === 0 || only.includes(id));
}

/** Runs those of `jobs` that are not saved yet. */
async function measure(
  jobs: readonly Job[],
  context: Omit<Context, "progress" | "workers">,
  { fresh, workers }: Flags,
): Promise<void> {
  if (fresh) await discardJobs(jobs);
  const pending = await pendingJobs(jobs, workers);
  const saved = jobs.length - pending.length;
  if (saved > 0) {
    cli.notify(`Reusing ${saved} of ${jobs.length} cells; --fresh measures them again.`);
  }
  const progress = new cli.Progress();
  await runJobs(
    pending,
    { ...context, workers: workers ?? navigator.hardwareConcurrency },
    (activity, fraction) => progress.update(activity, fraction),
  );
  progress.finish();
}

function summarise(folder: string, { manifest, results }: Results): void {
  const claims = results.flatMap((result) => sectionOf(result, manifest).claims);
  const lines = claims.map(({ verdict, id, measured }) => [verdict, id, measured]);
  cli.print(cli.alignColumns([["verdict", "claim", "measured"], ...lines], "lll").join("\n"));
  cli.print(`\n${tally(claims) || "No claims"} (${describeInputs(manifest)}).`);
  cli.print(`digest  ${manifest.digest}\nreport  ${cli.printable(join(folder, REPORT))}`);
  if (manifest.mixedMachines) cli.notify("warning: the timings are merged from unlike machines");
}

async function reproduce(experiments: readonly Experiment[], flags: Flags): Promise<void> {
  refuseConflicts(flags);
  const { profile, seed = DEFAULT_SEED } = flags;
  const folder = flags.out ?? (relative(".", projectPath("results", profile)) || ".");
  const selected = select(experiments, flags.only);
  const names = selected.flatMap((experiment) => [...namedCells(experiment, profile).keys()]);
  if (flags.list) return cli.print(names.join("\n"));
  if (flags.redraw) {
    const { manifest, results } = await readResults(folder, experiments);
    return summarise(folder, { manifest: await publish(folder, results, manifest), results });
  }
  const unknown = flags.cell.find((name) => !names.includes(name));
  if (unknown) throw new InputError(`the ${profile} profile has no cell "${unknown}"; see --list`);

  const { kind: dataset, digest: datasetDigest, data } = await loadExperimentData(flags.data, seed);
  const inputs: Inputs = { profile, seed, dataset, datasetDigest };
  if (flags.record && (profile !== "quick" || dataset === "custom")) {
    throw new InputError("--record takes the quick profile, on the UCI or the synthetic data");
  }
  const jobs = await planJobs(selected, inputs, folder);
  const context = { profile, seed, data };
  if (flags.cell.length > 0) {
    await ensureWritable(join(folder, CELLS, MANIFEST));
    return measure(jobs.filter(({ name }) => flags.cell.includes(name)), context, flags);
  }

  const kept = async () =>
    flags.replace ? [] : await resultsToKeep(folder, inputs, selected, experiments);
  await ensureWritable(join(folder, MANIFEST));
  // Asked before the work, to refuse early, and after it, as another run may have written since.
  await kept();
  cli.notify(`${jobs.length} cells of the ${describeInputs(inputs)}. Each is saved as it ends.`);
  if (dataset === "synthetic") cli.notify("`deno task data` fetches the paper's data set.");
  const commit = await currentCommit();
  if (!flags.merge) await measure(jobs, context, flags);

  const results = [...await kept(), ...await mergeJobs(jobs)]
    .sort((a, b) => experiments.indexOf(a.experiment) - experiments.indexOf(b.experiment));
  await preserveOriginal(folder, results.map(({ provenance }) => provenance));
  const settings = { ...DEFAULT_LEARNING };
  const manifest = await publish(folder, results, { ...inputs, commit, settings });
  if (flags.record) await recordDigests(projectPath("results", EXPECTED), manifest);
  summarise(folder, { manifest, results });
}

/** Runs `deno task reproduce` over these experiments. */
export function reproduceCommand(experiments: readonly Experiment[]): Promise<never> {
  return cli.runCommand({
    name: "reproduce",
    summary: "Runs the experiments, draws their figures and tables, and judges the paper's claims.",
    usage: [
      "[--profile quick|paper] [--only ID,…] [--data FILE] [--seed N] [--out DIR] …",
      "--list | --cell NAME | --merge …",
      "--redraw [--profile quick|paper] [--out DIR]",
    ],
    options: OPTIONS,
    notes: `Experiments: ${experiments.map(({ id }) => id).join(", ")}.\n` +
      "After an interruption, the same command resumes. See docs/experiments.md.",
  }, (flags) => reproduce(experiments, flags));
}

if (import.meta.main) await reproduceCommand(EXPERIMENTS);
