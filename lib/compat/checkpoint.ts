/**
 * Checkpoints of earlier releases. Each version adds optional fields to the last:
 *
 * 1. Bans, the exposed sum, and each round's users and model.
 * 2. Levels, standings, departures, assigned weights and costs.
 * 3. Beside a user's status, its `absence`; the `pace` of users with a privacy budget; and the
 *    `carrier`. A large model is stored in pieces, and an earlier round may have an `outline` and
 *    `metrics` in place of its model. It names its `members`, and how many it was `planned` for, and
 *    a user's departures may have `credit` and `sketches`.
 *
 * @module
 */
import type { Dataset } from "../learning/dataset.ts";
import type { Absence } from "../protocol/report.ts";
import { STEPS } from "../wire/roll_call.ts";

export const CHECKPOINT_VERSION = 3;
export const CHECKPOINT_VERSIONS: readonly unknown[] = [1, 2, CHECKPOINT_VERSION];

/** A run that began before there was a choice keeps the only carrier that there was. */
export function carrierIn(version: unknown): { readonly carrier?: "paillier" } {
  return version === 1 || version === 2 ? { carrier: "paillier" } : {};
}

/** Since version 2, a run whose benchmark only a trainer reads is tied to the digest of this. */
export const TRAINERS_TIE: Dataset = { rows: [[0]], labels: [0] };

export const ABSENCES = [
  "not selected",
  "not connected",
  "dropped",
  "refused",
  "left out",
  "cheated",
] as const;

/** What a status of version 1 or 2 says, such as `dropped in PoKE: it went silent`. */
export function absenceIn(status: string): Absence | undefined {
  const kind = ABSENCES.find((kind) => status.startsWith(kind));
  const step = STEPS.find((step) => status.startsWith(`${kind} in ${step}:`));
  return kind && { kind, ...step && { step } };
}
