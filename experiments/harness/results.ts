import { join } from "node:path";
import { hashOf } from "../../lib/crypto/hash.ts";
import { InputError } from "../../mod.ts";
import type { Experiment } from "./experiment.ts";
import { MANIFEST, type Manifest, type Provenance, readManifest } from "./manifest.ts";
import type { Row } from "./measurement.ts";
import { rowsFromCsv } from "./rows.ts";
import { readIfPresent } from "./storage.ts";

/** One experiment's measurements. */
export interface Result {
  /** The experiment that was run. */
  readonly experiment: Experiment;
  /** Its entry in the manifest: by what code, and on what machines. */
  readonly provenance: Provenance;
  /** The rows of its CSV file. */
  readonly rows: readonly Row[];
}

/** What a results folder holds. */
export interface Results {
  /** How the results were made. */
  readonly manifest: Manifest;
  /** One for each experiment, in the order of the report. */
  readonly results: readonly Result[];
}

/** Why a file is not the one that the manifest lists, if it is not. */
export function faultOf(
  name: string,
  text: string | undefined,
  { files }: Manifest,
): string | undefined {
  if (text === undefined) return `${name} is missing`;
  return hashOf(text) === files[name] ? undefined : `${name} does not match the manifest`;
}

/** Reads one experiment's rows. A CSV file that was edited is refused. */
export async function readResult(
  folder: string,
  manifest: Manifest,
  provenance: Provenance,
  experiments: readonly Experiment[],
): Promise<Result> {
  const name = `${provenance.id}.csv`;
  const experiment = experiments.find(({ id }) => id === provenance.id);
  if (!experiment) {
    throw new InputError(`${folder}: this version has no experiment ${provenance.id}`);
  }
  const csv = await readIfPresent(join(folder, name));
  try {
    const fault = faultOf(name, csv, manifest);
    if (fault) throw new Error(fault);
    return { experiment, provenance, rows: rowsFromCsv(csv!, experiment.measurement.columns) };
  } catch (error) {
    throw new InputError(
      `${folder}: ${(error as Error).message}; restore or rerun ${experiment.id}`,
    );
  }
}

export async function requireManifest(folder: string): Promise<Manifest> {
  const manifest = await readManifest(folder);
  if (manifest) return manifest;
  throw new InputError(`${folder} has no ${MANIFEST}; \`deno task reproduce\` writes one`);
}

/** Reads a folder that `reproduce` wrote, given the experiments that it may hold. */
export async function readResults(
  folder: string,
  experiments: readonly Experiment[],
): Promise<Results> {
  const manifest = await requireManifest(folder);
  const results = await Array.fromAsync(
    manifest.experiments,
    (provenance) => readResult(folder, manifest, provenance, experiments),
  );
  return { manifest, results };
}
