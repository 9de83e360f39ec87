import type { Model } from "../../lib/learning/dataset.ts";
import { handOver, type Trainer } from "../../lib/learning/outside.ts";
import { describeBackend } from "../../lib/math/backends/choice.ts";
import { checkAgainstReference, type RoundInputs } from "../../lib/protocol/check.ts";
import type { Settings } from "../../lib/protocol/settings.ts";
import { simulateFederation, type SimulationOptions } from "../../lib/federation/simulation.ts";
import { unevenClasses } from "../../lib/weighting/entropy/cautions.ts";
import { formatDuration, notify, Progress } from "../support/mod.ts";
import { estimateRun } from "./estimate.ts";
import type { Inputs } from "./inputs.ts";
import type { TrainingReport } from "./report.ts";

/** A shorter run is not worth a warning. */
const LONG_RUN_MS = 10_000;

interface RunFlags {
  readonly rounds: number;
  readonly workers: number;
  readonly seed?: number;
  /** The first model, if not the learner's. */
  readonly model?: Model;
  /** The server's and then each user's, where programs do the training. */
  readonly trainers?: readonly Trainer[];
}

/**
 * Notes what each trainer gives. It need not give the same twice, so the check against plaintext
 * starts from these results, and covers all that follows them: clipping, levels, weights and sum.
 */
function recorded(
  { server, users }: Inputs,
  trainers: readonly Trainer[] = [],
): { trainers: Trainer[]; seen(): Pick<RoundInputs, "benchmark" | "users"> } {
  const data = [server.benchmark, ...users.map(({ data }) => data)];
  return {
    trainers: trainers.map((trainer, party) => async (start) => {
      const training = await trainer(start);
      if (training) data[party] = handOver(training);
      return training;
    }),
    seen: () => ({
      benchmark: data[0],
      users: users.map(({ name }, i) => ({ name, data: data[i + 1] })),
    }),
  };
}

/** Runs the encrypted protocol, checks each round against plaintext arithmetic, and reports it. */
export async function runRounds(
  inputs: Inputs,
  settings: Settings,
  { rounds, workers, seed, model, trainers }: RunFlags,
  report: TrainingReport,
): Promise<void> {
  const { server: { benchmark }, users } = inputs;
  const threads = Math.max(1, Math.min(workers, navigator.hardwareConcurrency));
  const { setupMs, roundMs } = estimateRun(inputs, settings, threads);
  const totalMs = setupMs + rounds * roundMs;
  notify(describeBackend());
  report.begin(users.length);
  report.cautions.check(unevenClasses, users);
  if (totalMs > LONG_RUN_MS) {
    const besides = trainers ? ", besides the trainers' time" : "";
    notify(`This will take about ${formatDuration(Number(totalMs.toPrecision(2)))}${besides}.`);
  }

  const progress = new Progress();
  let [round, expectedEnd] = [0, performance.now() + totalMs];
  const onProgress: SimulationOptions["onProgress"] = ({ step, done, total }) => {
    const where = round === 0 ? step : `Round ${round} of ${rounds}: ${step}`;
    const leftMs = expectedEnd - performance.now();
    const left = leftMs > 0 ? `, about ${formatDuration(leftMs)} left` : "";
    progress.update(`${where}, ${done} of ${total} users${left}`);
  };
  const { trainers: [trainer, ...ofUsers], seen } = recorded(inputs, trainers);
  using simulation = await simulateFederation({
    benchmark,
    users,
    settings,
    model,
    seed,
    workers,
    onProgress,
    ...trainers && { trainer, trainerOf: (user: number): Trainer => ofUsers[user] },
  });
  const start = performance.now();
  expectedEnd = start + rounds * roundMs;
  let failure: string | undefined;
  try {
    for (round = 1; round <= rounds; round++) {
      const globalModel = simulation.model;
      const result = await simulation.round();
      checkAgainstReference(result, { ...seen(), globalModel, settings });
      const setup = round === 1 && simulation.setupCosts;
      await report.add({ ...result, costs: { ...setup, ...result.costs } });
      // From here on, the measured pace replaces the estimate.
      expectedEnd = start + rounds * (performance.now() - start) / round;
    }
  } catch (error) {
    failure = error instanceof Error ? error.message : String(error);
    throw error;
  } finally {
    progress.finish();
    await report.finish(failure);
  }
}
