import type { CarrierName } from "../carrier/carrier.ts";
import { hasLattice, signsBrief } from "../compat/wire.ts";
import { abort } from "../errors.ts";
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
      // Only once the port is ours: the same command, run twice, must not rob the first of its uploads.
      server.#hub = await Hub.open(options);
      server.federation.clearUploads();
      return server;
    } catch (error) {
      await server.#hub?.close();
      server.federation.close();
      throw error;
    }
  }

  get url(): string {
    return this.#hub.url;
  }

  /** Waits, for a bounded time, until everyone on the roster who may take part is there. */
  gather(): Promise<void> {
    return this.#waitFor(this.#eligible(this.#options.roster.users.map(({ name }) => name)).length);
  }

  /** Runs Setup with whoever is new, then a round with all who are there. Rejects with `Abort`. */
  async round(options: Omit<RoundOptions, "select"> = {}): Promise<RemoteRound> {
    const { minUsers, waitMs, log } = this.#options;
    // Before the first round, `gather` has done the waiting.
    if (!this.#first) await this.#waitFor(minUsers, () => this.#able());
    if (!this.#isCarrierSettled && this.#eligible().length >= minUsers) await this.#settleCarrier();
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
    return { ...report, users, costs };
  }

  /** With an outcome, users take its model and go; gives who did. Without, they await a restart. */
  async close(outcome?: { readonly rounds: number; readonly failure?: string }): Promise<string[]> {
    const served = await this.#hub.close(outcome && { ...outcome, model: this.federation.model });
    this.federation.close();
    try {
      // When a round fails, other users' pieces are still coming in.
      this.federation.clearUploads();
    } catch {
      // That round has reported the folder's fault.
    }
    return served;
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

  #lackingCarrier(): string[] {
    if (this.federation.carrier !== "lattice") return [];
    return this.#eligible().filter((name) => !hasLattice(this.#hub.statedBy(name).edition));
  }

  #able(): string[] {
    const unable = this.#lackingCarrier();
    return this.#eligible().filter((name) => !unable.includes(name));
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
      const answer = await this.#hub.ask(name, request);
      this.#meter.record(request, answer);
      return answer.reply;
    };
  }

  #eligible(names = this.#hub.present): string[] {
    const out = new Set([...this.federation.banned, ...this.federation.paused]);
    return names.filter((name) => !out.has(name));
  }

  #waitFor(count: number, counted = (): string[] => this.#eligible()): Promise<void> {
    const { waitMs, log } = this.#options;
    const enough = (): boolean => counted().length >= count;
    if (!enough()) log(`waiting up to ${waitMs / 1000} s for ${count} users`);
    return this.#hub.waitUntil(enough, waitMs);
  }
}
