/**
 * One round by the lattice carrier as it is deployed: over sockets, with the uploads in files, and with
 * the server and the measured user each in a process of its own.
 *
 * @module
 */
import { chunks, range } from "../../../lib/math/integers.ts";
import { SERVER_NAME } from "../../../lib/network/roster.ts";
import { RemoteServer } from "../../../lib/network/server.ts";
import { formatNumber } from "../../../lib/report/statistics.ts";
import { peakMemoryMB } from "../../harness/machine.ts";
import { wave } from "../../sizes/round.ts";
import type { Section } from "../present.ts";
import {
  identityOf,
  joinInSubprocess,
  PATIENCE_MS,
  ProtocolClock,
  rosterFor,
  type UserCost,
} from "./users.ts";

export const LARGE = "large";
export const USUAL = { sizes: [1e6, 1e7], users: 20 } as const;
const KEY_BITS = 2048;
/** Those who are not measured share processes, but only so many fit into one heap. */
const USERS_IN_PROCESS = 5;

export interface LargePoint {
  readonly name: typeof LARGE;
  readonly parameters: number;
  readonly users: number;
  readonly user: UserCost;
  /** For all users together. */
  readonly server: Pick<UserCost, "cpuMs" | "peakMB">;
}

export async function measureLarge(
  parameters: number,
  users: number,
  onProgress?: (activity: string) => void,
): Promise<LargePoint> {
  const [clock, folder] = [new ProtocolClock(), await Deno.makeTempDir()];
  let began = 0;
  const learner = { name: "outside", parameters } as const;
  try {
    const server = await RemoteServer.open({
      ...{
        roster: rosterFor(users),
        identity: identityOf(SERVER_NAME),
        host: "127.0.0.1",
        port: 0,
      },
      ...{ timeoutMs: PATIENCE_MS, waitMs: PATIENCE_MS, minUsers: users, log: (): void => {} },
      benchmark: clock.training(0),
      model: wave(new Array<number>(parameters).fill(0), 1),
      settings: { carrier: "lattice", keyBits: KEY_BITS, learner },
      schema: {
        features: ["none"],
        label: "",
        scaling: { means: [0], deviations: [1] },
        learner,
        rounds: 1,
      },
      uploadFolder: `${folder}/uploads`,
      onProgress({ step, done, total }): void {
        if (step === "Setup") began = clock.now();
        onProgress?.(`${step}, ${done} of ${total} users`);
      },
    });
    const serve = async (): Promise<number> => {
      await server.gather();
      const lost = (await server.round()).users.find(({ absence }) => absence);
      if (lost) throw new Error(`${lost.name} was not aggregated: ${lost.status}`);
      const cpuMs = clock.now() - began;
      await server.close({ rounds: 1 });
      return cpuMs;
    };
    const crowds = [[0], ...chunks(range(1, users - 1), USERS_IN_PROCESS)];
    const [cpuMs, user] = await Promise.all([
      serve(),
      ...crowds.map((here) => joinInSubprocess({ url: server.url, users, here })),
    ]);
    return { name: LARGE, parameters, users, user, server: { cpuMs, peakMB: peakMemoryMB() } };
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

export function largeSection(points: readonly LargePoint[]): Section {
  const rows = points.map(({ parameters, user, server }) => [
    parameters.toLocaleString("en"),
    ...[
      ...[1e3 * user.cpuMs, user.sentBytes, user.receivedBytes, 1e3 * server.cpuMs].map((x) =>
        x / parameters
      ),
      user.peakMB,
      server.peakMB,
    ].map((figure) => formatNumber(figure)),
  ]);
  return {
    title: `One round by the lattice carrier at ${KEY_BITS} bits, over sockets, with ${
      points[0].users
    } users`,
    alignment: "rrrrrrr",
    rows: [
      [
        "parameters",
        "user µs",
        "bytes up",
        "bytes down",
        "server µs",
        "user's peak MB",
        "server's peak MB",
      ],
      ...rows,
    ],
    notes: [
      "Times and bytes are for each parameter. A time is the CPU time of the party's whole process,",
      "without Setup and training. The server's is for all users together.",
    ],
  };
}
