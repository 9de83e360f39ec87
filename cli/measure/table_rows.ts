// The server's side of a measurement: one real round for each row of Table 1.

import { join } from "node:path";
import { type DropoutRates, worstCaseDropouts } from "../../experiments/shared/dropouts.ts";
import { zeroModel } from "../../lib/learning/dataset.ts";
import { referenceRound } from "../../lib/learning/reference.ts";
import { checkAgainstReference, type UserData } from "../../lib/protocol/check.ts";
import type { Settings } from "../../lib/protocol/settings.ts";
import type { NetworkCosts } from "../../lib/network/costs.ts";
import { SERVER_NAME } from "../../lib/network/roster.ts";
import { RemoteServer } from "../../lib/network/server.ts";
import { notify, Progress } from "../support/mod.ts";
import { loadParty } from "../../lib/training/party.ts";
import { readSamples } from "./site.ts";

export interface MeasuredRow extends DropoutRates {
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
  readonly settings: Settings;
  /** The rows to run. */
  readonly rates: readonly DropoutRates[];
  /** Fixes who drops out. */
  readonly seed: number;
  onListening(url: string): void;
  onRow(row: MeasuredRow): void;
}

export async function measureRows(options: MeasurementOptions): Promise<void> {
  const { folder, settings, timeoutMs } = options;
  const party = await loadParty(
    { identity: join(folder, `${SERVER_NAME}.key`), roster: folder },
    "server",
    notify,
  );
  const { features, label, data: benchmark } = await readSamples(folder, SERVER_NAME);
  const scaling = { means: features.map(() => 0), deviations: features.map(() => 1) };
  const names = party.roster.users.map(({ name }) => name);
  const users: UserData[] = [];
  for (const name of names) users.push({ name, data: (await readSamples(folder, name)).data });

  // A zero model would flatter the server, whose exponents in CompE are the model's parameters.
  const { model } = referenceRound(
    zeroModel(benchmark),
    benchmark,
    users.map(({ data }) => data),
    settings,
  );
  const progress = new Progress();
  const server = await RemoteServer.open({
    ...options,
    ...party,
    schema: { features, label, scaling },
    benchmark,
    model,
    waitMs: timeoutMs,
    minUsers: names.length,
    log: (line) => line.includes(" joined ") || notify(line),
    onProgress: ({ step, done, total }) => progress.update(`${step}: ${done} of ${total} users`),
  });
  let [rounds, failure]: [number, string?] = [0];
  try {
    options.onListening(server.url);
    await server.gather();
    for (const rates of options.rates) {
      const dropouts = worstCaseDropouts(names.length, rates, options.seed).entries().map((
        [user, point],
      ) => [names[user], point]);
      const globalModel = server.federation.model;
      const round = await server.round({ dropouts: Object.fromEntries(dropouts) });
      rounds++;
      const error = checkAgainstReference(round, { globalModel, benchmark, users, settings });
      options.onRow({
        ...rates,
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
