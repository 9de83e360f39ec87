/**
 * What a user agrees to. The server chooses the terms, and how often a round is tried, so a user
 * holds it to the first terms that it stated and to a finite number of attempts.
 *
 * @module
 */
import { isDeepStrictEqual } from "node:util";
import { digest } from "../crypto/hash.ts";
import { Refusal } from "../errors.ts";
import { entropySettings } from "../protocol/measures.ts";
import { DEFAULT_SETTINGS, type SentSettings } from "../protocol/settings.ts";
import type { Invitation } from "../secagg/ring.ts";
import { mostCorrupt } from "../secagg/thresholds.ts";
import { MAX_ROUNDS, type Welcome } from "./messages.ts";

const SPARE_ATTEMPTS = 10;

const CHOICES = ["protocol", "measure", "graph"] as const;

/** What a user insists on. Whatever it leaves out is the server's to choose. */
export interface Conditions extends Partial<Pick<SentSettings, typeof CHOICES[number]>> {
  /** By default {@link attemptsFor} the rounds that the server first announces, or the most possible. */
  readonly maxAttempts?: number;
  /** Refuses a server that does not say how many rounds it runs. */
  readonly roundsAnnounced?: boolean;
  /** Refuses settings that have {@link wideBounds}. */
  readonly usualBounds?: boolean;
}

/** What a run is on, as one user has accepted it. */
export interface Agreement {
  readonly settings: SentSettings;
  /** undefined if the server does not say. */
  readonly rounds: number | undefined;
  readonly maxAttempts: number;
  readonly benchmarkSamples: number;
  readonly regimen?: Welcome["regimen"];
}

/** Room for every round twice, for a restart by each user who may be corrupt, and for bad luck. */
export function attemptsFor(rounds: number, users: number): number {
  return 2 * rounds + mostCorrupt(users) + SPARE_ATTEMPTS;
}

/** Whether one weight can dwarf more, or an entropy tell more, than under the defaults. */
export function wideBounds(settings: SentSettings): boolean {
  const { alpha, minEntropy, maxEntropy } = entropySettings(settings);
  const usual = entropySettings({ ...DEFAULT_SETTINGS, protocol: settings.protocol });
  return alpha > usual.alpha || minEntropy < usual.minEntropy || maxEntropy > usual.maxEntropy;
}

/** One user's record of a run, over all its connections. Each check throws a `Refusal`. */
export class Consent {
  readonly #conditions: Conditions;
  readonly #users: number;
  /** The first welcome and the first offer, field by field. */
  readonly #first = new Map<"welcome" | "offer", Record<string, unknown>>();
  /** The digests of the global models from which a round was attempted. */
  readonly #topics = new Set<string>();
  #lastRound = 0;
  rounds: number | undefined;
  maxAttempts = 0;
  attempts = 0;

  constructor(conditions: Conditions, users: number) {
    this.#conditions = conditions;
    this.#users = users;
  }

  /** A restarted server may be upgraded, and have more rounds or fewer. That buys it no attempts. */
  toWelcome({ rounds, edition: _, rowLength: __, ...rest }: Welcome): void {
    this.#pin("welcome", rest);
    this.rounds = rounds;
    this.maxAttempts ||= this.#conditions.maxAttempts ??
      attemptsFor(rounds ?? MAX_ROUNDS, this.#users);
  }

  /** To the terms of Setup. Only their nonce may differ after a restart. */
  toOffer(
    { settings, nonce: _, ...sizes }: { settings: SentSettings } & Record<string, unknown>,
  ): void {
    for (const choice of CHOICES) {
      const wanted = this.#conditions[choice] ?? settings[choice];
      if (settings[choice] === wanted) continue;
      throw new Refusal(
        "terms",
        `the ${choice} is ${settings[choice]}, and this user takes only ${wanted}`,
      );
    }
    if (this.#conditions.roundsAnnounced && this.rounds === undefined) {
      throw new Refusal(
        "terms",
        "the server does not say how many rounds it runs, and this user insists on that",
      );
    }
    if (this.#conditions.usualBounds && wideBounds(settings)) {
      throw new Refusal(
        "terms",
        "alpha or the bounds on the entropy are wider than usual, and this user insists on the usual",
      );
    }
    this.#pin("offer", { ...sizes, ...settings });
  }

  /** To going on from the coin toss, which shows nothing. Gives whether this is a repeat. */
  toAttempt({ round, topic }: Invitation): boolean {
    if (this.attempts >= this.maxAttempts) {
      throw new Refusal(
        "attempts",
        `this user's limit of ${this.maxAttempts} attempts at rounds is used up`,
      );
    }
    // The number is the server's word. The same model under a new number is a repeat too.
    const model = digest("topic", topic).toHex();
    const repeat = round <= this.#lastRound || this.#topics.has(model);
    this.attempts++;
    this.#topics.add(model);
    this.#lastRound = Math.max(round, this.#lastRound);
    return repeat;
  }

  #pin(what: "welcome" | "offer", now: Record<string, unknown>): void {
    const first = this.#first.getOrInsert(what, now);
    const changed = Object.keys({ ...first, ...now })
      .find((field) => !isDeepStrictEqual(first[field], now[field]));
    if (changed) throw new Refusal("terms", `${changed} has changed since this user first joined`);
  }
}
