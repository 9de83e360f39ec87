import type { Random } from "../math/random.ts";
import type { Answering, Asking } from "./exchange.ts";

/**
 * What the server and one user do between two points at which the server waits for everyone.
 *
 * The server's half is a function of plain data, so any worker can run it. The user's half reads
 * the user's state and returns what to add to it; secrets go there and nowhere else.
 */
export interface Dialogue<Input, Output, State, Added extends object> {
  readonly name: string;
  readonly server: (input: Input, random: Random) => Asking<Output>;
  readonly user: (state: State, random: Random) => Answering<Added>;
}

/** A dialogue in a list of unlike ones. */
export type AnyDialogue = Dialogue<never, unknown, never, object>;

/** What a dialogue returns when the user has nothing to remember. */
export type Nothing = Record<never, never>;
