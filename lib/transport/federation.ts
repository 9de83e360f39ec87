import { DIGEST_BYTES } from "../crypto/hash.ts";
import { Abort, InputError } from "../errors.ts";
import { type Dataset, type Model, zeroModel } from "../learning/dataset.ts";
import { type Random, randomFrom } from "../math/random.ts";
import { fitToKey } from "../protocol/bounds.ts";
import { checkDataset, checkModel, checkNames } from "../protocol/inputs.ts";
import { culpritsOf, resultOf, type RoundResult } from "../protocol/report.ts";
import { closeRound, openRound, runRound } from "../protocol/round.ts";
import { resolveSettings, type Settings } from "../protocol/settings.ts";
import { setup } from "../protocol/setup.ts";
import type { Server } from "../protocol/state.ts";
import { digestOfRoster, type RosterEntry } from "../protocol/terms.ts";
import { MIN_USERS } from "../secagg/rules.ts";
import { RollCall, STEPS } from "../wire/roll_call.ts";
import { Conductor, type DropoutPoint, type Progress } from "./conductor.ts";
import type { Host } from "./host.ts";
import type { Link } from "./link.ts";
import { type Costs, Meter } from "./meter.ts";
import { createHost, defaultWorkers } from "./pool.ts";

/** What differs from round to round. */
export interface RoundOptions {
  /** The names of the users who take part. By default, all who are not banned. */
  readonly select?: readonly string[];
  /** Users who go silent in this round, by name. */
  readonly dropouts?: Readonly<Record<string, DropoutPoint>>;
  /**
   * A round that aborts while unmasking may be repeated over the same users only. This lifts that
   * rule, at the price that the two sums together may show the models of those now missing.
   */
  readonly acceptExposure?: boolean;
}

/** What a round gave, and what it cost. */
export interface RoundReport extends RoundResult {
  /** Time and bytes, by step. */
  readonly costs: Costs;
}

export interface FederationOptions {
  readonly benchmark: Dataset;
  readonly roster: readonly RosterEntry[];
  readonly settings?: Partial<Settings>;
  /** How to reach each user. Not needed with a host that holds them. */
  readonly link?: (name: string) => Link;
  readonly workers?: number;
  /** For experiments only. */
  readonly seed?: string | number;
  readonly onProgress?: (progress: Progress) => void;
  /** Awaited before any share is asked for, so that `exposed` can be saved first. */
  readonly onExposure?: () => Promise<void>;
  /** These four resume an earlier run. */
  readonly model?: Model;
  readonly completedRounds?: number;
  readonly banned?: readonly string[];
  readonly exposed?: readonly string[];
}

/** The server, over any number of rounds. */
export class Federation {
  /** What Setup has cost so far. */
  setupCosts: Costs = {};
  readonly #names: readonly string[];
  readonly #conductor: Conductor;
  readonly #random: Random;
  readonly #banned: Set<number>;
  readonly #setupMeter = new Meter();
  /** Why each user who failed Setup did so. */
  readonly #unregistered: RollCall["exits"] = new Map();
  readonly #onExposure: FederationOptions["onExposure"];
  #exposed: RollCall["exposed"];
  #server: Server;

