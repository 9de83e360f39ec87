import { existsSync } from "node:fs";
import { join } from "node:path";
import * as v from "valibot";
import {
  absenceIn,
  ABSENCES,
  carrierIn,
  CHECKPOINT_VERSION,
  CHECKPOINT_VERSIONS,
  TRAINERS_TIE,
} from "../compat/checkpoint.ts";
import { hashOf } from "../crypto/hash.ts";
import { digestOf } from "../data/credit.ts";
import { OWNER_ONLY, readFileWithin } from "../data/files.ts";
import type { KeptModel } from "../data/history.ts";
import {
  hashOfStored,
  MAX_MODEL_BYTES,
  modelOf,
  tryParseStored,
  writeStored,
} from "../data/stored_json.ts";
import type { Schema } from "../data/schema.ts";
import { versionOneSchema } from "../compat/schema.ts";
import { InputError } from "../errors.ts";
import type { Memory } from "../federation/memory.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import { type RoundSummary, summaryOf } from "../protocol/report.ts";
import { sentForm, type Settings } from "../protocol/settings.ts";
import { StatedPace } from "../protocol/setup.ts";
import { count } from "../wire/exchange.ts";
import { type ExitCode, STEPS } from "../wire/roll_call.ts";
import type { NetworkCosts } from "./costs.ts";
import { type Roster, rosterDigest } from "./roster.ts";

const FORMAT = "secure-weighted-aggregation checkpoint";
const MAX_BYTES = 500e6 + 2 * MAX_MODEL_BYTES;

/** What a checkpoint is tied to: a digest of each. */
export type Ties = Record<"settings" | "roster" | "benchmark", string>;

export interface SavedRound extends Pick<RoundSummary, "users">, KeptModel {
  readonly costs?: NetworkCosts;
  /** The model's scores, where it will not be there to be scored again. */
  readonly metrics?: Readonly<Record<string, number | null>>;
}

/** What tells one run's checkpoint from another's. */
export interface Heading {
  readonly ties: Ties;
  /** The users on its roster. */
  readonly members?: readonly string[];
  /** How many there were at first, which its regimen rests on. */
  readonly planned?: number;
}

/**
 * What outlives a server. It holds no secret key and no ciphertext: users run Setup again. It is private all
 * the same: the server's own trained model gives away the direction in which updates are scored.
 */
export interface Checkpoint extends Memory, Omit<Heading, "ties"> {
  readonly rounds: readonly SavedRound[];
  /** Each member's public signing key, in hexadecimal. */
  readonly keys?: readonly (readonly [name: string, key: string])[];
}

const byName = <T>(
  value: v.GenericSchema<unknown, T>,
): v.GenericSchema<unknown, [string, T][] | undefined> =>
  v.optional(v.array(v.tuple([v.string(), value])));

const Envelope = v.object({ format: v.literal(FORMAT), version: v.unknown() });
const StepCost = v.object(v.entriesFromList(
  ["userMs", "userBytes", "serverMs", "serverBytes", "wallMs", "framingBytes"],
  // A cost is only ever shown, so one that is no number must not spoil the checkpoint.
  v.fallback(v.pipe(v.number(), v.finite()), 0),
));
const Content = v.object({
  ties: v.object({ settings: v.string(), roster: v.string(), benchmark: v.string() }),
  members: v.exactOptional(v.array(v.string())),
  keys: byName(v.string()),
  planned: v.exactOptional(count),
  banned: v.array(v.string()),
  exposed: v.optional(v.array(v.string())),
  exposedWeights: byName(v.pipe(v.number(), v.safeInteger())),
  standings: byName(v.number()),
  departures: byName(
    v.object({
      count,
      pause: count,
      credit: v.exactOptional(count),
      sketches: v.exactOptional(count),
    }),
  ),
  benchmarkModel: v.optional(modelOf(v.number())),
  carrier: v.optional(v.picklist(["paillier", "lattice"])),
  pace: v.optional(v.nullable(StatedPace)),
  rounds: v.array(v.object({
    users: v.array(v.object({
      name: v.string(),
      samples: v.number(),
      entropy: v.nullable(v.number()),
      level: v.optional(v.nullable(v.number())),
      weight: v.number(),
      status: v.string(),
      absence: v.optional(v.object({
        kind: v.picklist(ABSENCES),
        step: v.optional(v.picklist(STEPS)),
        code: v.optional(v.custom<ExitCode>((code) => typeof code === "string")),
      })),
    })),
    model: v.exactOptional(modelOf(v.number())),
    outline: v.exactOptional(v.array(v.number())),
    metrics: v.exactOptional(v.record(v.string(), v.fallback(v.nullable(v.number()), null))),
    costs: v.optional(v.record(v.picklist(STEPS), StepCost)),
  })),
});

