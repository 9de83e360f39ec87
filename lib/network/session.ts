import { type Acknowledgement, readAcknowledgement, replyFrom } from "../compat/wire.ts";
import { MAX_MESSAGE_BYTES } from "../wire/frame.ts";
import type { Channel } from "./channel.ts";
import {
  type Bulletin,
  decodeReply,
  encodeServerMessage,
  ENVELOPE_BYTES,
  inParts,
  type Outcome,
  type ServerMessage,
  type TimedReply,
  type Welcome,
} from "./messages.ts";

/** Room for what a later edition may add to its number. */
const ACKNOWLEDGEMENT_BYTES = 256;

/** The server's end of one user's connection. Every failure ends it, and is a `Dropout`. */
export class Session {
  /** Whether the user has accepted the welcome. */
  ready = false;
  /** What the user has said of itself, once it is ready. */
  stated: Acknowledgement = readAcknowledgement(new Uint8Array(0));
  #turn: Promise<unknown> = Promise.resolve();

  constructor(readonly channel: Channel, readonly timeoutMs: number) {}

  async ask(request: Uint8Array): Promise<TimedReply> {
    const { connection } = this.channel;
    const limit = MAX_MESSAGE_BYTES + ENVELOPE_BYTES.reply;
    const answer = await this.#exchange({ kind: "request", request }, limit);
    try {
      const { reply, ms } = decodeReply(answer);
      return { reply: replyFrom(this.stated.edition, reply), ms };
    } catch (error) {
      connection.close((error as Error).message);
      throw connection.ended.reason;
    }
  }

  /** Resolves with whether the user acknowledged the notice. */
  async tell(notice: Welcome | Outcome | Bulletin): Promise<boolean> {
    try {
      for (const message of notice.kind === "outcome" ? inParts(notice) : [notice]) {
        const answer = await this.#exchange(message, ACKNOWLEDGEMENT_BYTES);
        if (message.kind === "welcome") this.stated = readAcknowledgement(answer);
      }
      return true;
    } catch {
      return false;
    }
  }

  /** One at a time: a round that aborts can leave a request unanswered when the next one comes. */
  #exchange(message: ServerMessage, limit: number): Promise<Uint8Array> {
    const answer = this.#turn.then(() =>
      this.channel.whileFlowing(
        this.timeoutMs,
        `no reply within ${this.timeoutMs / 1000} s`,
        () => this.channel.exchange(encodeServerMessage(message), limit),
      )
    );
    this.#turn = answer.then(() => {}, () => {});
    return answer;
  }
}
