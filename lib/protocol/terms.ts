import { encode } from "cborg";
import { digest } from "../crypto/hash.ts";
import type { Rules } from "../secagg/rules.ts";
import type { Sizes } from "../weighting/weighting.ts";
import { maskBits } from "./bounds.ts";
import { carrierOf } from "./measures.ts";
import { sentForm, type Settings } from "./settings.ts";
import { variantOf } from "./variants.ts";

/** A user as everyone knows it beforehand. */
export interface RosterEntry {
  readonly name: string;
  /** The raw Ed25519 public key. */
  readonly signingKey: Uint8Array;
}

/** What the server announces at Setup, and what holds for the whole run. */
export interface Terms {
  readonly settings: Settings;
  readonly features: number;
  /** The length of the model, where the learner is not logistic regression. */
  readonly parameters?: number;
  readonly benchmarkSamples: number;
  /** The digest of the roster. */
  readonly roster: Uint8Array;
  /** Tells this run from others on the same terms. */
  readonly nonce: Uint8Array;
}

export function digestOfRoster(roster: readonly RosterEntry[]): Uint8Array {
  return digest("roster", ...roster.flatMap(({ name, signingKey }) => [name, signingKey]));
}

/** The run is named by a digest of its terms, so users on different terms cannot share a round. */
export function rulesOf(terms: Terms): Rules {
  const { settings } = terms;
  return {
    run: digest("terms", encode({ ...terms, settings: sentForm(settings) })),
    graph: settings.graph,
    corruptFraction: settings.corruptFraction,
    dropoutFraction: settings.dropoutFraction,
    length: carriedLengthOf(terms),
    maskBits: maskBits(settings),
    accountable: variantOf(settings).accountable,
  };
}

export function parametersOf({ features, parameters = features + 1 }: Terms): number {
  return parameters;
}

/** The length of the vector that each user masks. */
export function carriedLengthOf(terms: Terms): number {
  return carrierOf(terms.settings).carriedLength(parametersOf(terms));
}

export function sizesOf({ features, benchmarkSamples }: Terms, samples: number): Sizes {
  return { features, samples, benchmarkSamples };
}

/**
 * Whether users may state their number of samples anew in each round. With a learner, no upload
 * of Setup depends on that number, and it is only ever the user's word.
 */
export function takesRecounts({ settings }: Terms): boolean {
  return settings.learner !== undefined;
}
