import type { Federation } from "../../lib/federation/federation.ts";
import type { Host } from "../../lib/federation/host.ts";
import { Meter } from "../../lib/federation/meter.ts";
import { Exposure } from "../../lib/protocol/exposure.ts";
import { resultOf } from "../../lib/protocol/report.ts";
import { closeRound, openRound } from "../../lib/protocol/round.ts";
import { RollCall } from "../../lib/wire/roll_call.ts";
import {
  checkAgainstReference,
  type Costs,
  type DropoutPoint,
  type Model,
  type RoundReport,
  type Settings,
} from "../../mod.ts";
import { resolveSettings } from "../../lib/protocol/resolve.ts";
import { shapeOf } from "../../lib/secagg/rules.ts";
import { simulateFederation } from "../../lib/federation/simulation.ts";
import type { Context } from "../harness/measurement.ts";
import { type Cohort, drawCohort, type Size } from "./cohort.ts";
import { type DropoutRates, worstCaseDropouts } from "./dropouts.ts";
import { effortOf, passesOf, tracker } from "./progress.ts";
import { type StepRow, stepRows } from "./step_rows.ts";

export function sizeColumns(
  { users, benchmark, model }: Cohort,
): Pick<StepRow, "users" | "samples" | "benchmark_samples" | "features"> {
  return {
    users: users.length,
    samples: users[0].data.rows.length,
    benchmark_samples: benchmark.rows.length,
    features: model.length - 1,
  };
}

/** How a round was run. */
export interface Conditions {
  readonly cohort: Cohort;
  readonly settings: Partial<Settings>;
  readonly globalModel: Model;
  readonly dropouts: Readonly<Record<string, DropoutPoint>>;
  readonly setupCosts: Costs;
}

/** A round's rows. Throws unless just the staged dropouts are out, and the results are right. */
export function checkedRows(report: RoundReport, conditions: Conditions): StepRow[] {
  const { cohort, settings, globalModel, dropouts, setupCosts } = conditions;
  for (const { name, status, absence } of report.users) {
    if ((absence === undefined) === Object.hasOwn(dropouts, name)) {
      throw new Error(`${name} ended otherwise than staged: ${status}`);
    }
  }
  return stepRows({
    ...sizeColumns(cohort),
    degree: shapeOf(cohort.users.length, resolveSettings(settings)).degree,
    aggregated: report.sets.U6.length,
    model_norm: Math.hypot(...report.model),
    error: checkAgainstReference(report, { ...cohort, settings, globalModel }),
  }, { ...setupCosts, ...report.costs });
}

/**
 * Runs Init and CompE once, then the rest of the round once for each pattern of dropouts. Every
 * report includes the shared cost. The model does not move.
 */
async function* branchesOf(
  federation: Federation,
  names: readonly string[],
  patterns: readonly ReadonlyMap<number, DropoutPoint>[],
): AsyncGenerator<RoundReport> {
  const [trunk, trunkMeter] = [new RollCall(), new Meter()];
  const evaluated = await federation.direct(
    (server, random) => openRound(trunk, server, [...names.keys()], random),
    trunkMeter,
  );
  for (const [branch, dropouts] of patterns.entries()) {
    const [roll, meter] = [new RollCall(trunk.exits), new Meter(trunkMeter)];
    const ending = closeRound(roll, { ...evaluated, exposure: new Exposure() });
    const closed = await federation.direct(() => ending, meter, { dropouts, branch });
    yield { ...resultOf(closed, roll, names), costs: meter.costs };
  }
}

/** One round of the paper's protocol: Setup, Init and CompE once, and the rest for each rate. */
export async function measureRound(
  size: Size,
  keyBits: number,
  rates: readonly DropoutRates[],
  context: Context,
  host?: Host,
): Promise<(StepRow & DropoutRates)[]> {
  const { seed, workers, progress } = context;
  const cohort = drawCohort(size, context);
  const settings = { keyBits };
  const names = cohort.users.map(({ name }) => name);
  const patterns = rates.map((rate) => worstCaseDropouts(size.users, rate, seed));
  const staged = patterns.map((pattern) =>
    Object.fromEntries(pattern.entries().map(([user, point]) => [names[user], point]))
  );
  const onProgress = tracker(effortOf("paper", size, keyBits), passesOf(1, rates.length), progress);
  using federation = await simulateFederation(
    { ...cohort, settings, seed, workers, onProgress },
    host,
  );
  const { setupCosts, model: globalModel } = federation;
  const branches = await Array.fromAsync(
    branchesOf(federation, names, patterns),
    (report, i) =>
      checkedRows(report, { cohort, settings, globalModel, dropouts: staged[i], setupCosts })
        .map((row) => ({ ...row, ...rates[i] })),
  );
  return branches.flat();
}
