import type { CarrierName } from "../carrier/carrier.ts";
import { clearShelves } from "../carrier/lattice/shelf.ts";
import { DIGEST_BYTES } from "../crypto/hash.ts";
import { Abort, InputError } from "../errors.ts";
import { learnerOf } from "../learning/built_in.ts";
import { checkDataset } from "../learning/checks.ts";
import type { Model } from "../learning/dataset.ts";
import type { Regimen } from "../learning/regimen.ts";
import { type LocalData, type Pace, Site } from "../learning/training.ts";
import { type Random, randomFrom } from "../math/random.ts";
import { medianPace } from "../privacy/yardstick.ts";
import type { Trained } from "../protocol/check.ts";
import { Exposure } from "../protocol/exposure.ts";
import { checkModel, checkNames } from "../protocol/inputs.ts";
import { carrierOf } from "../protocol/measures.ts";
import { explainAbort, resultOf, type RoundResult } from "../protocol/report.ts";
import { fitToKey } from "../protocol/bounds.ts";
import { MOST_PARAMETERS_BY_PAILLIER, resolveSettings, withCarrier } from "../protocol/resolve.ts";
import { nextRound, runRound } from "../protocol/round.ts";
import type { Settings } from "../protocol/settings.ts";
import { setup } from "../protocol/setup.ts";
import { Admission } from "../protocol/admission.ts";
import type { Server } from "../protocol/state.ts";
import { digestOfRoster, type RosterEntry, type Terms } from "../protocol/terms.ts";
import { variantOf } from "../protocol/variants.ts";
import { MIN_USERS } from "../secagg/rules.ts";
import { type Directing, type Exit, RollCall } from "../wire/roll_call.ts";
import {
  Conductor,
  type DropoutPoint,
  type Progress,
  readDropout,
  type Staging,
} from "./conductor.ts";
import type { Link } from "./converse.ts";
import type { Host } from "./host.ts";
import type { Memory } from "./memory.ts";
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
   * rule, at the price that the two sums together may show the models of those in only one of them.
   * Leave newcomers out of `select` if the round can do without them.
   */
  readonly acceptExposure?: boolean;
}

interface RemoteRoundOptions extends RoundOptions {
  readonly unsignedBrief?: boolean;
  /** Awaited before each stretch that the server works through alone, on this thread. */
  readonly beforeWork?: Staging["beforeWork"];
}

/** What a round gave, and what it cost. */
export interface RoundReport extends RoundResult {
  /** Time and bytes, by step. */
  readonly costs: Costs;
}

export interface FederationOptions extends Memory {
  readonly benchmark: LocalData;
  readonly roster: readonly RosterEntry[];
  readonly settings?: Partial<Settings>;
  /** How to reach each user. Not needed with a host that holds them. */
  readonly link?: (name: string) => Link;
  /** Whether that link is known to be dead. */
  readonly isCutOff?: (name: string) => boolean;
  /** The digest of what users were told before Setup, which they then sign in every round. */
  readonly brief?: Uint8Array;
  /** A folder of the run's own for large uploads, which it empties after each round. By default they stay in memory. */
  readonly uploadFolder?: string;
  /** Remote users must have been told it, in the brief. */
  readonly regimen?: Regimen;
  readonly workers?: number;
  /** For experiments only. */
  readonly seed?: string | number;
  readonly onProgress?: (progress: Progress) => void;
  /** Awaited when `saved` changes within a round: before shares are asked for, and after a ban or a departure. */
  readonly onSavedChange?: () => Promise<void>;
  /** With the memory, these two resume an earlier run. */
  readonly model?: Model;
  readonly completedRounds?: number;
  /** The model from which that run began, if it was not the learner's first. */
  readonly firstModel?: Model;
}

/** What stands for the number of features where only the parties' own programs read the data. */
const UNSEEN_FEATURES = 1;

/** The server, over any number of rounds. */
export class Federation {
  readonly #names: readonly string[];
  readonly #admission: Admission;
  readonly #conductor: Conductor;
  readonly #random: Random;
  readonly #setupMeter = new Meter();
  readonly #onSavedChange: FederationOptions["onSavedChange"];
  readonly #isCutOff: (name: string) => boolean;
  /** Setup may run before the caller holds this object, so its bans are announced by the next round. */
  #setupUnsaved = false;
  #server: Server;
  readonly #isCarrierOpen: boolean;
  /** null if it is as announced; undefined before the coming round's first attempt. */
  #pace: Pace | null | undefined;

