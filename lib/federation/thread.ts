import { Calls, type Methods, type Port } from "./calls.ts";

/**
 * A worker, and the calls to it. `module` is the caller's own `import.meta.url`, so that no
 * bundler or packager can lose the worker's code. There, {@link onThread} of the same `name` runs.
 */
export class Thread extends Calls {
  readonly #worker: Worker;

  constructor(module: string, name: string, served: Methods = {}) {
    const worker = new Worker(module, { type: "module", name });
    super(worker, served);
    this.#worker = worker;
    worker.onerror = (event: ErrorEvent): void => {
      event.preventDefault();
      this.fail(new Error(`a worker failed: ${event.message}`));
    };
  }

  close(): void {
    this.#worker.terminate();
    this.fail(new Error("the workers were closed"));
  }
}

/** Calls `serve` if this is a {@link Thread} of that name. */
export function onThread(name: string, serve: (port: Port) => void): void {
  if ("WorkerGlobalScope" in globalThis && globalThis.name === name) {
    serve(globalThis as unknown as Port);
  }
}