  constructor(options: FederationOptions, host?: Host) {
    const { benchmark, roster, link, seed, workers = defaultWorkers() } = options;
    const features = checkDataset(benchmark, "the benchmark");
    const model = [...options.model ?? zeroModel(benchmark)];
    checkModel(model, features);
    this.#names = roster.map(({ name }) => name);
    checkNames(this.#names);
    const settings = fitToKey(resolveSettings(options.settings), roster.length);
    this.#banned = new Set(this.#indicesOf(options.banned ?? []));
    this.#exposed = options.exposed && this.#indicesOf(options.exposed);
    this.#onExposure = options.onExposure;
    this.#random = randomFrom(seed).fork("server");
    this.#server = {
      terms: {
        settings,
        features,
        benchmarkSamples: benchmark.rows.length,
        roster: digestOfRoster(roster),
        nonce: this.#random.bytes(DIGEST_BYTES),
      },
      signingKeys: roster.map(({ signingKey }) => signingKey),
      benchmark,
      registrations: new Map(),
      model,
      round: (options.completedRounds ?? 0) + 1,
    };
    host ??= createHost(workers, roster.length, (user) => link!(this.#names[user]));
    this.#conductor = new Conductor(host, seed, options.onProgress);
  }

  get model(): Model {
    return this.#server.model;
  }

  /** Under `hardened`, those caught cheating. They take no further part. */
  get banned(): string[] {
    return this.#names.filter((_, user) => this.#banned.has(user));
  }

  /** The users over whom an unfinished round began to unmask the coming round's models. */
  get exposed(): string[] | undefined {
    return this.#exposed?.map((user) => this.#names[user]);
  }

  /** Runs Setup with these users, again if they ran it before. Gives the reason for each failure. */
  async setup(names: readonly string[] = this.#names): Promise<Map<string, string>> {
    const users = this.#indicesOf(names).filter((user) => !this.#banned.has(user));
    const roll = new RollCall();
    const fresh = await this.#conductor.run(
      setup(roll, this.#server.terms, users),
      this.#setupMeter,
    );
    const kept = [...this.#server.registrations].filter(([user]) => !users.includes(user));
    this.#server = { ...this.#server, registrations: new Map([...kept, ...fresh]) };
    for (const user of users) this.#unregistered.delete(user);
    for (const [user, exit] of roll.exits) this.#unregistered.set(user, exit);
    this.#banCheats(roll);
    this.setupCosts = this.#setupMeter.costs;
    return new Map(roll.exits.entries().map(([user, { reason }]) => [this.#names[user], reason]));
  }

  /** Runs one round and moves the model on. Rejects with `Abort`, and keeps the model, if it cannot. */
  async round(options: RoundOptions = {}): Promise<RoundReport> {
    const dropouts = this.#dropoutsOf(options);
    if (options.acceptExposure) this.#exposed = undefined;
    const [roll, selected] = this.#openRoll(options.select);
    const meter = new Meter();
    const noteExposure = async (): Promise<void> => {
      if (`${roll.exposed}` === `${this.#exposed}`) return;
      this.#exposed = roll.exposed;
      await this.#onExposure?.();
    };
    try {
      if (selected.length < MIN_USERS) {
        throw new Abort(
          `only ${selected.length} users can take part, and a round needs ${MIN_USERS}`,
        );
      }
      const directing = runRound(roll, this.#server, selected, this.#random);
      const result = resultOf(
        await this.#conductor.run(directing, meter, dropouts, noteExposure),
        roll,
        this.#names,
      );
      this.#server = { ...this.#server, model: result.model, round: result.round + 1 };
      this.#exposed = undefined;
      return { ...result, costs: meter.costs };
    } catch (error) {
      this.#exposed = roll.exposed;
      if (!(error instanceof Abort)) throw error;
      const culprits = culpritsOf(roll, this.#names).map(({ name }) => name);
      throw new Abort(
        `round ${this.#server.round} aborted: ${error.message}${this.#firstExits(roll)}`,
        culprits,
      );
    } finally {
      this.#banCheats(roll);
      // A cheat of Setup is a culprit of one round's report, not of all.
      for (const [user, exit] of this.#unregistered) {
        if (exit.kind === "cheated") this.#unregistered.set(user, { ...exit, kind: "left out" });
      }
    }
  }

  /**
   * For experiments on simulated users: runs Init and CompE once, then the rest of the round once
   * for each pattern of dropouts. Every report includes the shared cost. The model does not move.
   */
  async *branches(patterns: readonly RoundOptions["dropouts"][]): AsyncGenerator<RoundReport> {
    const [trunk, selected] = this.#openRoll();
    const trunkMeter = new Meter();
    const evaluated = await this.#conductor.run(
      openRound(trunk, this.#server, selected, this.#random),
      trunkMeter,
    );
    await this.#conductor.host.mark();
    for (const dropouts of patterns) {
      await this.#conductor.host.rewind();
      const [roll, meter] = [new RollCall(trunk), new Meter(trunkMeter)];
      const closed = await this.#conductor.run(
        closeRound(roll, evaluated),
        meter,
        this.#dropoutsOf({ dropouts }),
      );
      yield { ...resultOf(closed, roll, this.#names), costs: meter.costs };
    }
  }

  close(): void {
    this.#conductor.host.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /** The record that a round starts from, and the selected users who can take part. */
  #openRoll(select: readonly string[] = this.#names): [RollCall, number[]] {
    const roll = new RollCall({ exits: this.#unregistered, exposed: this.#exposed });
    const leaveOut = (user: number, reason: string): void =>
      roll.remove(user, { kind: "left out", reason });
    for (const user of this.#banned) leaveOut(user, "it cheated earlier");
    const wanted = this.#indicesOf(select);
    for (const user of wanted) {
      if (!this.#server.registrations.has(user)) leaveOut(user, "it has not run Setup");
      if (this.#exposed?.includes(user) === false) {
        leaveOut(user, "it was not in the unfinished sum that this round repeats");
      }
    }
    for (const user of this.#exposed ?? []) {
      if (!wanted.includes(user)) {
        leaveOut(user, "it is missing from the sum that this round repeats");
      }
    }
    return [roll, roll.remaining(wanted)];
  }

  #banCheats(roll: RollCall): void {
    if (this.#server.terms.settings.protocol !== "hardened") return;
    for (const [user, { kind }] of roll.exits) if (kind === "cheated") this.#banned.add(user);
  }

  /** The usual cause of an abort is the same for everyone, so a few users tell the story. */
  #firstExits({ exits }: RollCall): string {
    const told = [...exits].slice(0, 3).map(([user, { kind, reason }]) =>
      `${this.#names[user]} ${kind}: ${reason}`
    );
    const more = exits.size > told.length ? [`${exits.size - told.length} more`] : [];
    return told.length === 0 ? "" : ` (${[...told, ...more].join("; ")})`;
  }

  #dropoutsOf({ dropouts = {} }: RoundOptions): Map<number, DropoutPoint> {
    return new Map(
      Object.entries(dropouts).map(([name, point]) => {
        const { step, after } = typeof point === "string" ? { step: point, after: 0 } : point;
        if (!STEPS.includes(step) || !(after >= 0)) {
          throw new InputError(
            `a dropout needs one of the steps ${STEPS.join(", ")}, and a count of replies from 0`,
          );
        }
        return [this.#indicesOf([name])[0], point];
      }),
    );
  }

  /** In rising order, each once. */
  #indicesOf(names: readonly string[]): number[] {
    return [...new Set(names)].map((name) => {
      const user = this.#names.indexOf(name);
      if (user < 0) throw new InputError(`there is no user named ${JSON.stringify(name)}`);
      return user;
    }).sort((a, b) => a - b);
  }
}
