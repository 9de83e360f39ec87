/**
 * Which run a call of `serve` means: a new one, or one that a checkpoint holds.
 *
 * @module
 */
import { dirname, join } from "node:path";
import { lockFile } from "../data/lock.ts";
import { InputError } from "../errors.ts";
import {
  type Checkpoint,
  checkpointName,
  checkpointsIn,
  finishedPath,
  type Heading,
  headingOf,
  loadCheckpoint,
  type Ties,
} from "../network/checkpoint.ts";
import type { Log } from "./advice.ts";
import type { RunPlan } from "./plan.ts";

/** Where a run is kept, and what was there. */
export interface KeptRun {
  readonly path: string;
  readonly ties: Ties;
  readonly saved: Checkpoint;
  /** For how many users it was planned. */
  readonly planned: number;
}

interface Search {
  readonly identity: unknown;
  readonly checkpoint?: string;
  readonly resend?: readonly string[];
  readonly members: readonly string[];
  /** The plans that the options can mean for so many users, that of a new run first. */
  plansFor(users: number): readonly RunPlan[];
  tiesFor(plan: RunPlan): Ties;
  readonly log: Log;
}

interface Match {
  readonly path: string;
  readonly plan: RunPlan;
  readonly ties: Ties;
  readonly planned: number;
  readonly heading?: Heading;
}

/** A run keeps the plan that it began with, even if the defaults or its members have changed since. */
function matchOf(path: string, heading: Heading, search: Search): Match | undefined {
  const { members = search.members, planned = members.length } = heading;
  for (const plan of search.plansFor(planned)) {
    const ties = search.tiesFor(plan);
    if (ties.settings !== heading.ties.settings) continue;
    const isSame = ties.benchmark === heading.ties.benchmark &&
      (ties.roster === heading.ties.roster ||
        !search.resend?.length && members.some((name) => search.members.includes(name)));
    // Loading a file that was asked for then names what differs.
    if (isSame || search.checkpoint !== undefined) {
      return { path, plan, ties, planned, ...isSame && { heading } };
    }
  }
}

function changeOfMembers({ members: before = [] }: Heading, now: readonly string[]): string {
  const [left, joined] = [[before, now], [now, before]].map(([these, those]) =>
    these.filter((name) => !those.includes(name)).join(", ")
  );
  return [left && `${left} left`, joined && `${joined} joined`].filter(Boolean).join("; ") ||
    "a key is new";
}

async function choose(search: Search): Promise<Match> {
  const { identity, checkpoint, members, log } = search;
  if (checkpoint === undefined && typeof identity !== "string") {
    throw new InputError("the server needs a --checkpoint file, unless its key is in a file");
  }
  const isFinished = Boolean(search.resend?.length);
  const [plan] = search.plansFor(members.length);
  const ties = search.tiesFor(plan);
  const running = checkpoint ?? join(dirname(identity as string), checkpointName(ties));
  const path = isFinished ? finishedPath(running) : running;

  const [matches, others]: [Match[], string[]] = [[], []];
  for (const file of checkpoint ? [path] : await checkpointsIn(dirname(path), isFinished)) {
    const heading = await headingOf(file);
    const match = heading && matchOf(file, heading, search);
    if (match) matches.push(match);
    else if (heading && file !== path) others.push(file);
  }
  const exact = matches.filter(({ heading }) => heading?.ties.roster === ties.roster);
  if (exact.length === 0 && matches.length > 1) {
    throw new InputError(
      `several unfinished runs had some of these users: name one of ${
        matches.map(({ path }) => path).join(", ")
      } as --checkpoint, or a new file for a new run`,
    );
  }
  const match = exact.find((match) => !isFinished && match.path === path) ?? exact[0] ?? matches[0];
  for (const file of match || isFinished ? [] : others) {
    log(
      `warning: this is a new run, from round 1. The unfinished one in ${file} has other settings, ` +
        "another benchmark or none of these users: its own command still resumes it",
    );
  }
  return match ?? { path, plan, ties, planned: members.length };
}

/** Unless it is finished, the run is this caller's alone until the result is disposed of. */
export async function findRun(
  search: Search,
): Promise<{ plan: RunPlan; checkpoint: KeptRun } & Disposable> {
  const { path, plan, ties, planned, heading } = await choose(search);
  using held = new DisposableStack();
  if (!search.resend?.length) held.use(await lockFile(path, "checkpoint"));
  const saved = await loadCheckpoint(path, heading?.ties ?? ties);
  if (heading && heading.ties.roster !== ties.roster) {
    search.log(
      `notice: the run in ${path} goes on with a changed roster (${
        changeOfMembers(heading, search.members)
      }). For a new run, name a new --checkpoint`,
    );
  }
  return Object.assign(held.move(), { plan, checkpoint: { path, ties, saved, planned } });
}
