// Many users in one process, each with its own keys, state and connection.

import { join } from "node:path";
import { Calls } from "../../lib/federation/calls.ts";
import { onThread, Thread } from "../../lib/federation/thread.ts";
import { readIdentity } from "../../lib/network/keys.ts";
import type { Outcome } from "../../lib/network/messages.ts";
import { readRoster } from "../../lib/network/roster.ts";
import { runRemoteUser } from "../../lib/network/user.ts";
import { notify } from "../support/mod.ts";
import { readSamples } from "./site.ts";

const WORKER_NAME = "crowd";

export interface CrowdOptions {
  readonly url: string;
  readonly folder: string;
  readonly timeoutMs: number;
  readonly workers: number;
}

/** Runs every `workers`th user of the roster, from `first`, on this thread. */
async function runShare(
  { url, folder, timeoutMs, workers }: CrowdOptions,
  first: number,
): Promise<Outcome> {
  const roster = await readRoster(folder);
  const share = roster.users.filter((_, i) => i % Math.max(1, workers) === first);
  const identities = [];
  for (const { name } of share) identities.push(await readIdentity(join(folder, `${name}.key`)));
  const [{ outcome }] = await Promise.all(identities.map((identity) =>
    runRemoteUser({
      url,
      identity,
      roster,
      timeoutMs,
      load: async () => (await readSamples(folder, identity.name)).data,
      // A measurement has nothing to protect, and sweeps down to the paper's key sizes.
      minimums: { keyBits: 0, users: 0, threshold: 0 },
      times: "exact",
      // One user speaks for all.
      log: (line) => identity.name === roster.users[0].name && notify(`${identity.name}: ${line}`),
    })
  ));
  return outcome;
}

/** Runs all the users of a folder, spread over worker threads, until the server ends the run. */
export async function runCrowd(options: CrowdOptions): Promise<Outcome> {
  const workers = Math.min(options.workers, (await readRoster(options.folder)).users.length);
  if (workers === 0) return await runShare(options, 0);
  const pool = Array.from(
    { length: workers },
    () => new Thread(import.meta.url, WORKER_NAME),
  );
  try {
    const [outcome] = await Promise.all(
      pool.map((thread, i) => thread.call<Outcome>("runShare", { ...options, workers }, i)),
    );
    return outcome;
  } finally {
    for (const thread of pool) thread.close();
  }
}

onThread(WORKER_NAME, (port) => new Calls(port, { runShare }));
