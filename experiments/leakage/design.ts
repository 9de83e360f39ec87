import type { Profile } from "../harness/measurement.ts";

/** From the weakest to the strongest. The victim is always the first user. */
export const OBSERVERS = {
  model: "Anyone with the final model",
  sums: "A server that reads the sums",
  update: "A server that isolates a user",
} as const;
export type Observer = keyof typeof OBSERVERS;
export const EVERY_OBSERVER = Object.keys(OBSERVERS) as Observer[];

/** An attack's result, and that of the same attack where there is nothing to find. */
export interface Controlled<Result = number> {
  readonly found: Result;
  readonly control: Result;
}

export function byObserver<T>(of: (observer: Observer) => T): Record<Observer, T> {
  return { model: of("model"), sums: of("sums"), update: of("update") };
}

/** The budgets tried, besides none. */
export const EPSILONS: readonly number[] = [1, 3, 8];
/** The budget of the targets, and of the planted fault. */
export const STRICT_EPSILON = 1;
/** The budget of the encrypted rebuilding, and of the row that is shown. */
export const LOOSE_EPSILON = 8;

/** The federations whose learning is measured. `small` is also the one that is attacked. */
export const FEDERATIONS = {
  small: { users: 5, samples: 100, benchmark: 100, flipped: 0 },
  large: { users: 5, samples: 2000, benchmark: 500, flipped: 0 },
  flipped: { users: 10, samples: 1000, benchmark: 500, flipped: 3 },
} as const;
export type FederationName = keyof typeof FEDERATIONS;

export interface Scale {
  /** Draws of the rows, for what is learnt. */
  readonly repeats: number;
  /** Trainings for membership inference. Half teach the attack, and half test it. */
  readonly trainings: number;
  /** Trainings with the canary, and as many without. */
  readonly canaries: number;
  /** The hidden units of a crafted network, in plaintext and under encryption. */
  readonly units: number;
  readonly encryptedUnits: number;
}

export const SCALES: Readonly<Record<Profile, Scale>> = {
  quick: { repeats: 1, trainings: 40, canaries: 500, units: 200, encryptedUnits: 12 },
  paper: { repeats: 20, trainings: 600, canaries: 10_000, units: 1000, encryptedUnits: 80 },
};
