/**
 * What one round under `gain` costs at a given size of the model.
 *
 * @module
 */
import { mapped } from "../../lib/learning/vectors.ts";
import type { Learner } from "../../lib/learning/learner.ts";
import { sum } from "../../lib/report/statistics.ts";
import { MIN_USERS } from "../../lib/secagg/rules.ts";
import { checkAgainstReference, type Settings, simulate } from "../../mod.ts";

/** For one user. Setup, which does not depend on the model, is left out. */
export interface RoundCost {
  readonly userMs: number;
  readonly serverMs: number;
  /** Both ways. */
  readonly bytes: number;
}

/** Moves every parameter, at next to no cost, so that only the protocol is timed. */
export function wave(start: readonly number[], phase: number): number[] {
  const pattern = Float64Array.from({ length: 4093 }, (_, j) => Math.sin(j + phase) / 100);
  return mapped(start, (x, j) => Math.fround(x + pattern[j % 4093] * (1 + j / start.length)));
}

/** Runs a whole round of three users on this thread. Throws unless it equals the round in the clear. */
export async function measureRound(
  parameters: number,
  chosen: Pick<Settings, "carrier" | "keyBits">,
  seed: string | number,
  onProgress?: (activity: string) => void,
): Promise<RoundCost> {
  const [benchmark, ...data] = Array.from(
    { length: 1 + MIN_USERS },
    (_, i) => ({ rows: [[i / 4]], labels: [0] }),
  );
  const users = data.map((data, i) => ({ name: `user ${i}`, data }));
  const learner: Learner = {
    name: "wave",
    initial: () => new Array<number>(parameters).fill(0),
    train: (start, { rows: [[phase]] }) => wave(start, phase),
  };
  const inputs = { benchmark, users, settings: { ...chosen, learner } };
  using simulation = await simulate({
    ...inputs,
    seed,
    workers: 0,
    onProgress: ({ step, done, total }) => onProgress?.(`${step}, ${done} of ${total} users`),
  });
  const globalModel = simulation.model;
  const round = await simulation.round();
  if (round.users.some(({ absence }) => absence)) {
    throw new Error(`a user was left out of the round of ${parameters} parameters`);
  }
  checkAgainstReference(round, {
    ...inputs,
    globalModel,
    trained: await simulation.trained(globalModel),
  });
  const costs = Object.values(round.costs);
  return {
    userMs: sum(costs.map(({ userMs }) => userMs)),
    serverMs: sum(costs.map(({ serverMs }) => serverMs)) / users.length,
    bytes: sum(costs.map(({ userBytes }) => userBytes)),
  };
}
