import { demand, Dropout, Refusal, Violation } from "../errors.ts";
import type { Asking, Exchange } from "../wire/exchange.ts";
import { bodyOf, decodeFrame, encodeFrame, refusalIn } from "../wire/frame.ts";
import type { Party } from "../wire/party.ts";
import type { Exit, Outcome } from "../wire/roll_call.ts";
import { Stopwatch } from "../wire/waiting.ts";
import type { Usage } from "./meter.ts";
import { type Passage, passageIn } from "./transfer.ts";

/** Carries one encoded request to a user and brings back the reply, or rejects with `Dropout`. */
export type Link = (request: Uint8Array) => Promise<Uint8Array>;

export interface Conversation<Output = unknown> {
  readonly outcome: Outcome<Output>;
  readonly usage: Usage;
  /** Whether the user, of its own accord, left after a `telling` request. */
  readonly leftInProof?: boolean;
}

/**
 * Runs the server's half of a dialogue against one user, here or behind a link, and meters both.
 * The user goes silent after `patience` replies, which is how simulations stage dropouts.
 */
export async function converse<Output>(
  dialogue: string,
  server: Asking<Output>,
  user: Party | Link,
  patience = Infinity,
  onPassage?: (passage: Passage) => void,
): Promise<Conversation<Output>> {
  const [send, busyMs] = typeof user === "function"
    ? [user, (): number => 0]
    : [user.handle, user.busyMs];
  const [clock, busyBefore] = [new Stopwatch(), busyMs()];
  let [bytes, replies, told] = [0, 0, false];
  const usage = (): Usage => ({
    userMs: busyMs() - busyBefore,
    serverMs: clock.ms,
    bytes,
    replies,
  });

  try {
    let next = clock.time(() => server.next());
    while (!next.done) {
      const { exchange, request: body } = next.value;
      const request = clock.time(() => encodeFrame({ dialogue, exchange: exchange.name, body }));
      bytes += request.length;
      if (replies >= patience) {
        return { outcome: { exit: exitFor(new Dropout("it went silent")) }, usage: usage() };
      }
      told ||= exchange.telling === true;
      const reply = await send(request);
      bytes += reply.length;
      replies++;
      const passage = passageIn(exchange.name, body);
      if (passage) onPassage?.(passage);
      next = clock.time(() => {
        const body = readReply(reply, dialogue, exchange);
        return body instanceof Refusal ? server.throw(body) : server.next(body);
      });
    }
    return { outcome: { output: next.value }, usage: usage() };
  } catch (error) {
    const exit = exitFor(error);
    return { outcome: { exit }, usage: usage(), leftInProof: told && exit.kind !== "cheated" };
  }
}

/** Bytes that are no message at all show a broken user, not a lying one. */
function readReply(reply: Uint8Array, dialogue: string, exchange: Exchange): unknown {
  try {
    const frame = decodeFrame(reply);
    const refusal = refusalIn(frame);
    if (refusal) return refusal;
    demand(frame.dialogue === dialogue, "its reply belongs to another dialogue");
    return bodyOf(frame, exchange.name, exchange.reply);
  } catch (error) {
    throw error instanceof Violation ? new Dropout(error.message) : error;
  }
}

function exitFor(error: unknown): Exit {
  if (error instanceof Dropout) return { kind: "dropped", code: error.code, reason: error.message };
  if (error instanceof Refusal) return { kind: "refused", code: error.code, reason: error.message };
  if (error instanceof Violation) {
    return { kind: "cheated", code: error.code, reason: error.message };
  }
  throw error;
}
