import { setTimeout as sleep } from "node:timers/promises";
import {
  type Acknowledgement,
  readsBulletins,
  takesWarningOfWork,
  WIRE_EDITION,
} from "../compat/wire.ts";
import { isLarge, MOST_PLAIN_PARAMETERS } from "../data/large_model.ts";
import { parametersIn } from "../data/schema.ts";
import { Dropout } from "../errors.ts";
import { equalBytes } from "../math/bytes.ts";
import { systemRandom } from "../math/random.ts";
import { type Connection, Rejection } from "./connection.ts";
import { startDeadline } from "./deadline.ts";
import { greetUser, RUN_BYTES } from "./handshake.ts";
import type { Identity } from "./keys.ts";
import { listen, type Listener } from "./listener.ts";
import type { Bulletin, Outcome, TimedReply, Welcome } from "./messages.ts";
import { type Roster, rosterDigest } from "./roster.ts";
import { Session } from "./session.ts";

const HEARTBEAT_MS = 1000;
const HANDSHAKE_MS = 10_000;
/** How long a connection has to show life, once its user has opened another. */
const PROBE_MS = 5000;
const MOST_HANDOUTS = 3;
/** Unauthenticated connections allowed beyond one for each user. */
const SPARE_CONNECTIONS = 64;
const TOO_OLD = ". If it found the server's notice malformed, it must upgrade: earlier releases " +
  `take up to ${MOST_PLAIN_PARAMETERS} parameters`;

export interface HubOptions {
  readonly identity: Identity;
  readonly roster: Roster;
  readonly host: string;
  readonly port: number;
  /** What users need to know to read their tables, and the number of rounds. */
  readonly schema: Omit<Welcome, "kind" | "rosterDigest" | "edition">;
  /** How long a user has for each reply, and for each frame of a long message. */
  readonly timeoutMs: number;
  /** Takes a line for each user who comes or goes, and for each connection refused. */
  log(line: string): void;
}

export function welcomeOf({ roster, schema }: Pick<HubOptions, "roster" | "schema">): Welcome {
  return { kind: "welcome", rosterDigest: rosterDigest(roster), edition: WIRE_EDITION, ...schema };
}

/** The server's connections: at most one for each user on the roster. */
export class Hub {
  readonly #options: HubOptions;
  readonly #run = systemRandom().bytes(RUN_BYTES);
  readonly #welcome: Welcome;
  readonly #sessions = new Map<string, Session>();
  /** The sessions that the protocol talks to. A user who reconnects mid-round is not yet here. */
  readonly #enlisted = new Map<string, Session>();
  readonly #dismissed = new WeakSet<Session>();
  #listener!: Listener;
  #heartbeat?: ReturnType<typeof setInterval>;
  #onArrival?: () => void;
  #isBusy = false;
  #closed = false;

  private constructor(options: HubOptions) {
    this.#options = options;
    this.#welcome = welcomeOf(options);
  }

