import { InputError } from "../errors.ts";
import type { Model } from "../learning/dataset.ts";
import type { Course, LocalTraining, Training } from "../learning/training.ts";
import { Calls, type Port } from "./calls.ts";
import type { Conversation, Link } from "./converse.ts";
import { type Host, LocalHost, type Recipe, type Task } from "./host.ts";
import {
  flatModel,
  type FlatTraining,
  flatTraining,
  modelFromFlat,
  ship,
  type Shipped,
  trainingFromFlat,
  unship,
} from "./shipping.ts";
import { onThread, Thread } from "./thread.ts";
import type { Passage } from "./transfer.ts";

const WORKER_NAME = "secure-weighted-aggregation";
const MAX_WORKERS = 1024;

/** One worker for each core. */
export function defaultWorkers(): number {
  return navigator.hardwareConcurrency;
}

/** A host of `workers` threads for `users` users; with none, this thread. */
export function createHost(workers: number, users: number, linkTo?: (user: number) => Link): Host {
  if (!(Number.isInteger(workers) && workers >= 0 && workers <= MAX_WORKERS)) {
    throw new InputError(`the number of workers must be a whole number from 0 to ${MAX_WORKERS}`);
  }
  return workers === 0 ? new LocalHost(linkTo) : new WorkerPool(Math.min(workers, users), linkTo);
}

/** Each user stays with one worker, which also does the server's work on that user. */
class WorkerPool implements Host {
  readonly #threads: Thread[];
  readonly #remote: boolean;
  readonly #trainings = new Map<number, LocalTraining>();
  /** For the task that each user has in hand. */
  readonly #onPassage = new Map<number, ((passage: Passage) => void) | undefined>();

  constructor(size: number, linkTo?: (user: number) => Link) {
    this.#remote = linkTo !== undefined;
    const served = {
      send: (user: number, request: Uint8Array): Promise<Uint8Array> => linkTo!(user)(request),
      train: (user: number, start: Float64Array, course: Course): Promise<FlatTraining> =>
        this.#trainings.get(user)!(modelFromFlat(start), course).then(flatTraining),
      passed: (user: number, passage: Passage): void => this.#onPassage.get(user)?.(passage),
    };
    this.#threads = Array.from(
      { length: size },
      () => new Thread(import.meta.url, WORKER_NAME, served),
    );
  }

  laneOf(user: number): number {
    // Two lanes a worker keep it busy while this thread prepares the next task.
    return this.#remote ? user : user % (2 * this.#threads.length);
  }

  async admit(recipes: readonly Recipe[]): Promise<void> {
    for (const recipe of recipes) {
      if ("data" in recipe && typeof recipe.data === "function") {
        this.#trainings.set(recipe.user, recipe.data);
      }
    }
    await Promise.all(
      this.#threads.map((thread) =>
        thread.call(
          "admit",
          recipes.filter(({ user }) => this.#threadOf(user) === thread).map(ship),
        )
      ),
    );
  }

  run(task: Task, onPassage?: (passage: Passage) => void): Promise<Conversation> {
    this.#onPassage.set(task.user, onPassage);
    return this.#threadOf(task.user).call("run", task);
  }

  async trainedFrom(start: Model): Promise<Map<number, Training>> {
    const flat = flatModel(start);
    const parts = await Promise.all(
      this.#threads.map((thread) => thread.call<[number, FlatTraining][]>("trainedFrom", flat)),
    );
    return new Map(parts.flat().map(([user, training]) => [user, trainingFromFlat(training)]));
  }

  close(): void {
    for (const thread of this.#threads) thread.close();
  }

  #threadOf(user: number): Thread {
    return this.#threads[user % this.#threads.length];
  }
}

function serveAsWorker(port: Port): void {
  const host = new LocalHost((user) => (request) => calls.call("send", user, request));
  const trainingOf = (user: number): LocalTraining => (start, course) =>
    calls.call<FlatTraining>("train", user, flatModel(start), course).then(trainingFromFlat);
  const calls: Calls = new Calls(port, {
    admit: (recipes: Shipped[]) => host.admit(recipes.map((recipe) => unship(recipe, trainingOf))),
    run: (task: Task) =>
      host.run(task, (passage) => calls.call("passed", task.user, passage).catch(() => {})),
    trainedFrom: async (start: Float64Array) =>
      Array.from(
        await host.trainedFrom(modelFromFlat(start)),
        ([user, training]) => [user, flatTraining(training)],
      ),
  });
}

onThread(WORKER_NAME, serveAsWorker);