const Headed = v.object({
  ...v.pick(Content, ["ties", "members", "planned"]).entries,
  rounds: v.fallback(v.array(v.object({ users: v.array(v.object({ name: v.string() })) })), []),
});

/**
 * `training` is whatever else shapes the rounds. Their number is left out, so that an unfinished run
 * can be made longer or shorter.
 */
export function tiesOf(
  settings: Settings,
  roster: Roster,
  { schema, benchmark }: { readonly schema: Schema; readonly benchmark?: Dataset },
  firstModel?: Model,
  training?: object,
): Ties {
  return {
    settings: hashOfStored({
      ...sentForm({ ...settings, carrier: undefined }),
      firstModel,
      training,
    }),
    roster: rosterDigest(roster),
    benchmark: hashOf([versionOneSchema(schema) ?? schema, digestOf(benchmark ?? TRAINERS_TIE)]),
  };
}

/** Runs on different terms get different files, and so never meet each other's. */
export function checkpointName(ties: Ties): string {
  return `checkpoint-${hashOf(ties).slice(0, 12)}.json`;
}

/** The checkpoints in `folder` that have such names, finished or not, the latest first. */
export async function checkpointsIn(folder: string, isFinished: boolean): Promise<string[]> {
  const found: { path: string; written: number }[] = [];
  for (const { name } of await Array.fromAsync(Deno.readDir(folder)).catch(() => [])) {
    const [match, path] = [
      name.match(/^checkpoint-[\da-f]{12}(\.finished)?\.json$/),
      join(folder, name),
    ];
    const info = match && Boolean(match[1]) === isFinished && await Deno.stat(path).catch(() => {});
    if (info) found.push({ path, written: Number(info.mtime) });
  }
  return found.sort((a, b) => b.written - a.written).map(({ path }) => path);
}

/** Where the checkpoint at `path` goes when its run is complete. */
export function finishedPath(path: string): string {
  return path.replace(/(\.json)?$/, ".finished.json");
}

/** Where the run that is kept at `path` holds large uploads during a round. */
export function uploadsPath(path: string): string {
  return path.replace(/(\.json)?$/, ".uploads");
}

export async function saveCheckpoint(
  path: string,
  ties: Ties,
  checkpoint: Checkpoint,
): Promise<void> {
  const content = v.parse(Content, { ties, ...checkpoint });
  const saved = {
    format: FORMAT,
    version: CHECKPOINT_VERSION,
    digest: hashOfStored(content),
    ...content,
  };
  // A file keeps its mode when it is replaced, and earlier releases left theirs open to all.
  await Deno.chmod(path, OWNER_ONLY).catch(() => {});
  await writeStored(path, saved, { mode: OWNER_ONLY });
}

async function readJson(path: string, withModels = true): Promise<unknown> {
  return tryParseStored(await readFileWithin(path, MAX_BYTES), { withModels });
}

/** What the file at `path` says of itself, if it is a checkpoint that can be read. */
export async function headingOf(path: string): Promise<Heading | undefined> {
  const json = await readJson(path, false).catch(() => {});
  const { success, output } = v.safeParse(Headed, json);
  if (!success) return undefined;
  // Before version 3, only the rounds name the members.
  const { ties, planned, rounds, members = rounds.at(-1)?.users.map(({ name }) => name) } = output;
  return { ties, members, planned };
}

/** The saved state, or that of a new run. A file that belongs to anything else is refused. */
export async function loadCheckpoint(path: string, ties: Ties): Promise<Checkpoint> {
  if (!existsSync(path)) return { rounds: [], banned: [] };
  const refuse = (cause: string): InputError =>
    new InputError(`${path} ${cause}; remove it or choose another --checkpoint to start afresh`);
  const json = await readJson(path);
  if (!v.is(Envelope, json)) throw refuse("is not a checkpoint");
  if (!CHECKPOINT_VERSIONS.includes(json.version)) {
    throw refuse(`is not a checkpoint of version 1 to ${CHECKPOINT_VERSION}`);
  }
  const { success, output } = v.safeParse(Content, json);
  if (!success || !v.is(v.object({ digest: v.literal(hashOfStored(output)) }), json)) {
    throw refuse("is damaged");
  }
  for (const tie of ["settings", "roster", "benchmark"] as const) {
    if (output.ties[tie] !== ties[tie]) throw refuse(`is from a run that differs in its ${tie}`);
  }
  const { ties: _, rounds, ...memory } = output;
  return {
    ...carrierIn(json.version),
    ...memory,
    rounds: rounds.map((round) => {
      const users = round.users.map((user) => ({ absence: absenceIn(user.status), ...user }));
      return { ...round, users: summaryOf({ users, model: [] }).users };
    }),
  };
}