  static async open(options: HubOptions): Promise<Hub> {
    const hub = new Hub(options);
    hub.#listener = await listen({
      host: options.host,
      port: options.port,
      maxPending: options.roster.users.length + SPARE_CONNECTIONS,
      handshakeMs: HANDSHAKE_MS,
      admit: (connection) => hub.#admit(connection),
      onRefused: (address, reason) =>
        options.log(`refused a connection from ${address}: ${reason}`),
    });
    hub.#heartbeat = setInterval(() => hub.#beat(), HEARTBEAT_MS);
    return hub;
  }

  get url(): string {
    return this.#listener.url;
  }

  /** The users who are connected and have accepted the welcome, by name. */
  get present(): string[] {
    return [...this.#sessions].filter(([, { ready }]) => ready).map(([name]) => name).sort();
  }

  /** Waits until `enough` holds, for at most `ms`. */
  waitUntil(enough: () => boolean, ms: number): Promise<void> {
    this.#isBusy = false;
    return new Promise((resolve) => {
      const cancel = startDeadline(ms, resolve);
      this.#onArrival = () => {
        if (!enough()) return;
        cancel();
        resolve();
      };
      this.#onArrival();
    });
  }

  /** Points {@link ask} at the present connections, and names the new ones, which need Setup. */
  enlist(): string[] {
    const fresh = this.present.filter((name) =>
      this.#enlisted.get(name) !== this.#sessions.get(name)
    );
    for (const name of fresh) this.#enlisted.set(name, this.#sessions.get(name)!);
    return fresh;
  }

  /** What a user who is present has said of itself. */
  statedBy(name: string): Acknowledgement {
    return this.#sessions.get(name)!.stated;
  }

  /** Carries a request to an enlisted user. Rejects with a `Dropout` if no reply comes. */
  ask(name: string, request: Uint8Array): Promise<TimedReply> {
    this.#isBusy = false;
    return this.#enlisted.get(name)?.ask(request) ?? Promise.reject(new Dropout("not connected"));
  }

  /** Until the next request or wait, this thread may compute for too long to send heartbeats. */
  async warnOfWork(): Promise<void> {
    this.#isBusy = true;
    this.#beat();
    // The sockets get a turn. To wait for them would let a user who does not read stop the server.
    await sleep(1);
  }

  /** Whether the connection that {@link ask} would use has ended. */
  isCutOff(name: string): boolean {
    return this.#enlisted.get(name)?.channel.connection.ended.aborted ?? true;
  }

  /** Tells a user who is present, if its release can read it. Nothing waits for the answer. */
  post(name: string, bulletin: Bulletin): void {
    const session = this.#sessions.get(name);
    if (session?.ready && readsBulletins(session.stated.edition)) session.tell(bulletin);
  }

  /** Tells every connected user the outcome, if there is one, and hangs up. Gives who heard it. */
  async dismiss(outcome?: Omit<Outcome, "kind">): Promise<string[]> {
    const heard = await Promise.all([...this.#sessions].map(async ([name, session]) => {
      this.#dismissed.add(session);
      const told = outcome && await session.tell({ kind: "outcome", ...outcome });
      session.channel.connection.close("the server stopped");
      return told ? [name] : [];
    }));
    return heard.flat();
  }

  /**
   * Dismisses each user who is or comes, until all of `names` have heard the outcome, or nobody has
   * come for `ms`. Gives who heard it.
   */
  async handOut(
    outcome: Omit<Outcome, "kind">,
    names: readonly string[],
    ms: number,
    onHeard?: (name: string) => void,
  ): Promise<string[]> {
    const heard = new Set<string>();
    // A user who keeps coming and never listens does not hold the server for ever.
    for (let tries = MOST_HANDOUTS * this.#options.roster.users.length; tries > 0; tries--) {
      for (const name of await this.dismiss(outcome)) {
        heard.add(name);
        onHeard?.(name);
      }
      const missing = names.filter((name) => !heard.has(name));
      if (missing.length === 0) break;
      this.#options.log(`waiting up to ${ms / 1000} s to hand the model to ${missing.join(", ")}`);
      await this.waitUntil(() => this.present.length > 0, ms);
      if (this.present.length === 0) break;
    }
    return [...heard];
  }

  /** Dismisses everyone, and stops. */
  async close(outcome?: Omit<Outcome, "kind">): Promise<string[]> {
    this.#closed = true;
    this.#listener.close();
    const heard = await this.dismiss(outcome);
    clearInterval(this.#heartbeat);
    return heard;
  }

  #beat(): void {
    for (const { channel, stated } of this.#sessions.values()) {
      channel.heartbeat(this.#isBusy && takesWarningOfWork(stated.edition));
    }
  }

  async #admit(connection: Connection): Promise<void> {
    const { identity, roster, timeoutMs, log } = this.#options;
    const { channel, userKey } = await greetUser(connection, identity.handshakeSecret, this.#run);
    const name = roster.users.find(({ handshakeKey }) => equalBytes(handshakeKey, userKey))?.name;
    if (name === undefined) throw new Rejection("the key is not on the server's roster");
    // A link that broke without a word, as when a user changes networks, still looks open here.
    for (let held; (held = this.#sessions.get(name));) {
      if (await held.channel.connection.answers(PROBE_MS, "it has connected anew")) {
        throw new Rejection("a user with this key is already connected");
      }
    }
    connection.ended.throwIfAborted();

    const session = new Session(channel, timeoutMs);
    this.#sessions.set(name, session);
    connection.ended.addEventListener("abort", () => {
      this.#sessions.delete(name);
      // It cannot read such a welcome, and so never gets to state its edition.
      const hint = !session.ready && isLarge({ length: parametersIn(this.#welcome) })
        ? TOO_OLD
        : "";
      if (!this.#dismissed.has(session)) {
        log(`${name} left: ${connection.ended.reason.message}${hint}`);
      }
    });
    session.tell(this.#welcome).then((accepted) => {
      if (!accepted || this.#closed) return;
      session.ready = true;
      log(`${name} joined (${this.present.length} of ${roster.users.length})`);
      this.#onArrival?.();
    });
  }
}
