import { syntheticCredit } from "../../lib/data/synthetic.ts";
import { seededRandom } from "../../lib/math/random.ts";
import type { Step } from "../../lib/wire/roll_call.ts";
import type { Claim, Verdict } from "../harness/claims.ts";
import type { Context } from "../harness/measurement.ts";
import { type StepRow, stepRows } from "./step_rows.ts";

export function testContext(overrides: Partial<Context> = {}): Context {
  const data = syntheticCredit(200, seededRandom("test"));
  return { profile: "quick", seed: 1, data, workers: 0, progress() {}, ...overrides };
}

/** The rows of an invented run: for each step, a user's and the server's seconds, and all MB. */
export function inventedRun<Labels extends Partial<StepRow> & Record<string, unknown>>(
  labels: Labels,
  steps: Partial<Record<Step, readonly [user: number, server: number, megabytes: number]>>,
): (StepRow & Labels)[] {
  const { users = 500 } = labels;
  const costs = Object.entries(steps).map(([step, [user, server, megabytes]]) => [step, {
    userMs: 1e3 * user,
    serverMs: 1e3 * server,
    userBytes: 1e6 * megabytes / users,
    serverBytes: 1e6 * megabytes,
  }]);
  const sizes = { users, samples: 500, benchmark_samples: 500, features: 23, degree: 212 };
  const result = { ...sizes, aggregated: users, model_norm: 1, error: 0 };
  return stepRows(result, Object.fromEntries(costs)).map((row) => ({ ...row, ...labels }));
}

export function claimsWith(verdict: Verdict, claims: readonly Claim[]): string[] {
  return claims.filter((claim) => claim.verdict === verdict).map(({ id }) => id);
}
