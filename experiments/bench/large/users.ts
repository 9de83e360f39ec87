/**
 * The users of the benchmark of large models. Run as a program, it takes a {@link Crowd} as JSON, joins
 * as each of its users, and prints the first one's {@link UserCost}.
 *
 * @module
 */
import process from "node:process";
import type { LocalTraining } from "../../../lib/learning/training.ts";
import { seededRandom } from "../../../lib/math/random.ts";
import { threadMs } from "../../../lib/math/thread_time.ts";
import { framedBytes } from "../../../lib/network/channel.ts";
import { createIdentity, type Identity, memberOf } from "../../../lib/network/keys.ts";
import { ENVELOPE_BYTES } from "../../../lib/network/messages.ts";
import { type Roster, rosterOf, SERVER_NAME } from "../../../lib/network/roster.ts";
import { runRemoteUser } from "../../../lib/network/user.ts";
import { peakMemoryMB } from "../../harness/machine.ts";
import { wave } from "../../sizes/round.ts";
import { inSubprocess, serveJob } from "../subprocess.ts";

/** Nobody leaves, and a slow machine is no reason to give up. */
export const PATIENCE_MS = 3600_000;

export interface Crowd {
  readonly url: string;
  /** Of the whole run. */
  readonly users: number;
  /** The numbers of those in this process. */
  readonly here: readonly number[];
}

/** One round, without Setup and training. Bytes are those of the channel's frames. */
export interface UserCost {
  readonly cpuMs: number;
  readonly sentBytes: number;
  readonly receivedBytes: number;
  readonly peakMB: number;
}

/** These keys are public, and good for a benchmark on loopback only. */
export function identityOf(name: string): Identity {
  return createIdentity(name, seededRandom(name));
}

export function rosterFor(users: number): Roster {
  const names = Array.from({ length: users }, (_, i) => `user${i}`);
  return rosterOf([SERVER_NAME, ...names].map((name) => memberOf(identityOf(name))));
}

/** The process's time on all its threads and in the system, less that of the trainings it has given. */
export class ProtocolClock {
  #trainingMs = 0;

  now(): number {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e3 - this.#trainingMs;
  }

  training(phase: number): LocalTraining {
    return (start) => {
      const before = threadMs();
      const model = wave(start, phase);
      this.#trainingMs += threadMs() - before;
      return Promise.resolve({ model, samples: 100 });
    };
  }
}

async function takePart({ url, users }: Crowd, user: number): Promise<UserCost> {
  const clock = new ProtocolClock();
  const cost = { cpuMs: 0, sentBytes: 0, receivedBytes: 0 };
  let began: number | undefined;
  await runRemoteUser({
    url,
    identity: identityOf(`user${user}`),
    roster: rosterFor(users),
    timeoutMs: PATIENCE_MS,
    minimums: { keyBits: 0, users: 0, threshold: 0 },
    log: () => {},
    load: () => clock.training((1 + user) / 100),
    onRound: () => void (began ??= clock.now()),
    wrap: (handle) => async (request) => {
      const answer = await handle(request);
      if (began === undefined) return answer;
      cost.cpuMs = clock.now() - began;
      cost.receivedBytes += framedBytes(request.length + ENVELOPE_BYTES.request);
      cost.sentBytes += framedBytes(answer.reply.length + ENVELOPE_BYTES.reply);
      return answer;
    },
  });
  return { ...cost, peakMB: peakMemoryMB() };
}

/** The cost means something only if the crowd is one user. */
export function joinInSubprocess(crowd: Crowd): Promise<UserCost> {
  return inSubprocess(import.meta.url, crowd, `user ${crowd.here[0]}`);
}

if (import.meta.main) {
  await serveJob(async (crowd: Crowd) =>
    (await Promise.all(crowd.here.map((user) => takePart(crowd, user))))[0]
  );
}
