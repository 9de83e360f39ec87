import { setTimeout as sleep } from "node:timers/promises";
import type { CarrierName } from "../carrier/carrier.ts";
import { hasLattice, signsBrief } from "../compat/wire.ts";
import { Abort, abort } from "../errors.ts";
import type { Link } from "../federation/converse.ts";
import type { RoundResult } from "../protocol/report.ts";
import { Federation, type FederationOptions, type RoundOptions } from "../federation/federation.ts";
import { type NetworkCosts, NetworkMeter } from "./costs.ts";
import { Hub, type HubOptions } from "./hub.ts";

export interface RemoteServerOptions
  extends HubOptions, Omit<FederationOptions, "roster" | "link" | "seed"> {
  /** How long to wait for users who are not there. */
  readonly waitMs: number;
  /** No round starts with fewer. */
  readonly minUsers: number;
  /** Awaited before the first Setup, once the carrier can no longer change. */
  onCarrier?(carrier: CarrierName): void | Promise<void>;
}

export interface RemoteRound extends RoundResult {
  /** The first round's costs include Setup. */
  readonly costs: NetworkCosts;
}

/** How often in a row a round is tried, if lost connections cut it off. */
export const MOST_ATTEMPTS = 10;

/** How long a finished run waits for a user who has just lost its connection. */
const LINGER_MS = 30_000;

/** After a stall, every user's hang-up is waiting to be read. The first must not pass for the only one. */
const SETTLING_MS = 100;

const IGNORED_REGIMEN =
  ". They also train by plain steps, with no penalty or class weights, which slows convergence";
const NOT_CONNECTED = { status: "not connected", absence: { kind: "not connected" } } as const;
const LACKS_LATTICE = {
  status: "left out: its release lacks the lattice carrier",
  absence: { kind: "left out", code: "edition" },
} as const;

/** The protocol's server, with its users behind sockets. */
export class RemoteServer {
  readonly federation: Federation;
  readonly #options: RemoteServerOptions;
  readonly #setupFailures = new Map<string, string>();
  #hub!: Hub;
  #meter = new NetworkMeter();
  #first = true;
  /** Before the first attempt, `gather` has done the waiting. */
  #hasWaited = true;
  /** Whether a connection was lost in the last attempt. */
  #wasCutOff = false;
  /** Those who have taken part, and did not refuse the last time. */
  readonly #expected = new Set<string>();
  /** The last warning about users who cannot sign the brief. */
  #warned = "";
  #isCarrierSettled = false;
  /** The users who were last found to lack the run's carrier. */
  #unable: string[] = [];

  private constructor(options: RemoteServerOptions) {
    this.#options = options;
    this.federation = new Federation({
      ...options,
      seed: undefined,
      roster: options.roster.users,
      link: (name) => this.#link(name),
      isCutOff: (name) => this.#hub.isCutOff(name),
      onProgress: (progress) => {
        this.#meter.charge(progress.step);
        options.onProgress?.(progress);
      },
    });
  }

  /** Checks the settings, and only then listens. */
  static async open(options: RemoteServerOptions): Promise<RemoteServer> {
    const server = new RemoteServer(options);
    try {
      server.#hub = await Hub.open(options);
      server.federation.clearUploads();
      return server;
    } catch (error) {
      server.federation.close();
      throw error;
    }
  }

  get url(): string {
    return this.#hub.url;
  }

