import { signsBrief } from "../compat/wire.ts";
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
}

export interface RemoteRound extends RoundResult {
  /** The first round's costs include Setup. */
  readonly costs: NetworkCosts;
}

const IGNORED_REGIMEN =
  ". They also train by plain steps, with no penalty or class weights, which slows convergence";
const NOT_CONNECTED = { status: "not connected", absence: { kind: "not connected" } } as const;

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
      server.#hub = await Hub.open(options);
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
  gather(): Promise<void> {
    return this.#waitFor(this.#eligible(this.#options.roster.users.map(({ name }) => name)).length);
  }

  /** Runs Setup with whoever is new, then a round with all who are there. Rejects with `Abort`. */
  async round(options: Omit<RoundOptions, "select"> = {}): Promise<RemoteRound> {
    const { minUsers, waitMs, log } = this.#options;
    // Before the first round, `gather` has done the waiting.
    if (!this.#first) await this.#waitFor(minUsers);
    const { select, older } = this.#settleBrief(this.#eligible());
    if (select.length < minUsers) {
      abort(
        "too-few-users",
        `only ${select.length} of the ${minUsers} users that a round needs are connected, ` +
          `after waiting ${waitMs / 1000} s`,
      );
    }
    this.#meter = new NetworkMeter();
    const [newcomers, failures] = [this.#hub.enlist(), this.#setupFailures];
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
    const report = await this.federation.round({ ...options, select, unsignedBrief });
    const costs = this.#meter.complete({
      ...this.#first && this.federation.setupCosts,
      ...report.costs,
    });
    this.#first = false;
    const users = report.users.map((user) =>
      user.absence?.kind === "not selected" ? { ...user, ...NOT_CONNECTED } : user
    );
    return { ...report, users, costs };
  }

  /** With an outcome, users take its model and go; gives who did. Without, they await a restart. */
  async close(outcome?: { readonly rounds: number; readonly failure?: string }): Promise<string[]> {
    const served = await this.#hub.close(outcome && { ...outcome, model: this.federation.model });
    this.federation.close();
    return served;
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

  #waitFor(count: number): Promise<void> {
    const { waitMs, log } = this.#options;
    const enough = (): boolean => this.#eligible().length >= count;
    if (!enough()) log(`waiting up to ${waitMs / 1000} s for ${count} users`);
    return this.#hub.waitUntil(enough, waitMs);
  }
}
