/**
 * A server's whole run: rounds until there are enough, each kept in a checkpoint before it is shown.
 *
 * @module
 */
import { dirname, join } from "node:path";
import type { CarrierName } from "../carrier/carrier.ts";
import { removeLeftovers } from "../data/files.ts";
import { addRound, keepsAll } from "../data/history.ts";
import { readmit } from "../federation/memory.ts";
import { Abort, InputError, RunError } from "../errors.ts";
import { summaryOf } from "../protocol/report.ts";
import {
  type Checkpoint,
  checkpointName,
  finishedPath,
  loadCheckpoint,
  saveCheckpoint,
  type Ties,
  tiesIn,
  uploadsPath,
} from "../network/checkpoint.ts";
import { Hub, type HubOptions, welcomeOf } from "../network/hub.ts";
import { asReceived, briefOf, type Outcome } from "../network/messages.ts";
import { type RemoteRound, RemoteServer, type RemoteServerOptions } from "../network/server.ts";
import type { Scores } from "../report/training/mod.ts";
import type { Finish, RunPlan } from "./plan.ts";

export interface ResumableOptions extends RemoteServerOptions {
  readonly finish: Finish;
  readonly acceptExposure?: boolean;
  /** Users whose pause ends now. */
  readonly readmit?: readonly string[];
  /** Where the run is kept, and what was there. */
  readonly checkpoint: { readonly path: string; readonly ties: Ties; readonly saved: Checkpoint };
  /** `carrier` holds unless `onCarrier` is told another. */
  onListening(url: string, carrier: CarrierName): void;
  /** Gives the model's scores. */
  onRound(round: RemoteRound): Promise<Scores | null>;
  /** Awaited before users are told that the run is over, with the cause if it failed. */
  onEnd(ending: { readonly failure?: string; readonly converged?: boolean }): Promise<void>;
}

/**
 * The run that a call of `serve` means. That is the first of `candidates`, unless the only
 * checkpoint there is belongs to a later one: a run keeps the settings that it began with, even if
 * the defaults have changed since.
 */
export async function findRun(
  candidates: readonly RunPlan[],
  tiesFor: (plan: RunPlan) => Ties,
  { identity, checkpoint, resend }: {
    readonly identity: unknown;
    readonly checkpoint?: string;
    readonly resend?: readonly string[];
  },
): Promise<{ plan: RunPlan; checkpoint: ResumableOptions["checkpoint"] }> {
  if (checkpoint === undefined && typeof identity !== "string") {
    throw new InputError("the server needs a --checkpoint file, unless its key is in a file");
  }
  const runs = candidates.map((plan) => {
    const ties = tiesFor(plan);
    const running = checkpoint ?? join(dirname(identity as string), checkpointName(ties));
    return { plan, ties, path: resend?.length ? finishedPath(running) : running };
  });
  const found = new Map<string, Ties | undefined>();
  for (const path of new Set(runs.map(({ path }) => path))) found.set(path, await tiesIn(path));
  const { plan, ties, path } =
    runs.find(({ path, ties }) => found.get(path)?.settings === ties.settings) ?? runs[0];
  return { plan, checkpoint: { path, ties, saved: await loadCheckpoint(path, ties) } };
}

/** Resolves once every round is done. After an abort, the same options resume from the checkpoint. */
export async function runResumably(options: ResumableOptions): Promise<void> {
  const { path, ties, saved: { rounds: earlier, ...memory } } = options.checkpoint;
  const rounds = [...earlier];
  let roundsSaved = rounds.length;
  async function save(): Promise<void> {
    await saveCheckpoint(path, ties, { ...server.federation.saved, rounds });
    roundsSaved = rounds.length;
  }
  const { finish } = options;
  const schema = { ...options.schema, rounds: finish.plan.rounds };
  const server = await RemoteServer.open({
    ...options,
    ...readmit(memory, options.readmit ?? []),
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
  await removeLeftovers(path);
  const standing = (): string | false =>
    roundsSaved > 0 && `The model of round ${roundsSaved} stands, and the same command resumes`;

  /** Users get the model even if the server cannot save its own copy. */
  async function end(failure?: string, converged?: boolean): Promise<string[]> {
    const ending = options.onEnd({ failure, converged });
    await ending.catch(() => {});
    const served = await server.close({ rounds: rounds.length, failure });
    await ending;
    return served;
  }

  try {
    await server.gather();
    while (!finish.isReached(rounds, server.federation.hasBudgets)) {
      const round = await server.round({ acceptExposure: options.acceptExposure });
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
    const { saved, paused } = server.federation;
    if (saved.banned?.length || saved.departures?.length || saved.exposed) await save();
    await end(error.message);
    throw new RunError(
      error.code,
      [
        error.message,
        standing(),
        paused.length > 0 &&
        `Users who left proofs unfinished are sitting out: --readmit ${paused.join()} lets them in`,
        saved.exposed &&
        "Unmasking had begun, so the round needs the same users, or --accept-exposure",
      ].filter(Boolean).join(". "),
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
  const absent = options.roster.users.map(({ name }) => name).filter((name) =>
    !served.includes(name)
  );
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
  const [missing, deadline] = [new Set(names), performance.now() + options.waitMs];
  while (missing.size > 0 && performance.now() < deadline) {
    await hub.waitUntil(() => hub.present.length > 0, deadline - performance.now());
    for (const name of await hub.dismiss(outcome)) {
      missing.delete(name);
      options.log(`${name} has the model of round ${outcome.rounds}`);
    }
  }
  await hub.close();
  if (missing.size > 0) {
    throw new RunError(
      "unreachable",
      `${[...missing].join(", ")} did not come within ${options.waitMs / 1000} s`,
    );
  }
}
