import { existsSync } from "node:fs";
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
import { readFileWithin } from "../data/files.ts";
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

/** What outlives a server. It holds no secret and no ciphertext: users run Setup again. */
export interface Checkpoint extends Memory {
  readonly rounds: readonly SavedRound[];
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
  banned: v.array(v.string()),
  exposed: v.optional(v.array(v.string())),
  exposedWeights: byName(v.pipe(v.number(), v.safeInteger())),
  standings: byName(v.number()),
  departures: byName(v.object({ count, pause: count })),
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
  await writeStored(path, saved);
}

async function readJson(path: string, withModels = true): Promise<unknown> {
  return tryParseStored(await readFileWithin(path, MAX_BYTES), { withModels });
}

/** What the checkpoint at `path` says that it is tied to, if there is one. */
export async function tiesIn(path: string): Promise<Ties | undefined> {
  const json = existsSync(path) && await readJson(path, false);
  return v.is(v.pick(Content, ["ties"]), json) ? json.ties : undefined;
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
