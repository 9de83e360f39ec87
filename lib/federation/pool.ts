import { InputError } from "../errors.ts";
import type { Model } from "../learning/dataset.ts";
import type { Trainer } from "../learning/outside.ts";
import { Calls, type Port } from "./calls.ts";
import type { Conversation } from "./converse.ts";
import { type Host, LocalHost, type Recipe, type Task } from "./host.ts";
import type { Link } from "./link.ts";
import { ship, type Shipped, unship } from "./shipping.ts";
import { onThread, Thread } from "./thread.ts";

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
  #trainerOf: ((user: number) => Trainer) | undefined;

  constructor(size: number, linkTo?: (user: number) => Link) {
    this.#remote = linkTo !== undefined;
    const served = {
      send: (user: number, request: Uint8Array): Promise<Uint8Array> => linkTo!(user)(request),
      train: (user: number, start: Model): ReturnType<Trainer> => this.#trainerOf!(user)(start),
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

  admit(recipes: readonly Recipe[], trainerOf?: (user: number) => Trainer): Promise<void> {
    this.#trainerOf = trainerOf;
    return this.#onEach(
      trainerOf ? "admitTrainees" : "admit",
      (thread) => recipes.filter(({ user }) => this.#threadOf(user) === thread).map(ship),
    );
  }

  run(task: Task): Promise<Conversation> {
    return this.#threadOf(task.user).call("run", task);
  }

  mark(): Promise<void> {
    return this.#onEach("mark");
  }

  rewind(): Promise<void> {
    return this.#onEach("rewind");
  }

  close(): void {
    for (const thread of this.#threads) thread.close();
  }

  #threadOf(user: number): Thread {
    return this.#threads[user % this.#threads.length];
  }

  async #onEach(method: string, argumentFor?: (thread: Thread) => unknown): Promise<void> {
    await Promise.all(
      this.#threads.map((thread) => thread.call(method, argumentFor?.(thread))),
    );
  }
}

function serveAsWorker(port: Port): void {
  const host = new LocalHost((user) => (request) => calls.call("send", user, request));
  const calls: Calls = new Calls(port, {
    admit: (recipes: Shipped[]) => host.admit(recipes.map(unship)),
    admitTrainees: (recipes: Shipped[]) =>
      host.admit(recipes.map(unship), (user) => (start) => calls.call("train", user, start)),
    run: (task: Task) => host.run(task),
    mark: () => host.mark(),
    rewind: () => host.rewind(),
  });
}

onThread(WORKER_NAME, serveAsWorker);
