import { Abort } from "../errors.ts";
import type { Model } from "../learning/dataset.ts";
import { ratio } from "../math/fixed_point.ts";
import type { ExitCode, RollCall, Step } from "../wire/roll_call.ts";
import { weightingOf } from "./measures.ts";
import type { AfterWAgg } from "./w_agg.ts";

/** One user's part in a round. */
export interface UserReport {
  /** The user's name. */
  readonly name: string;
  /** Its number of samples; 0 if it never finished Setup. */
  readonly samples: number;
  /** Its proved E; null if it did not get that far, and under `gain`. */
  readonly entropy: number | null;
  /** Under `gain`, its proved level from -8 to 7, if it got that far. */
  readonly level?: number;
  /** With a level, the standing that it brought from earlier rounds. The median user has 0. */
  readonly standing?: number;
  /** Its share of the new model; 0 unless it was aggregated. */
  readonly weight: number;
  /** `aggregated`, or why not: `not selected`, or such as `dropped in PoKE: it went silent`. */
  readonly status: string;
  /** The same for a program to read. Absent for a user who was aggregated. */
  readonly absence?: Absence;
}

/** Why a user is not in a round's sum. */
export interface Absence {
  /** Only `cheated` is an accusation. */
  readonly kind: "not selected" | "not connected" | "dropped" | "refused" | "left out" | "cheated";
  /** Where it dropped, refused or cheated. */
  readonly step?: Step;
  /** The cause, where more is known than the kind. */
  readonly code?: ExitCode;
}

/** A user whom the server caught sending what no honest user sends. */
export interface Culprit {
  /** The user's name. */
  readonly name: string;
  /** The step in which it was caught. */
  readonly step: Step;
  /** The check that it failed. */
  readonly reason: string;
}

/** What a finished round gave. */
export interface RoundResult {
  /** The round's number, from 1. */
  readonly round: number;
  /** The new global model. */
  readonly model: Model;
  /** Every user of the roster, in its order. */
  readonly users: readonly UserReport[];
  /** Who dealt shares (U1), finished Init (U2), CompE (U3) and PoKE (U4), uploaded (U5), passed PoKM (U6). */
  readonly sets: Readonly<Record<"U1" | "U2" | "U3" | "U4" | "U5" | "U6", readonly string[]>>;
  /** Those caught cheating. One who cheats only after proving its model is still aggregated. */
  readonly culprits: readonly Culprit[];
  /** Set if the round repeats a sum that was being unmasked, and so keeps that sum's weights. */
  readonly weightsKept?: true;
  /** If the median user has a privacy budget, the length of the noise that it says it adds. */
  readonly noise?: number;
  /** Under the lattice carrier, what a check needs to work out the scores again. */
  readonly sketch?: {
    /** Of the round's projection, in hexadecimal. */
    readonly seed: string;
    /** The run's first model. */
    readonly origin: Model;
  };
}

/** A round as `--json` prints it and a checkpoint keeps it. */
export interface RoundSummary {
  readonly users: readonly (Omit<UserReport, "level" | "standing"> & {
    readonly level: number | null;
  })[];
  readonly model: Model;
}

export function summaryOf({ users, model }: {
  readonly users: readonly (Omit<UserReport, "level"> & { readonly level?: number | null })[];
  readonly model: Model;
}): RoundSummary {
  return {
    users: users.map(({ name, samples, entropy, level = null, weight, status, absence }) => (
      { name, samples, entropy, level, weight, status, ...absence && { absence } }
    )),
    model,
  };
}

function culpritsOf(roll: RollCall, names: readonly string[]): Culprit[] {
  return [...roll.exits].filter(([, { kind }]) => kind === "cheated").sort(([a], [b]) => a - b)
    .map(([user, { step, reason }]) => ({ name: names[user], step, reason }));
}

/** Adds who is out and why. The cause is usually the same for all, so a few users tell the story. */
export function explainAbort(
  { message, code }: Abort,
  round: number,
  roll: RollCall,
  names: readonly string[],
): Abort {
  const told = [...roll.exits].slice(0, 3).map(([user, { kind, reason }]) =>
    `${names[user]} ${kind}: ${reason}`
  );
  if (roll.exits.size > told.length) told.push(`${roll.exits.size - told.length} more`);
  const story = told.length === 0 ? "" : ` (${told.join("; ")})`;
  return new Abort(
    `round ${round} aborted: ${message}${story}`,
    culpritsOf(roll, names).map(({ name }) => name),
    code,
  );
}

function absenceOf(roll: RollCall, user: number): Pick<UserReport, "status" | "absence"> {
  const exit = roll.exits.get(user);
  if (!exit) return { status: "not selected", absence: { kind: "not selected" } };
  const { kind, step, code, reason } = exit;
  return kind === "left out"
    ? { status: `${kind}: ${reason}`, absence: { kind, code } }
    : { status: `${kind} in ${step}: ${reason}`, absence: { kind, step, code } };
}

export function resultOf(state: AfterWAgg, roll: RollCall, names: readonly string[]): RoundResult {
  const { terms, masking, registrations, weights, maskedModels, totalOmega } = state;
  const weighting = weightingOf(terms.settings);
  const named = (users: Iterable<number>): string[] => Array.from(users, (user) => names[user]);
  return {
    round: state.round,
    model: state.aggregate,
    users: names.map((name, user) => ({
      name,
      samples: registrations.get(user)?.samples ?? 0,
      ...weights.has(user) ? weighting.show(weights.get(user)!.candidate) : { entropy: null },
      weight: maskedModels.has(user) ? ratio(weights.get(user)!.omega, totalOmega) : 0,
      ...maskedModels.has(user) ? { status: "aggregated" } : absenceOf(roll, user),
    })),
    sets: {
      U1: named(masking.parcels.keys()),
      U2: named(state.encryptedMasks.keys()),
      U3: named(state.evaluations.keys()),
      U4: named(weights.keys()),
      U5: named(state.uploaders),
      U6: named(maskedModels.keys()),
    },
    culprits: culpritsOf(roll, names),
    ...state.weightsKept && { weightsKept: true },
    ...state.pace && { noise: state.pace.noise },
    ...state.sketchSeed && { sketch: { seed: state.sketchSeed.toHex(), origin: state.origin } },
  };
}
