import { setTimeout as sleep } from "node:timers/promises";

/** As long as the pause between two heartbeats. */
const STEP_MS = 1000;
/** The real time between two steps, in which sockets deliver what the last one caused. */
const PAUSE_MS = 20;

/** Calls `step` again and again until `event` settles, and settles like it. */
export async function stepUntil<T>(event: Promise<T>, step: () => unknown): Promise<T> {
  let settled = false;
  event.catch(() => {}).then(() => settled = true);
  for (;;) {
    await sleep(PAUSE_MS);
    if (settled) return event;
    await step();
  }
}

interface Interval {
  readonly callback: () => void;
  readonly period: number;
  readonly isUsers: boolean;
  due: number;
}

/**
 * Stops this thread's `setInterval`, which drives every deadline and heartbeat, until a test moves
 * it. Other timers run on, as sockets need them.
 */
export class StoppedClock implements Disposable {
  readonly #intervals = new Set<Interval>();
  readonly #real = { setInterval, clearInterval };
  #elapsed = 0;

  constructor() {
    Object.assign(globalThis, {
      setInterval: (callback: () => void, period: number): Interval => {
        // All parties share this thread, and only a user's deadlines are set from that module.
        const isUsers = new Error().stack!.includes("/attend.ts");
        const interval = { callback, period, isUsers, due: this.#elapsed + period };
        this.#intervals.add(interval);
        return interval;
      },
      clearInterval: (interval: Interval): boolean => this.#intervals.delete(interval),
    });
    // A user tells by this how long it has tried to connect.
    const now = performance.now.bind(performance);
    performance.now = () => now() + this.#elapsed;
  }

  /** Lets one second pass. A stalled server's timers miss it, as those of a stopped process do. */
  step({ isServerStalled = false } = {}): void {
    this.#elapsed += STEP_MS;
    for (const interval of this.#intervals) {
      if (isServerStalled && !interval.isUsers) interval.due += STEP_MS;
      while (this.#intervals.has(interval) && interval.due <= this.#elapsed) {
        interval.due += interval.period;
        interval.callback();
      }
    }
  }

  /** Lets seconds pass quickly until `event`, and gives how many did. */
  async runUntil(event: Promise<unknown>): Promise<number> {
    const start = this.#elapsed;
    await stepUntil(event, () => this.step());
    return (this.#elapsed - start) / 1000;
  }

  [Symbol.dispose](): void {
    Object.assign(globalThis, this.#real);
    Reflect.deleteProperty(performance, "now");
  }
}
