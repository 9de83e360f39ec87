import { join, parse, relative } from "node:path";
import { hashOf } from "../lib/crypto/hash.ts";
import { EXPECTED, recordDigests } from "../experiments/harness/expected.ts";
import type { Experiment } from "../experiments/harness/experiment.ts";
import { loadExperiments } from "../experiments/harness/load.ts";
import { describeInputs } from "../experiments/harness/manifest.ts";
import { PROFILES } from "../experiments/harness/measurement.ts";
import { sectionOf } from "../experiments/harness/outputs.ts";
import { type Changes, normalised, parseChanges } from "../experiments/harness/parameters.ts";
import { REPORT, tally } from "../experiments/harness/report.ts";
import {
  DEFAULT_SEED,
  listCells,
  redraw,
  reproduce,
  type Run,
  runCells,
} from "../experiments/harness/reproduce.ts";
import type { Results } from "../experiments/harness/results.ts";
import { EXPERIMENTS, outcomeOf } from "../experiments/mod.ts";
import { projectPath, workPath } from "../lib/data/files.ts";
import { InputError } from "../lib/errors.ts";
import { describeBackend } from "../lib/math/backends/choice.ts";
import * as cli from "./support/mod.ts";

const OPTIONS = {
  profile: cli.withDefault(cli.choice(PROFILES, "reduced scale, or the paper's"), "quick"),
  only: cli.list("ID,…", "run only these experiments, and keep the folder's other results"),
  set: {
    ...cli.list("NAME=VALUE,…", "change a size or setting; the list is below. May be repeated"),
    parse: (text: string): string[] => [text],
  },
  experiment: cli.text("FILE", "run the experiments that this module exports, in place of ours"),
  data: cli.text("FILE", "the data set (default: the one in data/, or else a synthetic table)"),
  seed: cli.integer(`the seed of all randomness (default: ${DEFAULT_SEED})`, { min: 0 }),
  workers: cli.integer("worker threads; 0 for none (default: one a core)", { min: 0, max: 256 }),
  out: cli.text(
    "DIR",
    "the results folder (default: results/PROFILE, or its own for a custom run)",
  ),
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
  record: ["only", "seed", "set", "experiment"],
};

function refuseConflicts(flags: Flags): void {
  const given = (name: string): boolean =>
    !/^(false|undefined|)$/.test(`${flags[name as keyof Flags]}`);
  for (const [mode, others] of Object.entries(CONFLICTS)) {
    const other = others.find(given);
    if (given(mode) && other) throw new InputError(`--${mode} cannot be combined with --${other}`);
  }
  if (flags.record && flags.profile !== "quick") {
    throw new InputError("--record needs --profile quick");
  }
}

function summarise(folder: string, { manifest, results }: Results): void {
  const claims = results.flatMap((result) => sectionOf(result, manifest).claims);
  const lines = claims.map((claim) => [outcomeOf(claim), claim.id, claim.measured]);
  cli.print(cli.alignColumns([["verdict", "claim", "measured"], ...lines], "lll").join("\n"));
  for (const { id, criterion, basis, verdict } of claims) {
    if (verdict !== "not reproduced") continue;
    const caveat = basis === "timing"
      ? " (a timing, which can differ by machine and back end)"
      : "";
    cli.notify(`${id} asks for: ${criterion}${caveat}`);
  }
  cli.print(`\n${tally(claims) || "No claims"} (${describeInputs(manifest)}).`);
  cli.print(`digest  ${manifest.digest}\nreport  ${cli.printable(join(folder, REPORT))}`);
  if (manifest.mixedMachines) {
    cli.notify("warning: the timings are merged from unlike machines or back ends");
  }
}

/** A custom run, or a researcher's own experiments, get a folder of their own beside the profile's. */
function defaultFolder({ profile, experiment }: Flags, set: Changes): string {
  const changes = normalised(set);
  const parts = [
    experiment && parse(experiment).name,
    profile,
    changes && `custom-${hashOf(changes).slice(0, 8)}`,
  ];
  return relative(".", workPath("results", parts.filter(Boolean).join("-"))) || ".";
}

/** The lines of `--help` that say what `--set` can change. */
function parameterLines(experiments: readonly Experiment[]): string[] {
  const rows = experiments.flatMap(({ id, measurement: { parameters = {} } }) =>
    Object.entries(parameters).map(([name, { help, usual }], i) => [
      i === 0 ? id : "",
      name,
      ...PROFILES.map((profile) => `${usual(profile)}`),
      help,
    ])
  );
  return cli.alignColumns([["experiment", "--set", ...PROFILES, "meaning"], ...rows], "lllll");
}

async function runExperiments(experiments: readonly Experiment[], flags: Flags): Promise<void> {
  refuseConflicts(flags);
  const set = parseChanges(flags.set);
  const folder = flags.out ?? defaultFolder(flags, set);
  let progress: cli.Progress | undefined;
  const run: Run = {
    ...flags,
    set,
    folder,
    onNotice: cli.notify,
    onProgress(activity: string, fraction: number): void {
      if (!progress) cli.notify(describeBackend());
      (progress ??= new cli.Progress()).update(activity, fraction);
    },
  };
  if (flags.list) return cli.print(listCells(experiments, run).join("\n"));
  if (flags.cell.length > 0) return runCells(experiments, flags.cell, run);
  const results = await (flags.redraw ? redraw(experiments, folder) : reproduce(experiments, run));
  summarise(folder, results);
  if (flags.record) await recordDigests(projectPath("results", EXPECTED), results.manifest);
}

/** Runs `deno task reproduce` over these experiments. */
export function reproduceCommand(experiments: readonly Experiment[]): Promise<never> {
  return cli.runCommand(
    {
      name: "reproduce",
      summary:
        "Runs the experiments, draws their figures and tables, and judges the paper's claims.",
      usage: [
        "[--profile quick|paper] [--only ID,…] [--data FILE] [--seed N] [--out DIR] …",
        "--list | --cell NAME | --merge …",
        "--redraw [--profile quick|paper] [--out DIR]",
      ],
      options: OPTIONS,
      notes: [
        `Experiments: ${experiments.map(({ id }) => id).join(", ")}.\n`,
        ...parameterLines(experiments),
        "\nAfter an interruption, the same command resumes. See docs/reproducing.md.",
      ].join("\n"),
    },
    async (flags) =>
      runExperiments(
        flags.experiment ? await loadExperiments(flags.experiment) : experiments,
        flags,
      ),
  );
}

export function main(): Promise<never> {
  return reproduceCommand(EXPERIMENTS);
}

if (import.meta.main) await main();
