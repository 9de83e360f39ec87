import { rm } from "node:fs/promises";
import { InputError } from "../../mod.ts";
import { type Finished, type Job, loadCell, saveCell } from "./cells.ts";
import { currentCommit, distinctMachines, peakMemoryMB, thisMachine } from "./machine.ts";
import type { Context } from "./measurement.ts";
import { describeValues, valuesOf } from "./parameters.ts";
import type { Result } from "./results.ts";
import { digestOfRows, rowsFromCsv, rowsToCsv } from "./rows.ts";
import { sum } from "../../lib/report/statistics.ts";

/** The jobs with no saved result. Given `workers`, one saved under another number does not count. */
export async function pendingJobs(jobs: readonly Job[], workers?: number): Promise<Job[]> {
  const saved = await Promise.all(jobs.map(loadCell));
  return jobs.filter((_, i) =>
    !saved[i] || (workers ?? saved[i].cost.workers) !== saved[i].cost.workers
  );
}

export async function discardJobs(jobs: readonly Job[]): Promise<void> {
  await Promise.all(jobs.map(({ path }) => rm(path, { force: true })));
}

/** Runs the jobs one at a time, so that none disturbs another's timings, and saves each. */
export async function runJobs(
  jobs: readonly Job[],
  context: Omit<Context, "progress">,
  onProgress: (activity: string, fraction: number) => void = () => {},
): Promise<void> {
  const [machine, commit] = [thisMachine(), await currentCommit()];
  const total = sum(jobs.map(({ cell }) => cell.cost));
  let done = 0;
  for (const [index, job] of jobs.entries()) {
    const { name, cell, experiment: { measurement } } = job;
    const progress: Context["progress"] = (fraction, activity) =>
      onProgress(
        `[${index + 1}/${jobs.length}] ${name}${activity ? `: ${activity}` : ""}`,
        (done + cell.cost * Math.min(1, Math.max(0, fraction))) / total,
      );
    progress(0);
    const start = performance.now();
    let csv: string;
    try {
      csv = rowsToCsv(await measurement.run(cell, { ...context, progress }), measurement.columns);
    } catch (cause) {
      const error = new Error(`${name}: ${cause instanceof Error ? cause.message : cause}`, {
        cause,
      });
      throw Object.assign(error, cause instanceof Error && { name: cause.name });
    }
    const seconds = Math.round(performance.now() - start) / 1000;
    const cost = { id: cell.id, seconds, peakMemoryMB: peakMemoryMB(), workers: context.workers };
    await saveCell(job, { cost, machine, commit, csv });
    done += cell.cost;
  }
}

/** An experiment's own words describe its profiles only, so a custom run lists its values. */
function scaleOf({ experiment, inputs: { profile, set } }: Job): string {
  if (!set) return experiment.scale(profile);
  return describeValues(valuesOf(experiment.measurement.parameters!, profile, set));
}

/** Joins the saved cells of each experiment. Every job must have been run. */
export async function mergeJobs(jobs: readonly Job[]): Promise<Result[]> {
  const missing = (await pendingJobs(jobs)).map(({ name }) => name);
  if (missing.length > 0) {
    throw new InputError(
      `${missing.length} of ${jobs.length} cells are not saved for this profile, seed, data and ` +
        `code (${missing.slice(0, 3).join(", ")}${missing.length > 3 ? ", …" : ""}); ` +
        "run them with --cell, or leave out --merge",
    );
  }
  const groups = Map.groupBy(jobs, ({ experiment }) => experiment);
  return await Array.fromAsync(groups, async ([experiment, own]) => {
    const { columns } = experiment.measurement;
    const cells = await Promise.all(own.map(loadCell)) as Finished[];
    const rows = cells.flatMap(({ csv }) => rowsFromCsv(csv, columns));
    const provenance = {
      id: experiment.id,
      scale: scaleOf(own[0]),
      digest: digestOfRows(rows, columns),
      commit: cells[0].commit,
      code: own[0].code,
      machines: distinctMachines(cells.map(({ machine }) => machine)),
      cells: cells.map(({ cost }) => cost),
    };
    return { experiment, provenance, rows };
  });
}
