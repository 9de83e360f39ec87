import { setTimeout as sleep } from "node:timers/promises";
import { acknowledgementFor, replyFor, UNSTATED_EDITION } from "../compat/wire.ts";
import { Assembly } from "../data/large_model.ts";
import { parametersIn } from "../data/schema.ts";
import { demand, Dropout, InputError, RunError, Violation } from "../errors.ts";
import { MAX_MESSAGE_BYTES } from "../wire/frame.ts";
import type { Channel } from "./channel.ts";
import { Rejection } from "./connection.ts";
import { startDeadline } from "./deadline.ts";
import { dial } from "./dial.ts";
import { greetServer } from "./handshake.ts";
import type { Identity } from "./keys.ts";
import {
  type Bulletin,
  decodeServerMessage,
  encodeReply,
  ENVELOPE_BYTES,
  type Outcome,
  type ServerMessage,
  type TimedReply,
  type Welcome,
} from "./messages.ts";
import { type Roster, rosterDigest } from "./roster.ts";

const RETRY_PAUSE_MS = { first: 100, longest: 2000 };
/** A new connection can go dead too, and must not use up all the time for trying. Each try gets longer. */
const FIRST_GREETING_MS = 15_000;
/** A stalled server answers nothing, where a stopped one refuses. It is given this many time-outs. */
const STALL_TIMEOUTS = 60;
/** A server that sends heartbeats and nothing else does not hold a user for ever. */
const MAX_IDLE_MS = 24 * 3600_000;
/** How long a server may be silent once it has warned of long work. */
const MAX_BUSY_MS = 3600_000;
const ACKNOWLEDGEMENT = new Uint8Array(0);

/** Answers the protocol's requests on one connection. */
export type Handler = (request: Uint8Array) => TimedReply | Promise<TimedReply>;

export interface AttendOptions {
  readonly url: string;
  readonly identity: Identity;
  readonly roster: Roster;
  /** How long the server may be silent before this user connects anew, and refuse that before it gives up. */
  readonly timeoutMs: number;
  /** Called for each connection, since the server runs Setup again on each. */
  prepare(welcome: Welcome): Handler | Promise<Handler>;
  /** Tells the server that this user takes only rounds in which the brief is signed. */
  readonly insists?: boolean;
  /** Once this is aborted, the user sends the reply in hand and leaves, with its reason. */
  readonly leave?: AbortSignal;
  /** Told of each piece of a large final model. */
  onFinalPiece?(piece: { readonly part: number; readonly parts: number }): void;
  onBulletin?(bulletin: Bulletin): void;
  log(line: string): void;
}

/** Takes part in a run until its end, connecting again whenever the connection is lost. */
export async function attend(
  options: AttendOptions,
): Promise<{ welcome: Welcome; outcome: Outcome }> {
  const { url, identity, roster: { server }, timeoutMs, log } = options;
  let [lostAt, pause, admitted] = [performance.now(), RETRY_PAUSE_MS.first, false];
  /** Since `lostAt`: the time that tries have waited in vain, and the limit last logged. */
  let [stalledMs, toldMs] = [0, 0];
  for (;;) {
    const [connection, dialledAt] = [dial(url), performance.now()];
    let welcome: Welcome | undefined;
    let channel: Channel | undefined;
    try {
      const ms = Math.min(timeoutMs, FIRST_GREETING_MS * pause / RETRY_PAUSE_MS.first);
      const first = await connection.within(ms, "the server did not answer", async () => {
        channel = await greetServer(connection, identity.handshakeSecret, server.handshakeKey);
        return decodeServerMessage(await channel.receive(MAX_MESSAGE_BYTES));
      });
      demand(first.kind === "welcome", "the server sent no welcome");
      [welcome, admitted] = [first, true];
      return { welcome, outcome: await answerUntilEnd(channel!, welcome, options) };
    } catch (error) {
      options.leave?.throwIfAborted();
      const refused = error instanceof Rejection || (error instanceof Violation && !welcome);
      if (!refused && !(error instanceof Dropout)) throw error;
      // After a first admission a refusal may pass: the server can still hold our old connection.
      if (refused && !admitted) {
        throw new RunError("not-admitted", `cannot join ${url}: ${error.message}`);
      }
      const now = performance.now();
      // Before a first admission, silence may as well mean a wrong address.
      const isStalled = admitted && !welcome &&
        now - dialledAt >= Math.min(timeoutMs, FIRST_GREETING_MS);
      if (welcome) [lostAt, stalledMs, toldMs] = [now, 0, 0];
      if (isStalled) stalledMs += now - dialledAt;
      // Tries at a stalled server stay short, so that a live one is waiting when it wakes.
      pause = welcome || (isStalled && !channel) ? RETRY_PAUSE_MS.first : 2 * pause;
      const limitMs = isStalled ? STALL_TIMEOUTS * timeoutMs : timeoutMs;
      if (now - lostAt - (isStalled ? 0 : stalledMs) >= limitMs) {
        throw new RunError(
          "unreachable",
          `gave up on ${url} after trying for ${limitMs / 1000} s: ${error.message}`,
        );
      }
      if (limitMs > toldMs) {
        log(`not connected (${error.message}); trying again for up to ${limitMs / 1000} s`);
        toldMs = limitMs;
      }
    } finally {
      // The cause stays here: it could quote the user's data.
      connection.close("the user hung up");
    }
    pause = Math.min(pause, RETRY_PAUSE_MS.longest);
    await sleep(Math.max(0, dialledAt + pause - performance.now()));
  }
}

