import type { DropoutPoint, Settings, SimulationOptions } from "../../mod.ts";
import type { Task } from "../../lib/federation/host.ts";
import type { Misbehaviour } from "./misbehaviour.ts";

/** The honest parties that an attack is tried on. */
export type Scene = Omit<SimulationOptions, "workers">;

/** A scene with every setting filled in. */
export type SettledScene = Scene & { readonly settings: Settings };

/**
 * Private values that a cheating server got right.
 * @internal
 */
export interface Leak {
  readonly values: number;
  /** The width of those values together, in the form in which the server read them. */
  readonly bits: number;
}

/** Who does what. Users go by their place in the scene. */
export interface Plan {
  /** The users who cheat. */
  readonly cheats?: Readonly<Record<number, Misbehaviour>>;
  /** The honest users whom the server deceives. */
  readonly victims?: Readonly<Record<number, Misbehaviour>>;
  /**
   * Alters what the server's own code is given. Such a server can announce any model, so it is
   * judged by its leak alone.
   */
  readonly server?: (task: Task) => Task;
  /** The users who go silent, and where. */
  readonly dropouts?: Readonly<Record<number, DropoutPoint>>;
  /** For a cheating server: what it has got hold of, asked after the round. */
  readonly leak?: () => Leak;
  /** How many rounds it takes, if more than one. */
  readonly rounds?: number;
  /** What else there is to say after a round, in a few words, given the server's record by name. */
  readonly remark?: (departures: ReadonlyMap<string, number>, paused: readonly string[]) => string;
}

/**
 * A plan may keep notes as it runs, so each run makes its own.
 * @internal
 */
export type Planner = (scene: SettledScene) => Plan;

/** The place of the user who cheats, or who is deceived, where one is enough. */
export const TARGET = 1;

/** `task`, with fields of its input replaced. */
export function withInput(task: Task, changes: object): Task {
  return { ...task, input: { ...task.input as object, ...changes } };
}

/** A plan in which the scene's second user cheats, and all others are honest. */
export function oneCheat(misbehaviour: Misbehaviour): Plan {
  return { cheats: { [TARGET]: misbehaviour } };
}
