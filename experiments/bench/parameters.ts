/**
 * What a round under `gain` costs as the model grows, by the Paillier carrier.
 *
 * @module
 */
import { MIN_USERS } from "../../lib/secagg/rules.ts";
import { peakMemoryMB } from "../harness/machine.ts";
import { formatNumber } from "../../lib/report/statistics.ts";
import { measureRound, type RoundCost } from "../sizes/round.ts";
import type { Section } from "./present.ts";

export const SWEEP = "parameters";
const KEY_BITS = 2048;
/** 19,000 is the size at which RoFL reports its traffic. */
const SIZES: readonly number[] = [1000, 10_000, 19_000, 100_000];
/** For one parameter: the time of a user and the server together, and the bytes between them. */
const TARGET = { ms: 0.7, kB: 1.7 };

export interface SweepPoint extends RoundCost {
  readonly name: typeof SWEEP;
  readonly parameters: number;
  /** Of this process so far, which holds the server and all the users. */
  readonly peakMB: number;
}

/** The usual sizes below `largest`, and then that. */
export function sweepSizes(largest: number): number[] {
  return [...SIZES.filter((size) => size < largest), largest];
}

export async function measureParameters(
  parameters: number,
  onProgress?: (activity: string) => void,
): Promise<SweepPoint> {
  const cost = await measureRound(
    parameters,
    { carrier: "paillier", keyBits: KEY_BITS },
    SWEEP,
    onProgress,
  );
  return { name: SWEEP, parameters, ...cost, peakMB: peakMemoryMB() };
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
    title: `One round by Paillier at ${KEY_BITS} bits, for one user, as the model grows`,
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
