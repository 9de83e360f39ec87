import { applyScaling, CLIP, fitScaling, type Scaling } from "../../lib/data/scaling.ts";
import { counted, firstFew, quote } from "../../lib/data/table/messages.ts";
import {
  readMatchingTable,
  readTable,
  type Schema,
  type Table,
  type TableOptions,
} from "../../lib/data/table/mod.ts";
import type { Dataset } from "../../lib/learning/dataset.ts";
import { notice } from "../support/table_options.ts";

/** What the server holds, standardised. */
export interface ServerData {
  /** What users read their files against, and what is saved with the model. */
  readonly schema: Schema & { readonly label: string; readonly positive?: string };
  readonly benchmark: Dataset;
  /** The rows that the model is scored on, and what to call them. */
  readonly scoring: { readonly data: Dataset; readonly description: string };
}

/** Standardises the parts of one source. Says what the clip touched, and if a class is absent. */
export function standardiseParts(
  source: string,
  parts: readonly Dataset[],
  scaling: Scaling,
): Dataset[] {
  const scaled = parts.map((part) => applyScaling(part, scaling));
  const clipped = scaled.reduce((sum, part) => sum + part.clipped, 0);
  const rows = parts.reduce((sum, part) => sum + part.rows.length, 0);
  const values = counted(rows * scaling.means.length, "value");
  if (clipped > 0) notice(`${source}: clipped ${clipped} of ${values} to ±${CLIP} deviations`);
  const [label, other] = new Set(parts.flatMap((part) => part.labels));
  if (label !== undefined && other === undefined) notice(`${source}: every label is ${label}`);
  return scaled.map((part) => part.data);
}

export function standardise(source: string, raw: Dataset, scaling: Scaling): Dataset {
  return standardiseParts(source, [raw], scaling)[0];
}

/** Reads one user's file, or a test file, against the benchmark's columns and scaling. */
export async function loadSamples(
  path: string,
  schema: Schema,
  options: TableOptions,
): Promise<Dataset> {
  return standardise(path, await readMatchingTable(path, schema, options), schema.scaling);
}

/** Fits the scaling to the benchmark. The model is scored on the file `test`, if there is one. */
export async function serverDataFrom(
  source: string,
  { features, label, data }: Table,
  test: string | undefined,
  options: TableOptions,
): Promise<ServerData> {
  const schema = { features, label, positive: options.positive, scaling: fitScaling(data) };
  const constant = features.filter((_, j) => data.rows.every((row) => row[j] === data.rows[0][j]));
  if (constant.length > 0) {
    notice(
      `${source}: no variation in ${firstFew(constant.map(quote))}, so centred but not scaled`,
    );
  }
  const benchmark = standardise(source, data, schema.scaling);
  const scoring = test === undefined
    ? { data: benchmark, description: "the benchmark, which also sets the weights" }
    : { data: await loadSamples(test, schema, options), description: test };
  return { schema, benchmark, scoring };
}

/** Reads the files of `--benchmark` and `--test`. */
export async function loadServerData(
  benchmark: string,
  test: string | undefined,
  options: TableOptions,
): Promise<ServerData> {
  return await serverDataFrom(benchmark, await readTable(benchmark, options), test, options);
}
