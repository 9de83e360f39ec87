/**
 * A server's whole run: rounds until there are enough, each kept in a checkpoint before it is shown.
 *
 * @module
 */
import type { CarrierName } from "../carrier/carrier.ts";
import { addRound, keepsAll } from "../data/history.ts";
import { memoryOf, readmit, withFormer } from "../federation/memory.ts";
import { Abort, InputError, RunError } from "../errors.ts";
import { summaryOf } from "../protocol/report.ts";
import { finishedPath, saveCheckpoint, uploadsPath } from "../network/checkpoint.ts";
import { Hub, type HubOptions, welcomeOf } from "../network/hub.ts";
import { asReceived, briefOf, type Outcome } from "../network/messages.ts";
import { type RemoteRound, RemoteServer, type RemoteServerOptions } from "../network/server.ts";
import type { Scores } from "../report/training/mod.ts";
import type { KeptRun } from "./find_run.ts";
import type { Finish } from "./plan.ts";

export interface ResumableOptions extends RemoteServerOptions {
  readonly finish: Finish;
  readonly acceptExposure?: boolean;
  /** Users whose pause ends now. */
  readonly readmit?: readonly string[];
  readonly checkpoint: KeptRun;
  /** `carrier` holds unless `onCarrier` is told another. */
  onListening(url: string, carrier: CarrierName): void;
  /** Gives the model's scores. */
  onRound(round: RemoteRound): Promise<Scores | null>;
  /** Awaited before users are told that the run is over, with the cause if it failed. */
  onEnd(ending: { readonly failure?: string; readonly converged?: boolean }): Promise<void>;
}

const EXPOSURE = "--accept-exposure";

/** What the operator can do about a round that has aborted for good. */
function remedies(server: RemoteServer, { roster, minUsers }: ResumableOptions): string[] {
  const { absent, federation: { exposed, banned } } = server;
  const isStuck = absent.length > 0 &&
    roster.users.length - banned.length - absent.length < minUsers;
  return [
    ...isStuck
      ? [
        `If ${
          absent.join(", ")
        } will not come back, a round still needs ${minUsers} users: put a ` +
        "new member's key in every roster, and the run goes on with it",
      ]
      : [],
    ...exposed
      ? [
        `Unmasking had begun, so the round needs the same users, or ${
          isStuck ? "new ones and " : ""
        }${EXPOSURE}`,
      ]
      : [],
  ];
}