  constructor(options: FederationOptions, host?: Host) {
    const { roster, link, seed, workers = defaultWorkers() } = options;
    const names = this.#names = roster.map(({ name }) => name);
    checkNames(names);
    const resolved = resolveSettings({
      ...options.settings,
      carrier: options.settings?.carrier ?? options.carrier,
    });
    this.#isCarrierOpen = resolved.carrier === undefined;
    const [learner, site] = [learnerOf(resolved), new Site(options.benchmark)];
    const features = site.data
      ? checkDataset(site.data, learner, "the benchmark")
      : UNSEEN_FEATURES;
    const initial = learner.initial(features);
    const model = [...options.model ?? initial];
    checkModel(model, initial.length);
    const settings = fitToKey(withCarrier(resolved, model.length, names.length), names.length);
    if (options.benchmarkModel) {
      site.remember(model, { model: options.benchmarkModel, samples: site.samples });
    }

    const { banned = [], exposed, exposedWeights = [], departures, standings } = options;
    const exposure = new Exposure(
      exposed && this.#indicesOf(exposed.filter((name) => !banned.includes(name))),
      this.#byIndex(exposedWeights.map(([name, weight]) => [name, BigInt(weight)])),
    );
    this.#admission = new Admission(
      exposure,
      variantOf(settings).bansCheats,
      this.#indicesOf(banned),
      this.#byIndex(departures),
    );
    this.#pace = options.pace;
    this.#onSavedChange = options.onSavedChange;
    this.#isCutOff = options.isCutOff ?? (() => false);
    this.#random = randomFrom(seed).fork("server");
    this.#server = {
      terms: {
        settings,
        features,
        ...settings.learner && { parameters: model.length },
        benchmarkSamples: site.samples,
        roster: digestOfRoster(roster),
        nonce: this.#random.bytes(DIGEST_BYTES),
      },
      signingKeys: roster.map(({ signingKey }) => signingKey),
      site,
      registrations: new Map(),
      model,
      origin: options.completedRounds ? options.firstModel ?? initial : model,
      standings: this.#byIndex(standings),
      exposure,
      brief: options.brief,
      uploadFolder: options.uploadFolder,
      regimen: options.regimen,
      round: (options.completedRounds ?? 0) + 1,
    };
    host ??= createHost(workers, roster.length, (user) => link!(names[user]));
    this.#conductor = new Conductor(host, seed, options.onProgress);
  }

  get model(): Model {
    return this.#server.model;
  }

  /** The number of the coming round. */
  get comingRound(): number {
    return this.#server.round;
  }

  get terms(): Terms {
    return this.#server.terms;
  }

  get carrier(): CarrierName {
    return this.terms.settings.carrier ?? "paillier";
  }

  /** What Setup has cost so far. */
  get setupCosts(): Costs {
    return this.#setupMeter.costs;
  }

  /** Under `hardened`, those caught cheating. They take no further part. */
  get banned(): string[] {
    return this.#names.filter((_, user) => this.#admission.banned.has(user));
  }

  /** Whether any user has said at Setup that it adds noise. */
  get hasBudgets(): boolean {
    return this.#server.registrations.values().some(({ pace }) => pace !== undefined);
  }

  /** Those who sit out the coming round, for leaving proofs unfinished. */
  get paused(): string[] {
    return this.#admission.paused().map((user) => this.#names[user]);
  }

  /** The rounds that each paused user still has to sit out, be it needed for a repeat or not. */
  get pauses(): Map<string, number> {
    const all = this.#byName(this.#admission.departures);
    return new Map(all.flatMap(([name, { pause }]) => pause > 0 ? [[name, pause]] : []));
  }

  /** Whether this server has begun to unmask any sum. */
  get hasUnmasked(): boolean {
    return this.#server.exposure.hasBegun;
  }

  /** The users over whom an unfinished round began to unmask the coming round's models. */
  get exposed(): string[] | undefined {
    return this.#server.exposure.users?.map((user) => this.#names[user]);
  }

  /** With the model and the number of rounds, all that a restarted server needs. */
  get saved(): Memory {
    const [{ site, model, exposure, standings }, { carrier }] = [this.#server, this];
    // A learner gives the same from the same start, so its result need not be kept.
    const benchmarkModel = site.data ? undefined : site.trainedFrom(model)?.model;
    return {
      banned: this.banned,
      exposed: this.exposed,
      exposedWeights: this.#byName(exposure.weights).map((
        [name, weight],
      ) => [name, Number(weight)]),
      standings: this.#byName(standings),
      departures: this.#byName(this.#admission.departures),
      ...benchmarkModel && { benchmarkModel },
      ...(carrier === "lattice" || model.length > MOST_PARAMETERS_BY_PAILLIER) && { carrier },
      ...this.#pace !== undefined && { pace: this.#pace },
    };
  }

  /** What the server's and the simulated users' training returned from `start`, if they last began there. */
  async trained(start: Model): Promise<Trained> {
    const users = new Map(this.#byName(await this.#conductor.host.trainedFrom(start)));
    return { server: this.#server.site.trainedFrom(start), users };
  }

  /** Lets a paused user take part again. Its count stays. */
  endPause(name: string): void {
    this.#admission.endPause(this.#indexOf(name));
  }

  /** Runs Setup with these users, again if they ran it before. Gives why each who failed did so. */
  async setup(names: readonly string[] = this.#names): Promise<Map<string, Exit>> {
    const users = this.#indicesOf(names).filter((user) => !this.#admission.banned.has(user));
    const roll = new RollCall();
    this.clearUploads();
    const fresh = await this.direct(({ terms }) => setup(roll, terms, users), this.#setupMeter);
    const kept = [...this.#server.registrations].filter(([user]) => !users.includes(user));
    this.#server = { ...this.#server, registrations: new Map([...kept, ...fresh]) };
    if (this.#admission.afterSetup(users, roll)) this.#setupUnsaved = true;
    return new Map(this.#byName(roll.exits));
  }

  /** Runs one round and moves the model on. Rejects with `Abort`, and keeps the model, if it cannot. */
  async round(
    options: RemoteRoundOptions = {},
  ): Promise<RoundReport> {
    const [admission, { terms, registrations, exposure, round, brief }] = [
      this.#admission,
      this.#server,
    ];
    const dropouts = this.#byIndex(
      Object.entries(options.dropouts ?? {}).map(([name, point]) => [name, readDropout(point)]),
    );
    const wanted = new Set(this.#indicesOf(options.select ?? this.#names));
    const [roll, selected] = admission.openRoll(registrations, wanted, options.acceptExposure);
    if (this.#pace === undefined && selected.length >= MIN_USERS) {
      this.#pace = medianPace(
        terms.settings,
        selected.map((user) => registrations.get(user)!.pace),
      ) ?? null;
    }
    const thisRound = {
      pace: this.#pace ?? undefined,
      brief: options.unsignedBrief ? undefined : brief,
    };
    const meter = new Meter();
    const exposed = (): string => `${exposure.hasBegun} ${exposure.users}`;
    let savedExposure = exposed();
    const cutOff = (): Set<number> => new Set(this.#indicesOf(this.#names.filter(this.#isCutOff)));
    const beforeBatch = async (): Promise<void> => {
      const changes = [
        admission.note(roll, cutOff()),
        savedExposure !== exposed(),
        this.#setupUnsaved,
      ];
      [savedExposure, this.#setupUnsaved] = [exposed(), false];
      if (changes.includes(true)) await this.#onSavedChange?.();
    };
    try {
      const closed = await this.direct(
        (server, random) => runRound(roll, { ...server, ...thisRound }, selected, random),
        meter,
        { dropouts, beforeBatch, beforeWork: options.beforeWork },
      );
      exposure.end();
      this.#pace = undefined;
      this.#server = nextRound(this.#server, closed);
      return { ...resultOf(closed, roll, this.#names), costs: meter.costs };
    } catch (error) {
      throw error instanceof Abort ? explainAbort(error, round, roll, this.#names) : error;
    } finally {
      admission.afterRound(roll, this.#server.round > round, cutOff());
      this.clearUploads();
    }
  }

  /** Removes what a round has left in the folder of uploads, be it a round before a crash. */
  clearUploads(): void {
    try {
      clearShelves(this.#server.uploadFolder);
    } catch {
      // It must neither undo a round nor hide why one failed. A fault that matters stops the next upload.
    }
  }

  /** Goes by Paillier in place of the lattice, if nobody named that, Setup is still to come, and it can. */
  fallBack(): boolean {
    const { terms, model, registrations } = this.#server;
    const settings: Settings = { ...terms.settings, carrier: "paillier" };
    const isOpen = this.#isCarrierOpen && registrations.size === 0;
    if (!isOpen || model.length > carrierOf(settings).maxParameters) return false;
    this.#server = { ...this.#server, terms: { ...terms, settings } };
    return true;
  }

  /** Carries out any of the protocol's steps from the server's present state, and leaves that as it is. */
  direct<Result>(
    steps: (server: Server, random: Random) => Directing<Result>,
    meter: Meter,
    staging?: Staging,
  ): Promise<Result> {
    return this.#conductor.run(steps(this.#server, this.#random), meter, staging);
  }

  close(): void {
    this.#conductor.host.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #indexOf(name: string): number {
    const user = this.#names.indexOf(name);
    if (user < 0) throw new InputError(`there is no user named ${JSON.stringify(name)}`);
    return user;
  }

  /** In rising order, each once. */
  #indicesOf(names: readonly string[]): number[] {
    return [...new Set(names)].map((name) => this.#indexOf(name)).sort((a, b) => a - b);
  }

  #byIndex<Value>(entries: readonly (readonly [string, Value])[] = []): Map<number, Value> {
    return new Map(entries.map(([name, value]) => [this.#indexOf(name), value]));
  }

  #byName<Value>(entries: ReadonlyMap<number, Value>): [string, Value][] {
    return Array.from(entries, ([user, value]) => [this.#names[user], value]);
  }
}
