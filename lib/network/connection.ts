import { Dropout } from "../errors.ts";
import { startDeadline } from "./deadline.ts";

/** The longest WebSocket message that either side accepts. */
export const MAX_FRAME_BYTES = 65_535;

/** What bounds the memory of a `ws` socket. */
export const SOCKET_OPTIONS = {
  maxPayload: MAX_FRAME_BYTES,
  maxFragments: 64,
  maxBufferedChunks: 1024,
  perMessageDeflate: false,
  closeTimeout: 2000,
} as const;

/** WebSocket close codes. After `refused`, the same attempt would be refused again. */
const CLOSE = { ended: 1000, refused: 4000 } as const;
const MAX_REASON_CHARACTERS = 123;

/** The part of a `ws` socket in use here; the package has no types of its own. */
export interface Socket {
  readonly bufferedAmount: number;
  on(event: "message", listener: (data: Uint8Array) => void): void;
  on(event: "error", listener: (error: Error & { code?: string }) => void): void;
  on(event: "close", listener: (code: number, reason: Uint8Array) => void): void;
  on(event: "pong", listener: () => void): void;
  ping(): void;
  send(data: Uint8Array, written: () => void): void;
  close(code: number, reason: string): void;
}

/** The two sides cannot work together, so there is no use in connecting again. */
export class Rejection extends Dropout {}

/** A peer's words, made safe for a terminal and short enough for a close frame. */
export function printable(text: string): string {
  return text.replace(/[^ -~]/g, "?").slice(0, MAX_REASON_CHARACTERS);
}

/** A WebSocket that queues nothing: a frame that nobody is waiting for ends it. */
export class Connection {
  /** Takes each frame. If it throws, the connection ends for that reason. */
  onFrame: ((frame: Uint8Array) => void) | undefined;
  readonly #socket: Socket;
  /** Whoever waits for the next frame or pong. */
  readonly #probes: (() => void)[] = [];
  readonly #ending = new AbortController();

  constructor(socket: Socket) {
    this.#socket = socket;
    socket.on("pong", () => this.#hear());
    socket.on("message", (frame) => {
      this.#hear();
      if (this.ended.aborted) return;
      if (!this.onFrame) return this.close("a frame came out of turn");
      try {
        this.onFrame(frame);
      } catch (error) {
        this.close((error as Error).message);
      }
    });
    socket.on("error", ({ code, message }) => {
      const oversized = code === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH";
      this.close(oversized ? `a frame is over the limit of ${MAX_FRAME_BYTES} bytes` : message);
    });
    socket.on("close", (code, bytes) => {
      const reason = printable(new TextDecoder().decode(bytes)) || "the connection was lost";
      this.#ending.abort(code === CLOSE.refused ? new Rejection(reason) : new Dropout(reason));
    });
  }

  /** Aborted when the connection ends, with the {@link Dropout} that says why. */
  get ended(): AbortSignal {
    return this.#ending.signal;
  }

  /** Whether everything sent so far has left this process. */
  get drained(): boolean {
    return this.#socket.bufferedAmount === 0;
  }

  /** Runs `start` and waits for its result, or rejects when the connection ends. */
  until<T>(start: (resolve: (result: T) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      this.ended.throwIfAborted();
      const fail = (): void => reject(this.ended.reason);
      this.ended.addEventListener("abort", fail);
      start((result) => {
        this.ended.removeEventListener("abort", fail);
        resolve(result);
      });
    });
  }

  /** Resolves once the frame has left this process, so a slow reader slows the sender. */
  send(frame: Uint8Array): Promise<void> {
    return this.until((resolve) => this.#socket.send(frame, () => resolve()));
  }

  /** Sends `frame`, if there is one, and waits for the peer's next. */
  trade(frame?: Uint8Array): Promise<Uint8Array> {
    return this.until((resolve) => {
      this.onFrame = (answer) => {
        this.onFrame = undefined;
        resolve(answer);
      };
      if (frame) this.#socket.send(frame, () => {});
    });
  }

  /** Ends the connection, for `reason`, unless `work` settles within `ms`. */
  async within<T>(ms: number, reason: string, work: () => Promise<T>): Promise<T> {
    const cancel = startDeadline(ms, () => this.close(reason));
    try {
      return await work();
    } finally {
      cancel();
    }
  }

  /** Resolves with whether the peer shows life within `ms`. If it does not, the connection ends. */
  async answers(ms: number, reason: string): Promise<boolean> {
    const probe = (): Promise<void> =>
      this.until((resolve) => {
        this.#probes.push(resolve);
        this.#socket.ping();
      });
    return await this.within(ms, reason, probe).then(() => true, () => false);
  }

  /** Ends the connection. The peer is told `reason` in the clear, so it holds no secret. */
  close(reason: string | Rejection): void {
    if (this.ended.aborted) return;
    const cause = typeof reason === "string" ? new Dropout(reason) : reason;
    this.#ending.abort(cause);
    this.#socket.close(cause === reason ? CLOSE.refused : CLOSE.ended, printable(cause.message));
  }

  #hear(): void {
    for (const resolve of this.#probes.splice(0)) resolve();
  }
}
