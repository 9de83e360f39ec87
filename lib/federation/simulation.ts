import { KEY_BYTES } from "../crypto/raw_keys.ts";
import { signingKeys } from "../crypto/signature.ts";
import { InputError } from "../errors.ts";
import { isOwn, learnerOf } from "../learning/built_in.ts";
import { checkDataset } from "../learning/checks.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import type { Regimen } from "../learning/regimen.ts";
import { randomFrom } from "../math/random.ts";
import { checkBudget } from "../privacy/accountant.ts";
import { rowLengthOf } from "../privacy/plan.ts";
import { type Announcement, demandGain } from "../privacy/site.ts";
import type { Parties, Trained, UserData } from "../protocol/check.ts";
import { checkNames, checkSizes } from "../protocol/inputs.ts";
import { resolveSettings } from "../protocol/resolve.ts";
import type { Settings } from "../protocol/settings.ts";
import { sizesOf } from "../protocol/terms.ts";
import type { Progress } from "./conductor.ts";
import { Federation, type RoundOptions, type RoundReport } from "./federation.ts";
import type { Host } from "./host.ts";
import type { Costs } from "./meter.ts";
import { createHost, defaultWorkers } from "./pool.ts";

const PLANNED_ROUNDS = 5;

/** The parties of a simulation, and how to run it. */
export interface SimulationOptions {
  /** The server's trusted samples. */
  readonly benchmark: Dataset;
  /** From 3 to 10,000 users. */
  readonly users: readonly UserData[];
  /** Whatever differs from the defaults. */
  readonly settings?: Partial<Settings>;
  /** The model to start from. By default the learner's first, which is zero but for a network. */
  readonly model?: Model;
  /** The rounds over which a user with a budget spreads it; 5 by default. It refuses any more. */
  readonly plannedRounds?: number;
  /** Makes every key and message repeatable, and so no secret. By default randomness is the system's. */
  readonly seed?: string | number;
  /** Threads to work on; 0 is the calling one. By default one a core, or 0 with your own code. */
  readonly workers?: number;
  /** Called whenever a user finishes an exchange. */
  readonly onProgress?: (progress: Progress) => void;
}

export type AnySimulationOptions = Omit<SimulationOptions, keyof Parties> & Parties & {
  readonly regimen?: Regimen;
};

/** A server and its users after Setup. They share nothing but encoded messages. */
export interface Simulation extends Disposable {
  /** The global model. */
  readonly model: Model;
  /** What Setup cost. */
  readonly setupCosts: Costs;
  /** Under `hardened`, the users caught cheating. They take no further part. */
  readonly banned: readonly string[];
  /** Runs one round and moves the model on. Rejects with `Abort`, and keeps the model, if it cannot. */
  round(options?: RoundOptions): Promise<RoundReport>;
  /** What each party's training returned from the model `start`, for `checkAgainstReference`. */
  trained(start: Model): Promise<Trained>;
  /** Stops the workers. `using` does this too. */
  close(): void;
}

/** Makes a server and its users, and runs Setup with real keys and ciphertexts. */
export function simulate(options: SimulationOptions): Promise<Simulation> {
  return simulateFederation(options);
}

/** A signing secret for each of `count` simulated users. */
export function simulatedSecrets(count: number, seed: string | number | undefined): Uint8Array[] {
  const random = randomFrom(seed).fork("signing keys");
  return Array.from({ length: count }, () => random.bytes(KEY_BYTES));
}

export function userSeed(seed: string | number | undefined, user: number): string | undefined {
  return seed === undefined ? undefined : `${seed}/user/${user}`;
}

/** What users with a budget are told. It refuses a run in which they could not keep to one. */
function announcementOf(
  { benchmark, plannedRounds: rounds = PLANNED_ROUNDS }: AnySimulationOptions,
  settings: Settings,
): Announcement {
  demandGain(settings);
  if (isOwn(settings.learner)) {
    throw new InputError(
      "a privacy budget needs a built-in learner, whose gradient can be taken row by row",
    );
  }
  if (!(Number.isInteger(rounds) && rounds >= 1)) {
    throw new InputError("plannedRounds must be a whole number of at least 1");
  }
  return { rounds, rowLength: typeof benchmark === "function" ? 1 : rowLengthOf(benchmark.rows) };
}

/** {@link simulate} with the whole server exposed, and its users on `host` if that is given. */
export async function simulateFederation(
  options: AnySimulationOptions,
  host?: Host,
): Promise<Federation> {
  const { users, seed, regimen } = options;
  const settings = resolveSettings(options.settings);
  const measure = typeof settings.measure === "string" ? undefined : settings.measure;
  const learner = isOwn(settings.learner) ? settings.learner : undefined;
  if ((measure || learner) && options.workers) {
    throw new InputError(
      `a ${
        measure ? "measure" : "learner"
      } of your own cannot be sent to workers: leave workers out`,
    );
  }

  checkNames(users.map(({ name }) => name));
  const secrets = simulatedSecrets(users.length, seed);
  const roster = users.map(({ name }, i) => ({ name, signingKey: signingKeys(secrets[i]).public }));
  host ??= createHost(measure || learner ? 0 : options.workers ?? defaultWorkers(), users.length);
  try {
    const federation = new Federation({ ...options, roster }, host);
    const { terms } = federation;
    for (const { name, data, privacy } of users) {
      if (privacy && typeof data === "function") {
        throw new InputError(`user ${JSON.stringify(name)} has a budget, so its data must be rows`);
      }
      // To refuse a user with a budget for having no rows would show that it has none.
      if (typeof data === "function" || (privacy && data.rows?.length === 0)) continue;
      const owner = `user ${JSON.stringify(name)}`;
      checkDataset(data, learnerOf(settings), owner, terms.features);
      checkSizes(settings, sizesOf(terms, data.rows.length), owner);
    }
    const announced = users.some(({ privacy }) => privacy)
      ? announcementOf(options, settings)
      : undefined;
    const minimums = { keyBits: 0, users: 0, threshold: 0 };
    await host.admit(users.map(({ name, data, privacy }, user) => ({
      user,
      seed: userSeed(seed, user),
      data,
      privacy: privacy && { ...announced!, budget: checkBudget(privacy) },
      options: { name, signingSecret: secrets[user], roster, minimums, measure, learner, regimen },
    })));
    await federation.setup();
    return federation;
  } catch (error) {
    host.close();
    throw error;
  }
}
