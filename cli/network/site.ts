// A folder with everything for one measurement: NAME.key, NAME.pub and NAME.csv for each party.
// It gathers what a real training keeps apart, so that the server can check each round in plaintext.

import { join } from "node:path";
import { stringify } from "csv-stringify/sync";
import { writeFileAtomic } from "../../lib/data/files.ts";
import { applyScaling } from "../../lib/data/scaling.ts";
import type { Split } from "../../lib/data/split.ts";
import { readMatchingTable, type Schema } from "../../lib/data/table/mod.ts";
import type { Dataset } from "../../lib/learning/dataset.ts";
import { createIdentity, writeKeyFiles } from "../../lib/transport/socket/keys.ts";
import { SERVER_NAME } from "../../lib/transport/socket/roster.ts";

const LABEL = "label";
const DIGITS = 6;

/** Writes new keys, and each party's samples. The server's are the benchmark. */
export async function writeSite(
  folder: string,
  features: readonly string[],
  { benchmark, users }: Pick<Split, "benchmark" | "users">,
): Promise<void> {
  for (const { name, data } of [{ name: SERVER_NAME, data: benchmark }, ...users]) {
    await writeKeyFiles(folder, createIdentity(name));
    const rows = data.rows.map((
      row,
      i,
    ) => [...row.map((x) => x.toPrecision(DIGITS)), data.labels[i]]);
    await writeFileAtomic(join(folder, `${name}.csv`), stringify([[...features, LABEL], ...rows]));
  }
}

/** One party's samples, standardised by the benchmark. */
export async function readSamples(folder: string, name: string, schema: Schema): Promise<Dataset> {
  const raw = await readMatchingTable(join(folder, `${name}.csv`), schema);
  return applyScaling(raw, schema.scaling).data;
}
