/**
 * What a round under `gain` costs as the model grows.
 *
 * @module
 */
import { simulate } from "../../lib/federation/simulation.ts";
import type { Learner } from "../../lib/learning/learner.ts";
import { checkAgainstReference } from "../../lib/protocol/check.ts";
import { MIN_USERS } from "../../lib/secagg/rules.ts";
import { peakMemoryMB } from "../harness/machine.ts";
import { formatNumber, sum } from "../../lib/report/statistics.ts";
import type { Section } from "./present.ts";

export const SWEEP = "parameters";
const KEY_BITS = 2048;
/** 19,000 is the size at which RoFL reports its traffic. */
const SIZES: readonly number[] = [1000, 10_000, 19_000, 100_000];
/** For one parameter: the time of a user and the server together, and the bytes between them. */
const TARGET = { ms: 0.7, kB: 1.7 };

/** One round's cost for one user. Setup, which does not depend on the model, is left out. */
export interface SweepPoint {
  readonly name: typeof SWEEP;
  readonly parameters: number;
  readonly userMs: number;
  readonly serverMs: number;
  readonly bytes: number;
  /** Of this process so far, which holds the server and all the users. */
  readonly peakMB: number;
}

/** Moves every parameter, at next to no cost, so that only the protocol is timed. */
function waveLearner(parameters: number): Learner {
  return {
    name: "wave",
    initial: () => new Array<number>(parameters).fill(0),
    train: (start, { rows: [[phase]] }) => start.map((x, j) => x + Math.sin(j + phase)),
  };
}

/** The usual sizes below `largest`, and then that. */
export function sweepSizes(largest: number): number[] {
  return [...SIZES.filter((size) => size < largest), largest];
}

/** Runs a whole round on this thread. Throws unless it equals the round in the clear. */
export async function measureParameters(
  parameters: number,
  onProgress?: (activity: string) => void,
): Promise<SweepPoint> {
  const [benchmark, ...data] = Array.from(
    { length: 1 + MIN_USERS },
    (_, i) => ({ rows: [[i / 4]], labels: [0] }),
  );
  const users = data.map((data, i) => ({ name: `user ${i}`, data }));
  const learner = waveLearner(parameters);
  const settings = { protocol: "hardened", measure: "gain", keyBits: KEY_BITS, learner } as const;
  using simulation = await simulate({
    benchmark,
    users,
    settings,
    seed: SWEEP,
    workers: 0,
    onProgress: ({ step, done, total }) => onProgress?.(`${step}, ${done} of ${total} users`),
  });
  const globalModel = simulation.model;
  const round = await simulation.round();
  if (round.users.some(({ status }) => status !== "aggregated")) {
    throw new Error(`a user was left out of the round of ${parameters} parameters`);
  }
  checkAgainstReference(round, { globalModel, benchmark, users, settings });
  const costs = Object.values(round.costs);
  return {
    name: SWEEP,
    parameters,
    userMs: sum(costs.map(({ userMs }) => userMs)),
    serverMs: sum(costs.map(({ serverMs }) => serverMs)) / users.length,
    bytes: sum(costs.map(({ userBytes }) => userBytes)),
    peakMB: peakMemoryMB(),
  };
}

export function sweepSection(points: readonly SweepPoint[]): Section {
  const rows = points.map(({ parameters, userMs, serverMs, bytes, peakMB }) => {
    const [ms, kB] = [(userMs + serverMs) / parameters, bytes / 1e3 / parameters];
    const figures = [userMs / 1e3, serverMs / 1e3, bytes / 1e6, ms, kB, peakMB];
    return [
      parameters.toLocaleString("en"),
      ...figures.map((figure) => formatNumber(figure)),
      ms <= TARGET.ms && kB <= TARGET.kB ? "met" : "NOT MET",
    ];
  });
  return {
    title: `One round under gain at ${KEY_BITS} bits, for one user, as the model grows`,
    alignment: "rrrrrrrl",
    rows: [
      ["parameters", "user s", "server s", "MB", "ms each", "kB each", "peak MB", "target"],
      ...rows,
    ],
    notes: [
      `The target for each parameter is ${TARGET.ms} ms, user and server together, and ${TARGET.kB} kB, both`,
      `ways. Peak memory is of one process with the server and all ${MIN_USERS} users.`,
    ],
  };
}
