import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { StoppedClock } from "./clock.ts";

/** A sealed empty frame with its WebSocket header. */
const HEARTBEAT_BYTES = 18;

interface Line {
  readonly near: Socket;
  readonly far: Socket;
  /** Whether all that is sent vanishes, a hang-up included. */
  isDead: boolean;
}

/** Each user's stretch of TCP on loopback, in front of the test's own server, and its faults. */
export class Lines implements Disposable {
  /** Called for whatever crosses, but for heartbeats. */
  onTraffic?: () => void;
  readonly #held = new DisposableStack();
  /** Each user's latest line, or undefined while it has none. */
  readonly #lines = new Map<string, Line | undefined>();
  /** What waits for the end of a stall. */
  #stalled: (() => void)[] | undefined;
  #stallSeconds = 0;
  #isQuiet = true;

  /** Gives the address at which `name` reaches the server at `url`. */
  async open(name: string, url: string): Promise<string> {
    this.#lines.set(name, undefined);
    const relay = createServer({ noDelay: true }, (near) => {
      const far = connect({ port: Number(new URL(url).port), host: "127.0.0.1", noDelay: true });
      const line = { near, far, isDead: false };
      if (this.#lines.has(name)) this.#lines.set(name, line);
      near.on("close", () => this.#lines.get(name) === line && this.#lines.set(name, undefined));
      for (const [from, to] of [[near, far], [far, near]]) {
        this.#held.defer(() => from.destroy());
        from.on("error", () => {}).on("close", () => this.#pass(line, () => to.end()));
        from.on("data", (bytes: Uint8Array) => {
          this.#pass(line, () => to.write(bytes));
          if (bytes.length === HEARTBEAT_BYTES) return;
          this.#isQuiet = false;
          this.onTraffic?.();
        });
      }
    });
    this.#held.defer(() => relay.close());
    await once(relay.listen(0, "127.0.0.1"), "listening");
    return `ws://127.0.0.1:${(relay.address() as AddressInfo).port}`;
  }

  /** The user has ended, so time need not wait for it to connect again. */
  forget(name: string): void {
    this.#lines.delete(name);
  }

  /** Both sides see the connection end. */
  reset(name: string): void {
    this.#lines.get(name)?.far.destroy();
    this.#lines.get(name)?.near.destroy();
  }

  /** The server is left with a connection that leads nowhere. The user may notice at once, or not. */
  halfOpen(name: string, userNotices: boolean): void {
    const line = this.#lines.get(name);
    if (line) line.isDead = true;
    if (userNotices) line?.near.destroy();
  }

  /** For so much longer, the server neither reads nor writes, and its timers stand still. */
  stall(seconds: number): void {
    this.#stalled ??= [];
    this.#stallSeconds += seconds;
  }

  get isStalled(): boolean {
    return this.#stalled !== undefined;
  }

  /**
   * Moves `clock` until `event`, whenever nothing else moves. A user's pause before it connects again
   * is in real time, so the clock waits for that too.
   */
  async runUntil<T>(clock: StoppedClock, event: Promise<T>): Promise<T> {
    let settled = false;
    event.catch(() => {}).then(() => settled = true);
    while (!settled) {
      this.#isQuiet = true;
      await sleep(2);
      if (!this.#isQuiet || this.#lines.values().some((line) => !line)) continue;
      clock.step({ isServerStalled: this.isStalled });
      if (!this.#stalled || --this.#stallSeconds > 0) continue;
      for (const action of this.#stalled) action();
      this.#stalled = undefined;
    }
    return event;
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
  }

  #pass(line: Line, action: () => void): void {
    if (line.isDead) return;
    if (this.#stalled) this.#stalled.push(action);
    else action();
  }
}
