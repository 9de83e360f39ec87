/**
 * The server always asks and a user always answers. Each side of a sub-protocol is a generator that
 * yields its messages, so it reads from top to bottom, nests with `yield*`, and knows nothing of
 * threads, sockets or clocks.
 *
 * @module
 */
import * as v from "valibot";
import type { Wait } from "./waiting.ts";

type Body<Fields extends v.ObjectEntries> = v.InferOutput<v.StrictObjectSchema<Fields, undefined>>;

/** One request and its reply, with the schemas that they must pass on receipt. */
export interface Exchange<Request = unknown, Reply = unknown> {
  readonly name: string;
  readonly request: v.GenericSchema<unknown, Request>;
  readonly reply: v.GenericSchema<unknown, Reply>;
  /** Set by {@link telling}. */
  readonly telling?: true;
}

export function exchange<Request extends v.ObjectEntries, Reply extends v.ObjectEntries>(
  name: string,
  request: Request,
  reply: Reply,
): Exchange<Body<Request>, Body<Reply>> {
  return { name, request: v.strictObject(request), reply: v.strictObject(reply) };
}

/**
 * Marks a request that tells the user how its proof will fare: a challenge, or its own score. Who
 * leaves the dialogue from then on may be dodging the result, so that departure is counted.
 */
export function telling<Request, Reply>(plain: Exchange<Request, Reply>): Exchange<Request, Reply> {
  return { ...plain, telling: true };
}

/** A field of any number of bytes. */
export const bytes: v.GenericSchema<unknown, Uint8Array> = v.custom<Uint8Array>(
  (value) => value instanceof Uint8Array,
);

/** A field of exactly `length` bytes. */
export function bytesOf(length: number): v.GenericSchema<unknown, Uint8Array> {
  return v.pipe(bytes, v.length(length));
}

/** A field that holds a whole number. */
export const count: v.GenericSchema<unknown, number> = v.pipe(
  v.number(),
  v.safeInteger(),
  v.minValue(0),
);

/**
 * The server's side of a conversation with one user.
 * @internal
 */
export type Asking<Result> = Generator<{ exchange: Exchange; request: unknown }, Result, unknown>;

/**
 * A user's side. It yields the exchange that it awaits, then its reply. It may wait for work too.
 * @internal
 */
export type Answering<Result> = Generator<
  { awaits: Exchange } | { reply: unknown } | Wait,
  Result,
  unknown
>;

export function* ask<Request, Reply>(
  exchange: Exchange<Request, Reply>,
  request: Request,
): Asking<Reply> {
  return (yield { exchange, request }) as Reply;
}

/** Waits for a request. Gives it, and the way to reply. */
export function* hear<Request, Reply>(
  exchange: Exchange<Request, Reply>,
): Answering<[Request, (reply: Reply) => Answering<void>]> {
  const request = (yield { awaits: exchange }) as Request;
  return [request, function* (reply: Reply): Answering<void> {
    yield { reply };
  }];
}
