import type { CarrierName } from "../carrier/carrier.ts";
import type { Model } from "../learning/dataset.ts";
import type { Pace } from "../learning/training.ts";
import type { Departures } from "../protocol/departures.ts";

type ByName<Value> = readonly (readonly [name: string, value: Value])[];

/** What a server must remember across a restart, beside its model and its number of rounds. */
export interface Memory {
  readonly banned?: readonly string[];
  /** The users over whom the coming round has already begun to unmask. */
  readonly exposed?: readonly string[];
  /** Their weights in that sum, where the server assigns them. */
  readonly exposedWeights?: ByName<number>;
  /** What the weighting remembers of each user. */
  readonly standings?: ByName<number>;
  /** What the server's trainer gave for the coming round. Training again could change the radius. */
  readonly benchmarkModel?: Model;
  /** The carrier that the run began with, which holds unless the settings name one. */
  readonly carrier?: CarrierName;
  readonly departures?: ByName<Departures>;
  /** The median user's at the first attempt at the coming round. It too sets the radius. */
  readonly pace?: Pace | null;
}

/** Ends these users' pauses. Their counts stay, so the next departure brings a longer one. */
export function readmit<Saved extends Memory>(saved: Saved, names: readonly string[]): Saved {
  const departures = saved.departures?.map(([name, left]) =>
    [name, names.includes(name) ? { ...left, pause: 0 } : left] as const
  );
  return { ...saved, departures };
}

/** What is remembered of the users whom `isMeant` picks by name. */
export function memoryOf(memory: Memory, isMeant: (name: string) => boolean): Memory {
  const theirs = <Value>(entries?: ByName<Value>): ByName<Value> | undefined =>
    entries?.filter(([name]) => isMeant(name));
  return {
    banned: memory.banned?.filter(isMeant),
    exposed: memory.exposed?.filter((name) => isMeant(name) && !memory.banned?.includes(name)),
    exposedWeights: theirs(memory.exposedWeights),
    standings: theirs(memory.standings),
    departures: theirs(memory.departures),
  };
}

/** Adds what is remembered of `former` members, so that to leave and come back wipes no record. */
export function withFormer(memory: Memory, former: Memory): Memory {
  const both = <T>(a?: readonly T[], b: readonly T[] = []): T[] | undefined => a && [...a, ...b];
  return {
    ...memory,
    banned: both(memory.banned, former.banned),
    exposed: both(memory.exposed, former.exposed),
    exposedWeights: both(memory.exposedWeights, former.exposedWeights),
    standings: both(memory.standings, former.standings),
    departures: both(memory.departures, former.departures),
  };
}
