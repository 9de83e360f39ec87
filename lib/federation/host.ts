import { signingKeys } from "../crypto/signature.ts";
import type { Model } from "../learning/dataset.ts";
import { type LocalData, Site, type Training } from "../learning/training.ts";
import { type Random, randomFrom } from "../math/random.ts";
import type { Budget } from "../privacy/accountant.ts";
import { Ledger } from "../privacy/ledger.ts";
import { type Announcement, privateRows, PrivateSite } from "../privacy/site.ts";
import { createUser, PROTOCOL_DIALOGUES, type UserOptions } from "../protocol/user.ts";
import { createSummand, STANDALONE_ROUND, type Summand } from "../secagg/standalone.ts";
import type { Party } from "../wire/party.ts";
import { type Conversation, converse, type Link } from "./converse.ts";
import type { Passage } from "./transfer.ts";

const DIALOGUES = new Map([...PROTOCOL_DIALOGUES, ...STANDALONE_ROUND].map((d) => [d.name, d]));

/**
 * One dialogue with one user, as plain data.
 * @internal
 */
export interface Task {
  readonly dialogue: string;
  readonly user: number;
  readonly input: unknown;
  /** For the server's randomness; undefined for the system's. */
  readonly seed: string | undefined;
  readonly patience: number;
  /** A branch is played by a twin of the simulated user, who is left as it was for the next one. */
  readonly branch?: number;
}

/** A simulated user's budget, and what it is told of the run. */
export interface Privacy extends Announcement {
  readonly budget: Budget;
}

/** How to make a simulated user. */
export type Recipe =
  & { readonly user: number; readonly seed: string | undefined }
  & (
    | {
      readonly options: Omit<UserOptions, "site">;
      readonly data: LocalData;
      readonly privacy?: Privacy;
    }
    | { readonly summand: Omit<Summand, "identity">; readonly signingSecret: Uint8Array }
  );

/** Where the server's per-user work runs, and where simulated users live. */
export interface Host {
  /** Users with the same lane are served one after another, which bounds memory. */
  laneOf(user: number): number;
  /** A user's own training is called on this thread, wherever the user lives. */
  admit(recipes: readonly Recipe[]): Promise<void>;
  run(task: Task, onPassage?: (passage: Passage) => void): Promise<Conversation>;
  /** What each simulated user's last training returned, if it began at `start`. */
  trainedFrom(start: Model): Promise<Map<number, Training>>;
  close(): void;
}

interface Seat {
  readonly party: Party;
  readonly site?: Site;
  twin?: { readonly branch: number; readonly party: Party };
}

/** A host on the calling thread. Users who were not admitted are reached through `linkTo`. */
export class LocalHost implements Host {
  readonly #seats = new Map<number, Seat>();
  readonly #linkTo: ((user: number) => Link) | undefined;

  constructor(linkTo?: (user: number) => Link) {
    this.#linkTo = linkTo;
  }

  /** Remote users get a lane each, so that one who stalls holds up nobody else. */
  laneOf(user: number): number {
    return this.#linkTo ? user : 0;
  }

  admit(recipes: readonly Recipe[]): Promise<void> {
    for (const recipe of recipes) this.#seats.set(recipe.user, this.#seatFor(recipe));
    return Promise.resolve();
  }

  run(
    { dialogue, user, input, seed, patience, branch }: Task,
    onPassage?: (passage: Passage) => void,
  ): Promise<Conversation> {
    const server = DIALOGUES.get(dialogue)!.server(input as never, randomFrom(seed));
    const seat = this.#seats.get(user);
    return converse(
      dialogue,
      server,
      seat ? partyIn(seat, branch) : this.#linkTo!(user),
      patience,
      onPassage,
    );
  }

  trainedFrom(start: Model): Promise<Map<number, Training>> {
    const trained = new Map<number, Training>();
    for (const [user, { site }] of this.#seats) {
      const training = site?.trainedFrom(start);
      if (training) trained.set(user, training);
    }
    return Promise.resolve(trained);
  }

  close(): void {
    this.#seats.clear();
  }

  protected createUser(options: UserOptions): Party {
    return createUser(options);
  }

  #seatFor(recipe: Recipe): Seat {
    const random = randomFrom(recipe.seed);
    if ("summand" in recipe) {
      const identity = signingKeys(recipe.signingSecret);
      return { party: createSummand({ ...recipe.summand, identity }, random) };
    }
    const site = siteOf(recipe, random.fork("privacy"));
    return { site, party: this.createUser({ ...recipe.options, site, random }) };
  }
}

function siteOf({ data, privacy }: Extract<Recipe, { data: unknown }>, random: Random): Site {
  if (!privacy || typeof data === "function") return new Site(data);
  return new PrivateSite(
    privateRows(data, random),
    new Ledger(privacy.budget),
    () => privacy,
    random,
  );
}

function partyIn(seat: Seat, branch: number | undefined): Party {
  if (branch === undefined) return seat.party;
  if (seat.twin?.branch !== branch) seat.twin = { branch, party: seat.party.branch() };
  return seat.twin.party;
}
