import { Dropout, InputError } from "../errors.ts";
import { TrainingFailed } from "../learning/training.ts";

/** Either end of the line between a worker and the thread that started it. */
export interface Port {
  postMessage(message: unknown): void;
  onmessage: ((event: MessageEvent) => void) | null;
}

/** A method's result is awaited, so it may be a promise or not. */
export type Methods = Record<string, (...args: never[]) => unknown>;

type Message =
  | { id: number; method: string; args: never[] }
  | { id: number; result: unknown }
  | { id: number; error: { name: string; message: string } };

/** Calls the other end's methods, and answers its calls to `served`. */
export class Calls {
  readonly #port: Port;
  readonly #waiting = new Map<number, PromiseWithResolvers<unknown>>();
  #calls = 0;
  #failure: Error | undefined;

  constructor(port: Port, served: Methods) {
    this.#port = port;
    port.onmessage = async ({ data }: MessageEvent<Message>): Promise<void> => {
      if (!("method" in data)) return this.#settle(data);
      try {
        port.postMessage({ id: data.id, result: await served[data.method](...data.args) });
      } catch (error) {
        const { name, message } = error as Error;
        port.postMessage({ id: data.id, error: { name, message } });
      }
    };
  }

  call<Result>(method: string, ...args: unknown[]): Promise<Result> {
    if (this.#failure) return Promise.reject(this.#failure);
    const id = this.#calls++;
    this.#port.postMessage({ id, method, args });
    const waiting = Promise.withResolvers<unknown>();
    this.#waiting.set(id, waiting);
    return waiting.promise as Promise<Result>;
  }

  /** Rejects every call, waiting or still to come, so that nothing hangs on a dead worker. */
  fail(error: Error): void {
    this.#failure = error;
    for (const waiting of this.#waiting.values()) waiting.reject(error);
    this.#waiting.clear();
  }

  #settle(answer: Exclude<Message, { method: string }>): void {
    const waiting = this.#waiting.get(answer.id);
    this.#waiting.delete(answer.id);
    if ("result" in answer) return waiting?.resolve(answer.result);
    const kind = { Dropout, InputError, TrainingFailed }[answer.error.name] ?? Error;
    waiting?.reject(new kind(answer.error.message));
  }
}
