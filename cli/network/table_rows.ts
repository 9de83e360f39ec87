// The server's side of a measurement: one real round for each row of Table 1.

import { join } from "node:path";
import { checkAgainstReference, type UserData } from "../../lib/protocol/check.ts";
import type { Settings } from "../../lib/protocol/settings.ts";
import type { RoundOptions } from "../../lib/transport/federation.ts";
import type { NetworkCosts } from "../../lib/transport/socket/costs.ts";
import { SERVER_NAME } from "../../lib/transport/socket/roster.ts";
import { RemoteServer } from "../../lib/transport/socket/server.ts";
import { notify, Progress } from "../support/mod.ts";
import { loadServerData } from "../training/mod.ts";
import { loadParty } from "./options.ts";
import { readSamples } from "./site.ts";

/** R1 and R2 of Table 1: the shares of users who drop out in the first and the second phase. */
export const DROPOUT_ROWS = [[0, 0], [0.1, 0], [0, 0.1], [0.05, 0.05], [0.3, 0], [0, 0.3], [
  0.15,
  0.15,
]] as const;

export interface MeasuredRow {
  readonly r1: number;
  readonly r2: number;
  readonly users: number;
  readonly aggregated: number;
  /** The largest distance from the plaintext reference. */
  readonly error: number;
  readonly costs: NetworkCosts;
}

export interface MeasurementOptions {
  readonly folder: string;
  readonly host: string;
  readonly port: number;
  readonly timeoutMs: number;
  readonly workers: number;
  readonly settings: Partial<Settings>;
  /** How many of Table 1's rows to run, from the top. */
  readonly rows: number;
  onListening(url: string): void;
  onRow(row: MeasuredRow): void;
}

/** The paper's worst cases: silent in PoKE, or in PoKM once the masked model is uploaded. */
function dropoutsOf(names: readonly string[], r1: number, r2: number): RoundOptions["dropouts"] {
  const [first, second] = [r1, r2].map((share) => Math.floor(share * names.length + 1e-9));
  return Object.fromEntries(
    names.slice(0, first + second).map((
      name,
      i,
    ) => [name, i < first ? "PoKE" : { step: "PoKM", after: 1 }]),
  );
}

export async function measureRows(options: MeasurementOptions): Promise<void> {
  const { folder, settings, timeoutMs } = options;
  const party = await loadParty(
    { key: join(folder, `${SERVER_NAME}.key`), roster: folder },
    "server",
  );
  const { schema, benchmark } = await loadServerData(
    join(folder, `${SERVER_NAME}.csv`),
    undefined,
    {},
  );
  const names = party.roster.users.map(({ name }) => name);
  const users: UserData[] = [];
  for (const name of names) users.push({ name, data: await readSamples(folder, name, schema) });

  const progress = new Progress();
  const server = await RemoteServer.open({
    ...options,
    ...party,
    schema,
    benchmark,
    waitMs: timeoutMs,
    minUsers: names.length,
    log: (line) => line.includes(" joined ") || notify(line),
    onProgress: ({ step, done, total }) => progress.update(`${step}: ${done} of ${total} users`),
  });
  let [rounds, failure]: [number, string?] = [0];
  try {
    options.onListening(server.url);
    await server.gather();
    for (const [r1, r2] of DROPOUT_ROWS.slice(0, options.rows)) {
      const globalModel = server.federation.model;
      const round = await server.round(dropoutsOf(names, r1, r2));
      rounds++;
      const error = checkAgainstReference(round, { globalModel, benchmark, users, settings });
      options.onRow({
        r1,
        r2,
        users: names.length,
        aggregated: round.sets.U6.length,
        error,
        costs: round.costs,
      });
    }
  } catch (error) {
    failure = (error as Error).message;
    throw error;
  } finally {
    await server.close({ rounds, failure });
  }
}
