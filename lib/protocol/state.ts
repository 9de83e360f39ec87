/**
 * What each side carries from Setup into every round.
 *
 * @module
 */
import type { SecretKey } from "../crypto/secret_key.ts";
import {
  courseOf,
  type Pace,
  regimenAt,
  type Site,
  type Training,
  TrainingFailed,
} from "../learning/training.ts";
import type { Measure } from "../weighting/entropy/linear.ts";
import type { Model } from "../learning/dataset.ts";
import type { Learner } from "../learning/learner.ts";
import type { Course, Regimen } from "../learning/regimen.ts";
import { median } from "../learning/vectors.ts";
import type { Member, Minimums, Rules } from "../secagg/rules.ts";
import { wait, type Waiting } from "../wire/waiting.ts";
import type { Exposure } from "./exposure.ts";
import type { Terms } from "./terms.ts";

/** A user before it has heard from the server. */
export interface Newcomer extends Omit<Member, "rules"> {
  readonly site: Site;
  readonly rosterDigest: Uint8Array;
  readonly minimums: Minimums & { readonly keyBits: number };
  /** A measure that this user accepts beside the built-in ones. */
  readonly measure: Measure | undefined;
  /** Likewise a learner. */
  readonly learner: Learner | undefined;
  /** As the brief has it. */
  readonly regimen?: Regimen;
}

/** What Setup adds to a user's state. */
export interface Keyed {
  readonly terms: Terms;
  readonly rules: Rules;
  readonly key: SecretKey;
}

export type User = Newcomer & Keyed;

/** What the server keeps of one user after Setup. It holds no secret of that user. */
export interface Registration {
  /** The Paillier modulus. */
  readonly n: bigint;
  readonly samples: number;
  /** The checked ciphertexts of the measure's upload. */
  readonly upload: Uint8Array;
  /** How it says that it trains, if not as announced. */
  readonly pace?: Pace;
}

/** The server between rounds. */
export interface Server {
  readonly terms: Terms;
  readonly signingKeys: readonly Uint8Array[];
  /** The benchmark, and the server's training on it. */
  readonly site: Site;
  readonly registrations: ReadonlyMap<number, Registration>;
  readonly model: Model;
  /** The run's first model. */
  readonly origin: Model;
  /** What the weighting remembers of each user. */
  readonly standings: ReadonlyMap<number, number>;
  readonly exposure: Exposure;
  /** The digest of what users were told before Setup, if they are to sign it. */
  readonly brief?: Uint8Array;
  readonly regimen?: Regimen;
  /** The median user's in the coming round, if users with a budget make it other than announced. */
  readonly pace?: Pace;
  /** Where large uploads wait for their weights. Without it they are kept in memory. */
  readonly uploadFolder?: string;
  /** The number of the coming round, from 1. */
  readonly round: number;
}

/** A user whose samples are unseen counts as 1 until it has trained. */
function medianSamplesOf(registrations: Server["registrations"]): Pick<Course, "medianSamples"> {
  const medianSamples = Math.round(
    median([...registrations.values()].map(({ samples }) => samples)),
  );
  return medianSamples > 1 ? { medianSamples } : {};
}

/** A party's training in a round. If it fails, `giveUp` is thrown in place of the private cause. */
export function* trainFor(
  { site, terms, pace, regimen, registrations }:
    & Pick<Server, "site" | "terms" | "pace" | "regimen">
    & Partial<Pick<Server, "registrations">>,
  model: Model,
  round: number,
  giveUp: () => Error,
  radius?: number,
): Waiting<Training> {
  const course = {
    ...courseOf({ ...terms.settings, ...pace, regimen: regimenAt(regimen, pace?.noise) }, round),
    ...registrations && medianSamplesOf(registrations),
    ...radius && { radius },
  };
  try {
    return yield* wait(() => site.train(model, course));
  } catch (error) {
    throw error instanceof TrainingFailed ? giveUp() : error;
  }
}
