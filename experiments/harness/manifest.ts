import { join } from "node:path";
import * as v from "valibot";
import { hashOf } from "../../lib/crypto/hash.ts";
import { distinctMachines, Machine } from "./machine.ts";
import { type Profile, PROFILES } from "./measurement.ts";
import { describeValues } from "./parameters.ts";
import { sum } from "../../lib/report/statistics.ts";
import { readJson } from "./storage.ts";

export const MANIFEST = "manifest.json";

/** Raise this when the same rows come to give other captions, wording or layout. */
export const EDITION = 4;

/** A name that cannot lead out of its folder. */
export const Name: v.GenericSchema<string> = v.pipe(v.string(), v.regex(/^\w[\w.-]*$/));

export const DATASETS = ["uci", "synthetic", "custom"] as const;

/**
 * What fixes every result but the timings. Results that share a folder share these.
 * @internal
 */
export interface Inputs {
  readonly profile: Profile;
  readonly seed: number;
  readonly dataset: typeof DATASETS[number];
  readonly datasetDigest: string;
  /** What `--set` changed. Only a custom run has it. */
  readonly set?: Readonly<Record<string, readonly number[]>>;
}

/** What one cell cost. Its memory is the peak of its process, up to the cell's end. */
export interface CellCost {
  readonly id: string;
  readonly seconds: number;
  readonly peakMemoryMB: number;
  readonly workers: number;
}

/**
 * How an experiment's CSV file came to be. `code` is the fingerprint, `digest` that of its rows.
 * @internal
 */
export interface Provenance {
  readonly id: string;
  readonly scale: string;
  readonly digest: string;
  readonly commit: string | null;
  readonly code: string;
  readonly machines: readonly Machine[];
  readonly cells: readonly CellCost[];
}

/**
 * manifest.json. README.md describes each field.
 * @internal
 */
export interface Manifest extends Inputs {
  readonly version: 1;
  /** How the files were worded and drawn. The first edition did not say. */
  readonly edition: number;
  readonly commit: string | null;
  readonly digest: string;
  readonly settings: Readonly<Record<string, unknown>>;
  readonly machine: Machine;
  readonly mixedMachines: boolean;
  readonly seconds: number;
  readonly peakMemoryMB: number;
  readonly experiments: readonly Provenance[];
  /** The SHA-256 of every file but this one and the report, which is made from them. */
  readonly files: Readonly<Record<string, string>>;
}

export const CellCost: v.GenericSchema<unknown, CellCost> = v.object({
  id: Name,
  seconds: v.number(),
  peakMemoryMB: v.number(),
  workers: v.number(),
});

const Provenance: v.GenericSchema<unknown, Provenance> = v.object({
  id: Name,
  scale: v.string(),
  digest: v.string(),
  commit: v.nullable(v.string()),
  code: v.string(),
  machines: v.pipe(v.array(Machine), v.nonEmpty()),
  cells: v.array(CellCost),
});

const Manifest: v.GenericSchema<unknown, Manifest> = v.object({
  version: v.literal(1),
  edition: v.optional(v.number(), 1),
  commit: v.nullable(v.string()),
  profile: v.picklist(PROFILES),
  seed: v.number(),
  dataset: v.picklist(DATASETS),
  datasetDigest: v.string(),
  set: v.optional(v.record(v.string(), v.array(v.number()))),
  digest: v.string(),
  settings: v.record(v.string(), v.unknown()),
  machine: Machine,
  mixedMachines: v.boolean(),
  seconds: v.number(),
  peakMemoryMB: v.number(),
  experiments: v.pipe(v.array(Provenance), v.nonEmpty()),
  files: v.record(Name, v.string()),
});

/** The inputs alone, in a fixed order, ready to be hashed or compared. */
export function inputsOf({ profile, seed, dataset, datasetDigest, set }: Inputs): Inputs {
  return { profile, seed, dataset, datasetDigest, ...set && { set } };
}

export function describeInputs(
  { profile, seed, dataset, set }: Omit<Inputs, "datasetDigest">,
): string {
  const custom = set ? ` with custom ${describeValues(set)}` : "";
  return `${profile} profile${custom}, ${dataset === "uci" ? "UCI" : dataset} data, seed ${seed}`;
}

/** Completes a manifest with the fields that follow from the rest. */
export function assembleManifest(
  parts: Inputs & Pick<Manifest, "commit" | "settings" | "experiments" | "files">,
): Manifest {
  const { commit, settings, experiments, files } = parts;
  const cells = experiments.flatMap(({ cells }) => cells);
  const machines = distinctMachines(experiments.flatMap(({ machines }) => machines));
  return {
    version: 1,
    edition: EDITION,
    commit,
    ...inputsOf(parts),
    digest: hashOf([inputsOf(parts), experiments.map(({ id, digest }) => [id, digest])]),
    settings,
    machine: machines[0],
    mixedMachines: machines.length > 1,
    seconds: Math.round(sum(cells.map(({ seconds }) => seconds))),
    peakMemoryMB: Math.max(...cells.map(({ peakMemoryMB }) => peakMemoryMB)),
    experiments,
    files,
  };
}

export function readManifest(folder: string): Promise<Manifest | undefined> {
  return readJson(join(folder, MANIFEST), Manifest);
}