  /** Waits, for a bounded time, until everyone on the roster who may take part is there. */
  gather({ acceptExposure }: Pick<RoundOptions, "acceptExposure"> = {}): Promise<void> {
    const { minUsers } = this.#options;
    const { length } = this.#eligible(this.#options.roster.users.map(({ name }) => name));
    return this.#waitFor(
      length > minUsers
        ? `${length} users, and then going on with any ${minUsers} or more`
        : `${minUsers} users`,
      () => this.#eligible().length >= length && this.#hasEnough(acceptExposure, this.#unbanned()),
    );
  }

  /**
   * As {@link round}, but an attempt that lost connections cut off is made again when the users are
   * back. `acceptExposure` holds only until this server's first sum: later ones are repeated exactly.
   */
  async persist(options: Omit<RoundOptions, "select"> = {}): Promise<RemoteRound> {
    const { log, onSavedChange } = this.#options;
    let cause = "";
    for (let attempt = 1;; attempt++) {
      const acceptExposure = options.acceptExposure && !this.federation.hasUnmasked;
      try {
        return await this.round({ ...options, acceptExposure });
      } catch (error) {
        if (!(error instanceof Abort)) throw error;
        const mayPass = this.#wasCutOff && ["too-few-users", "exposure"].includes(error.code);
        if (!mayPass) throw new Abort(cause + error.message, error.culprits, error.code);
        if (attempt === MOST_ATTEMPTS) {
          const message = `${error.message}, in the last of ${attempt} attempts`;
          throw new Abort(message, error.culprits, error.code);
        }
        cause = `${error.message}. Then `;
        await onSavedChange?.();
        log(`${error.message}. It is tried again once enough users are back`);
      }
    }
  }

  /** Runs Setup with whoever is new, then a round with all who are there. Rejects with `Abort`. */
  async round(options: Omit<RoundOptions, "select"> = {}): Promise<RemoteRound> {
    const { minUsers, waitMs, log } = this.#options;
    const { acceptExposure } = options;
    await this.#muster(acceptExposure);
    const mustered = this.#hub.present;
    if (!this.#isCarrierSettled && this.#eligible().length >= minUsers) await this.#settleCarrier();
    this.#wasCutOff = this.#hub.present.length < mustered.length;
    const unable = this.#noteUnable();
    const { select, older } = this.#settleBrief(this.#able());
    if (select.length < minUsers) {
      abort(
        "too-few-users",
        `only ${select.length} of the ${minUsers} users that a round needs are connected, ` +
          `after waiting ${waitMs / 1000} s` +
          (unable.length > 0 ? `, besides ${unable.join(", ")}, who must upgrade` : ""),
      );
    }
    this.#meter = new NetworkMeter();
    const newcomers = this.#hub.enlist().filter((name) => !unable.includes(name));
    const failures = this.#setupFailures;
    for (const name of newcomers) failures.delete(name);
    for (const [name, { reason }] of await this.federation.setup(newcomers)) {
      log(`${name} did not finish Setup: ${reason}`);
      failures.set(name, reason);
    }
    const ready = select.filter((name) => !failures.has(name));
    if (ready.length < minUsers) {
      const [[name, reason]] = failures;
      abort(
        "too-few-users",
        `only ${ready.length} of the ${minUsers} users that a round needs finished Setup (${name}: ${reason})`,
      );
    }
    const needed = this.#needed(acceptExposure);
    const missing = needed.filter((name) => !ready.includes(name));
    if (missing.length > 0) {
      abort(
        "exposure",
        `a sum of these models was already being unmasked, and one without ${
          missing.join(", ")
        } would reveal those missing`,
      );
    }
    const round = this.federation.comingRound;
    for (const name of needed) this.#hub.post(name, { kind: "repeat", round });
    for (const [name, length] of this.federation.pauses) {
      if (!select.includes(name)) this.#hub.post(name, { kind: "pause", length, needed: false });
    }
    const unsignedBrief = ready.some((name) => older.includes(name));
    // To train or score a large model may take minutes. The last warning lasts beyond the round.
    const beforeWork = this.federation.carrier === "lattice"
      ? () => this.#hub.warnOfWork()
      : undefined;
    const report = await this.federation.round({ ...options, select, unsignedBrief, beforeWork });
    const costs = this.#meter.complete({
      ...this.#first && this.federation.setupCosts,
      ...report.costs,
    });
    this.#first = false;
    const users = report.users.map((user) =>
      user.absence?.kind === "not selected"
        ? { ...user, ...unable.includes(user.name) ? LACKS_LATTICE : NOT_CONNECTED }
        : user
    );
    for (const { name, absence } of users) {
      if (!absence || absence.kind === "dropped") this.#expected.add(name);
      else if (["refused", "cheated"].includes(absence.kind)) this.#expected.delete(name);
    }
    return { ...report, users, costs };
  }

  /** Gives a finished run's model to the users, also to those who are just connecting again. */
  handOut(rounds: number): Promise<string[]> {
    const ms = Math.min(LINGER_MS, this.#options.waitMs);
    return this.#hub.handOut({ rounds, model: this.federation.model }, [...this.#expected], ms);
  }

  /** With an outcome, users take its model and go; gives who did. Without, they await a restart. */
  async close(outcome?: { readonly rounds: number; readonly failure?: string }): Promise<string[]> {
    const served = await this.#hub.close(outcome && { ...outcome, model: this.federation.model });
    this.federation.close();
    // When a round fails, other users' pieces are still coming in.
    this.federation.clearUploads();
    return served;
  }

  /** Those on the roster who are not connected, and could take part if they were. */
  get absent(): string[] {
    const names = this.#options.roster.users.map(({ name }) => name);
    return this.#unbanned(names).filter((name) => !this.#hub.present.includes(name));
  }

  /**
   * Waits for the users that a round needs. Only finished rounds would end the pause of one of those,
   * so it is served in time instead: a second for each round. Tries then stay as few in a long wait as
   * in a long run.
   */
  async #muster(acceptExposure?: boolean): Promise<void> {
    const { minUsers, log } = this.#options;
    const there = (): string[] => this.#able(this.#unbanned());
    const enough = (): boolean => this.#hasEnough(acceptExposure, there());
    for (;;) {
      const needed = this.#needed(acceptExposure);
      const whom = needed.length > 0 ? needed.join(", ") : `${minUsers} users`;
      if (!this.#hasWaited) await this.#waitFor(whom, enough);
      this.#hasWaited = false;

      const { pauses } = this.federation;
      const unpaused = (): string[] => there().filter((name) => !pauses.has(name));
      const canSpare = (): boolean => this.#hasEnough(acceptExposure, unpaused());
      if (!enough() || canSpare()) return;
      const recalled = needed.some((name) => pauses.has(name))
        ? needed.filter((name) => pauses.has(name))
        : there().filter((name) => pauses.has(name))
          .sort((a, b) => pauses.get(a)! - pauses.get(b)!).slice(0, minUsers - unpaused().length);
      const length = Math.max(...recalled.map((name) => pauses.get(name)!));
      log(
        `the round needs ${recalled.join(", ")}, who left proofs unfinished, and so waits ` +
          `${length} s. To skip that, restart with --readmit ${recalled.join()}`,
      );
      for (const name of recalled) this.#hub.post(name, { kind: "pause", length, needed: true });
      let isSpared = false;
      await this.#hub.waitUntil(() => isSpared ||= canSpare(), 1000 * length);
      if (!isSpared) recalled.forEach((name) => this.federation.endPause(name));
    }
  }

  /** The users of a sum that the coming round must repeat. */
  #needed(acceptExposure?: boolean): string[] {
    return acceptExposure ? [] : this.federation.exposed ?? [];
  }

  #hasEnough(acceptExposure: boolean | undefined, names: readonly string[]): boolean {
    return names.length >= this.#options.minUsers &&
      this.#needed(acceptExposure).every((name) => names.includes(name));
  }

  /** A run that users of an earlier release have come to goes by Paillier, where it still can. */
  async #settleCarrier(): Promise<void> {
    const older = this.#lackingCarrier();
    if (older.length > 0 && this.federation.fallBack()) {
      this.#options.log(
        `notice: this run goes by the paillier carrier, which is exact but slower, for the sake of ${
          older.join(", ")
        }, whose release lacks the lattice. --carrier lattice would leave them out`,
      );
    }
    this.#isCarrierSettled = true;
    await this.#options.onCarrier?.(this.federation.carrier);
  }

  #lackingCarrier(names = this.#eligible()): string[] {
    if (this.federation.carrier !== "lattice") return [];
    return names.filter((name) => !hasLattice(this.#hub.statedBy(name).edition));
  }

  #able(names = this.#eligible()): string[] {
    // Until the carrier is settled, it may still give way to them.
    const unable = this.#isCarrierSettled ? this.#lackingCarrier(names) : [];
    return names.filter((name) => !unable.includes(name));
  }

  /** Gives those who lack the run's carrier, and warns of each once. */
  #noteUnable(): string[] {
    const unable = this.#isCarrierSettled ? this.#lackingCarrier() : [];
    const fresh = unable.filter((name) => !this.#unable.includes(name));
    if (fresh.length > 0) {
      this.#options.log(
        `warning: ${
          fresh.join(", ")
        } will be left out, as their release lacks the lattice carrier. ` +
          "Have them upgrade; or restart the server with --carrier paillier, which keeps the " +
          "finished rounds, and have the others join again",
      );
    }
    return this.#unable = unable;
  }

  /**
   * Users of an earlier release cannot sign the brief. Then nobody does; or, if some user insists on
   * it, they are left out. Otherwise one user who posed as old could drive out all who insist.
   */
  #settleBrief(present: string[]): { select: string[]; older: string[] } {
    const older = present.filter((name) => !signsBrief(this.#hub.statedBy(name).edition));
    const insisting = present.filter((name) => this.#hub.statedBy(name).insists);
    const warning =
      `warning: ${older.join(", ")} cannot sign the columns and scaling until upgraded, ` +
      (insisting.length > 0
        ? `and will be left out for the sake of ${insisting.join(", ")}, who joined with --strict`
        : `so no user does in a round with them. Users are warned of that${
          this.#options.regimen ? IGNORED_REGIMEN : ""
        }`);
    if (older.length > 0 && this.#options.brief && warning !== this.#warned) {
      this.#options.log(warning);
    }
    this.#warned = warning;
    const select = present.filter((name) => insisting.length === 0 || !older.includes(name));
    return { select, older };
  }

  #link(name: string): Link {
    return async (request) => {
      const answer = await this.#hub.ask(name, request).catch(async (error) => {
        if (!this.#wasCutOff) await sleep(SETTLING_MS);
        this.#wasCutOff = true;
        throw error;
      });
      this.#meter.record(request, answer);
      return answer.reply;
    };
  }

  #unbanned(names = this.#hub.present): string[] {
    const { banned } = this.federation;
    return names.filter((name) => !banned.includes(name));
  }

  #eligible(names = this.#hub.present): string[] {
    const { pauses } = this.federation;
    return this.#unbanned(names).filter((name) => !pauses.has(name));
  }

  #waitFor(whom: string, enough: () => boolean): Promise<void> {
    const { waitMs, log } = this.#options;
    if (!enough()) log(`waiting up to ${waitMs / 1000} s for ${whom}`);
    return this.#hub.waitUntil(enough, waitMs);
  }
}