/** Resolves once every round is done. After an abort, the same options resume from the checkpoint. */
export async function runResumably(options: ResumableOptions): Promise<void> {
  const { path, ties, planned, saved: { rounds: earlier, keys: keysBefore = [], ...memory } } =
    options.checkpoint;
  const members = options.roster.users.map(({ name }) => name);
  const former = memoryOf(memory, (name) => !members.includes(name));
  const keys = new Map(options.roster.users.map((user) => [user.name, user.signingKey.toHex()]));
  // Another key under the same name may be another user, with another model.
  const gone = (memory.exposed ?? []).filter((name) =>
    !keys.has(name) || keysBefore.some(([owner, key]) => owner === name && key !== keys.get(name))
  );
  if (gone.length > 0 && !options.acceptExposure) {
    throw new InputError(
      `round ${earlier.length + 1} was being unmasked with ${
        gone.join(", ")
      }, whose key is now off the ` +
        `roster, and whose model a second sum may show: put the key back for this round, or add ${EXPOSURE}`,
    );
  }
  const rounds = [...earlier];
  let roundsSaved = rounds.length;
  async function save(): Promise<void> {
    const { saved, hasUnmasked } = server.federation;
    const kept = hasUnmasked ? { ...former, exposed: [], exposedWeights: [] } : former;
    const owed = hasUnmasked ? [] : keysBefore.filter(([name]) => gone.includes(name));
    await saveCheckpoint(path, ties, {
      ...withFormer(saved, kept),
      members,
      keys: [...new Map([...keys, ...owed])],
      planned,
      rounds,
    });
    roundsSaved = rounds.length;
  }
  const { finish } = options;
  const schema = { ...options.schema, rounds: finish.plan.rounds };
  const server = await RemoteServer.open({
    ...options,
    ...memory,
    ...readmit(memoryOf(memory, (name) => members.includes(name)), options.readmit ?? []),
    schema,
    brief: briefOf(asReceived(welcomeOf({ ...options, schema }))),
    model: rounds.at(-1)?.model ?? options.model,
    completedRounds: rounds.length,
    firstModel: options.model,
    uploadFolder: uploadsPath(path),
    onSavedChange: save,
    async onCarrier(carrier) {
      await options.onCarrier?.(carrier);
      // Users hold a restarted server to the carrier that they were first offered.
      if (server.federation.saved.carrier !== memory.carrier) await save();
    },
  });
  options.onListening(server.url, server.federation.carrier);
  const standing = (): string | false =>
    roundsSaved > 0 && `The model of round ${roundsSaved} stands, and the same command resumes`;

  /** Users get the model even if the server cannot save its own copy. */
  async function end(failure?: string, converged?: boolean): Promise<string[]> {
    const ending = options.onEnd({ failure, converged });
    await ending.catch(() => {});
    const served = failure === undefined ? await server.handOut(rounds.length) : [];
    served.push(...await server.close({ rounds: rounds.length, failure }));
    await ending;
    return served;
  }

  try {
    await server.gather(options);
    while (!finish.isReached(rounds, server.federation.hasBudgets)) {
      const round = await server.persist({ acceptExposure: options.acceptExposure });
      addRound(rounds, { ...summaryOf(round), costs: round.costs });
      await save();
      const metrics = await options.onRound(round);
      const isKept = keepsAll(round.model, rounds.length + 1);
      if (metrics && !isKept) rounds.push({ ...rounds.pop()!, metrics });
    }
  } catch (error) {
    if (!(error instanceof Abort)) {
      // As after a crash, users are told nothing, and wait for a restart. A full disk ends here.
      await server.close();
      if (error instanceof Error && standing()) error.message += `. ${standing()}`;
      throw error;
    }
    const [{ saved }, advice] = [server.federation, remedies(server, options)];
    if (saved.banned?.length || saved.departures?.length || saved.exposed) await save();
    await end(error.message);
    throw new RunError(
      error.code,
      [error.message, standing(), ...advice].filter(Boolean).join(". "),
    );
  }
  let converged: boolean;
  try {
    converged = finish.conclude(rounds, options.log, server.federation.hasBudgets);
  } catch (error) {
    // A model that never moved is nothing to resume from.
    await Deno.remove(path).catch(() => {});
    await end((error as Error).message);
    throw error;
  }
  const served = await end(undefined, converged);
  // Under its new name it no longer resumes, and still holds the model for whoever lacks it.
  await Deno.rename(path, finishedPath(path)).catch(() => options.log(`could not rename ${path}`));
  const absent = members.filter((name) => !served.includes(name));
  if (absent.length > 0) {
    options.log(`some users did not get the model: to hand it out, add --resend ${absent.join()}`);
  }
}

/** Gives a run's outcome to each user who connects, until all of `names` have it. */
export async function resend(
  options: HubOptions & Pick<ResumableOptions, "waitMs"> & { onListening(url: string): void },
  outcome: Omit<Outcome, "kind">,
  names: readonly string[],
): Promise<void> {
  const hub = await Hub.open(options);
  options.onListening(hub.url);
  const served = await hub.handOut(
    outcome,
    names,
    options.waitMs,
    (name) => options.log(`${name} has the model of round ${outcome.rounds}`),
  );
  await hub.close();
  const missing = names.filter((name) => !served.includes(name));
  if (missing.length > 0) {
    throw new RunError(
      "unreachable",
      `${missing.join(", ")} did not come within ${options.waitMs / 1000} s`,
    );
  }
}