async function answerUntilEnd(
  channel: Channel,
  welcome: Welcome,
  options: AttendOptions,
): Promise<Outcome> {
  if (welcome.rosterDigest !== rosterDigest(options.roster)) {
    throw new InputError("the server's roster differs from yours: both need the same .pub files");
  }
  const handle = await options.prepare(welcome);
  options.log(`joined ${options.url} as ${options.identity.name}`);
  const { edition = UNSTATED_EDITION } = welcome;
  channel.givesReceipts = edition > UNSTATED_EDITION;
  for (let answer = acknowledgementFor(edition, options.insists);;) {
    const message = await nextMessage(channel, answer, options.timeoutMs);
    if (message.kind === "outcome") {
      const model = await finalModel(channel, message, parametersIn(welcome), options);
      await lastWord(channel, ACKNOWLEDGEMENT, options.timeoutMs);
      return { ...message, model };
    }
    if (message.kind === "pause" || message.kind === "repeat") {
      options.onBulletin?.(message);
      answer = ACKNOWLEDGEMENT;
      continue;
    }
    demand(message.kind === "request", "the server sent a message out of turn");
    const { reply, ms } = await handle(message.request);
    answer = encodeReply({ reply: replyFor(edition, reply), ms });
    if (options.leave?.aborted) {
      await lastWord(channel, answer, options.timeoutMs);
      throw options.leave.reason;
    }
  }
}

async function finalModel(
  channel: Channel,
  { model, width }: Outcome,
  length: number,
  { timeoutMs, onFinalPiece }: AttendOptions,
): Promise<readonly number[]> {
  if (width === undefined) {
    demand(model.length === length, "the final model has the wrong size");
    return model;
  }
  const assembly = new Assembly(length, width);
  while (assembly.part < assembly.parts) {
    const message = await nextMessage(channel, ACKNOWLEDGEMENT, timeoutMs);
    demand(
      message.kind === "piece" && assembly.add(message.entries),
      "a piece of the final model is malformed",
    );
    onFinalPiece?.(assembly);
  }
  return assembly.model;
}

/** Sends a message whose loss would change nothing for this user. */
async function lastWord(channel: Channel, message: Uint8Array, ms: number): Promise<void> {
  await channel.connection.within(ms, "the server is not reading", () => channel.send(message))
    .catch(() => {});
}

/** Sends `answer`, and waits for the server's next message for as long as it shows life. */
async function nextMessage(
  channel: Channel,
  answer: Uint8Array,
  ms: number,
): Promise<ServerMessage> {
  const { connection } = channel;
  const watch = (most: number): () => void =>
    startDeadline(most, () => connection.close(`the server was silent for ${most / 1000} s`));
  let cancel = watch(ms);
  channel.onSignOfLife = (isBusy) => {
    cancel();
    cancel = watch(isBusy ? Math.max(ms, MAX_BUSY_MS) : ms);
  };
  try {
    const limit = MAX_MESSAGE_BYTES + ENVELOPE_BYTES.request;
    const exchange = (): Promise<Uint8Array> => channel.exchange(answer, limit);
    return decodeServerMessage(await connection.within(MAX_IDLE_MS, "idle for a day", exchange));
  } finally {
    channel.onSignOfLife = undefined;
    cancel();
  }
}
