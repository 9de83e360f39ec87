import type { KeyPair } from "../crypto/raw_keys.ts";
import { completeShape, type GraphShape, sparseShape } from "./thresholds.ts";

/** With two users, each could subtract its own vector from the sum. */
export const MIN_USERS = 3;
export const MAX_USERS = 10_000;

/** Which graph secure aggregation uses, and what it must withstand. */
export interface GraphSettings {
  /** `secagg` connects everyone. `secagg+` takes the sparsest graph that is safe. */
  readonly graph: "secagg" | "secagg+";
  /** γ: the share of users that may collude with the server. */
  readonly corruptFraction: number;
  /** δ: the share of users that may drop out. */
  readonly dropoutFraction: number;
}

/** What all parties to secure aggregation agree on before the first round. */
export interface Rules extends GraphSettings {
  /** Names the run. Everything signed or derived is bound to it. */
  readonly run: Uint8Array;
  /** The length of the vectors that are summed. */
  readonly length: number;
  /** Each seed expands to entries in [0, 2^maskBits). */
  readonly maskBits: number;
  /** Whether masks are tagged and disputes are judged, so that whoever spoils a sum is named. */
  readonly accountable: boolean;
}

/** The least that a user insists on, whatever the server proposes. */
export interface Minimums {
  readonly users: number;
  readonly threshold: number;
  readonly corruptFraction?: number;
  readonly dropoutFraction?: number;
  /** Refuses a round whose context leaves the brief out. */
  readonly signedBrief?: boolean;
}

/** What a user brings to every round. Users are known by their place in the roster. */
export interface Member {
  readonly index: number;
  readonly identity: KeyPair;
  /** Everyone's signing key, from a source other than the server. */
  readonly signingKeys: readonly Uint8Array[];
  readonly rules: Rules;
  readonly minimums: Minimums;
  /** The digest of what this user was told before Setup: columns, scaling, labels and the like. */
  readonly brief?: Uint8Array;
}

export function shapeOf(users: number, settings: GraphSettings): GraphShape {
  return settings.graph === "secagg"
    ? completeShape(users)
    : sparseShape(users, settings.corruptFraction, settings.dropoutFraction);
}
