import { hkdfSync } from "node:crypto";
import { AEAD_KEY_BYTES, open, seal, TAG_BYTES } from "../crypto/aead.ts";
import { demand } from "../errors.ts";
import { concatBytes, equalBytes, fromBytes, toBytes } from "../math/bytes.ts";
import { type Connection, MAX_FRAME_BYTES } from "./connection.ts";
import { startDeadline } from "./deadline.ts";
import type { SessionKeys } from "./noise.ts";

const LENGTH_BYTES = 4;
const CHUNK_BYTES = MAX_FRAME_BYTES - TAG_BYTES - LENGTH_BYTES;

/** A heartbeat that warns of long work, in which there will be no others. */
const BUSY = Uint8Array.of(1);

/** However its frames flow, a turn may last no more than this many time-outs. */
export const MOST_TIMEOUTS = 20;

/** The bytes of the frames that carry a message of `length` bytes, WebSocket headers aside. */
export function framedBytes(length: number): number {
  return length + Math.max(1, Math.ceil(length / CHUNK_BYTES)) * (LENGTH_BYTES + TAG_BYTES);
}

/** One direction: an AES-128 key drawn from Noise's 256-bit one, and a counter that is not sent. */
function direction(noiseKey: Uint8Array): { readonly key: Uint8Array; counter: bigint } {
  const key = hkdfSync("sha256", noiseKey, "", "AES-128-GCM channel", AEAD_KEY_BYTES);
  return { key: new Uint8Array(key), counter: 0n };
}

interface Inbox {
  readonly limit: number;
  readonly chunks: Uint8Array[];
  /** The bytes still to come, once the first chunk has told. */
  missing?: number;
  deliver(message: Uint8Array): void;
}

/**
 * Authenticated, encrypted messages, in strict turns.
 *
 * Each frame seals the number of bytes that its message still lacks, then as many of them as fit.
 * An empty plaintext, or {@link BUSY}, is a heartbeat. A frame that is altered, repeated, dropped, reordered or
 * reflected fails under the next counter, and ends the connection.
 *
 * Buffers on the way can swallow a long message at once, and so hide from its sender that it is still
 * moving. So a side that {@link Channel.givesReceipts} answers each frame but the last with a heartbeat.
 */
export class Channel {
  /** Called for each authentic frame, heartbeats included. */
  onSignOfLife: ((isBusy: boolean) => void) | undefined;
  givesReceipts = false;
  /** Called when a message, in either direction, has come a frame further. */
  #onHeadway: (() => void) | undefined;
  /** How many heartbeats may still count as receipts for the last message sent. */
  #receiptsDue = 0;
  readonly #sending: ReturnType<typeof direction>;
  readonly #receiving: ReturnType<typeof direction>;
  #inbox: Inbox | undefined;

  constructor(readonly connection: Connection, keys: SessionKeys) {
    this.#sending = direction(keys.sending);
    this.#receiving = direction(keys.receiving);
    connection.onFrame = (frame) => this.#take(frame);
  }

  /** Waits for the peer's next message, of at most `limit` bytes. */
  receive(limit: number): Promise<Uint8Array> {
    return this.connection.until((deliver) => this.#inbox = { limit, chunks: [], deliver });
  }

  async send(message: Uint8Array): Promise<void> {
    let offset = 0;
    this.#receiptsDue = Math.ceil(message.length / CHUNK_BYTES) - 1;
    do {
      const missing = toBytes(BigInt(message.length - offset), LENGTH_BYTES);
      await this.#emit(concatBytes(missing, message.subarray(offset, offset += CHUNK_BYTES)));
      this.#onHeadway?.();
    } while (offset < message.length);
  }

  /** Sends `message` and waits for the answer, of at most `limit` bytes. */
  async exchange(message: Uint8Array, limit: number): Promise<Uint8Array> {
    const [answer] = await Promise.all([this.receive(limit), this.send(message)]);
    return answer;
  }

  /**
   * Ends the connection, for `reason`, if `turn` makes no headway for `ms`. Heartbeats alone are none,
   * and nor does a trickle of frames hold the line for longer than {@link MOST_TIMEOUTS} allows.
   */
  async whileFlowing<T>(ms: number, reason: string, turn: () => Promise<T>): Promise<T> {
    const watch = (): () => void => startDeadline(ms, () => this.connection.close(reason));
    let cancel = watch();
    this.#onHeadway = () => {
      cancel();
      cancel = watch();
    };
    try {
      const most = MOST_TIMEOUTS * ms;
      return await this.connection.within(most, `one message took over ${most / 1000} s`, turn);
    } finally {
      this.#onHeadway = undefined;
      cancel();
    }
  }

  /** Shows that this side is alive. Heartbeats do not pile up before a peer that is not reading. */
  heartbeat(isBusy = false): void {
    if (this.connection.drained) this.#emit(isBusy ? BUSY : new Uint8Array(0)).catch(() => {});
  }

  #emit(plaintext: Uint8Array): Promise<void> {
    return this.connection.send(seal(this.#sending.key, this.#sending.counter++, plaintext));
  }

  #take(frame: Uint8Array): void {
    const plaintext = open(this.#receiving.key, this.#receiving.counter++, frame);
    demand(plaintext, "a frame was altered, replayed or out of order");
    const isBusy = equalBytes(plaintext, BUSY);
    const isHeartbeat = isBusy || plaintext.length === 0;
    this.onSignOfLife?.(isBusy);
    if (!isHeartbeat || this.#receiptsDue-- > 0) this.#onHeadway?.();
    if (isHeartbeat) return;

    const inbox = this.#inbox;
    demand(inbox, "a message came out of turn");
    const missing = Number(fromBytes(plaintext.subarray(0, LENGTH_BYTES)));
    demand(
      missing <= inbox.limit,
      `a message of ${missing} bytes is over the limit of ${inbox.limit}`,
    );
    demand(
      missing === (inbox.missing ?? missing) &&
        plaintext.length === LENGTH_BYTES + Math.min(missing, CHUNK_BYTES),
      "a frame does not fit its message",
    );
    inbox.chunks.push(plaintext.subarray(LENGTH_BYTES));
    inbox.missing = missing - CHUNK_BYTES;
    if (inbox.missing > 0) return this.givesReceipts ? this.heartbeat() : undefined;
    this.#inbox = undefined;
    inbox.deliver(concatBytes(...inbox.chunks));
  }
}
