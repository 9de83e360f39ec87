/**
 * A message is one version byte and the CBOR array `[dialogue, exchange, body]`. Long integers
 * travel packed at a fixed width in byte strings, so sizes do not depend on values.
 *
 * @module
 */
import { decode, encode, type Token, Tokenizer } from "cborg";
import * as v from "valibot";
import { demand, Refusal, type RefusalCode, Violation } from "../errors.ts";
import { concatBytes } from "../math/bytes.ts";

export const WIRE_VERSION = 1;
export const MAX_MESSAGE_BYTES = 256 * 2 ** 20;

/** Bodies are a few fields. Without a cap, a long message could decode to millions of objects. */
const MAX_TOKENS = 256;

/** Stands in place of the exchange's name when a user will not answer. */
export const REFUSAL = "refusal";
/** A code is not held to today's list, so that a later release can add to it. */
const RefusalBody = v.strictObject({
  reason: v.pipe(v.string(), v.maxLength(400), v.regex(/^\P{C}*$/u)),
  code: v.optional(v.pipe(v.string(), v.regex(/^[a-z-]{1,32}$/)), "unstated"),
});

export interface Frame {
  readonly dialogue: string;
  readonly exchange: string;
  readonly body: unknown;
}

const Name = v.pipe(v.string(), v.regex(/^[\w -]{1,32}$/));
const FrameSchema = v.strictTuple([Name, Name, v.unknown()]);

class CappedTokenizer extends Tokenizer {
  #left = MAX_TOKENS;

  override next(): Token {
    demand(this.#left-- > 0, "too many fields");
    return super.next();
  }
}

export function encodeFrame({ dialogue, exchange, body }: Frame): Uint8Array {
  return concatBytes(Uint8Array.of(WIRE_VERSION), encode([dialogue, exchange, body]));
}

export function encodeRefusal(reason: string, code?: RefusalCode): Uint8Array {
  return encodeFrame({
    dialogue: REFUSAL,
    exchange: REFUSAL,
    body: { reason, ...code && { code } },
  });
}

/** The refusal that `frame` holds, if it is one. */
export function refusalIn(frame: Frame): Refusal | undefined {
  if (frame.exchange !== REFUSAL) return undefined;
  const { code, reason } = bodyOf(frame, REFUSAL, RefusalBody);
  return new Refusal(code as RefusalCode, reason);
}

export function decodeFrame(message: Uint8Array): Frame {
  demand(message.length <= MAX_MESSAGE_BYTES, "a message is too large");
  demand(message[0] === WIRE_VERSION, `a message is not of wire version ${WIRE_VERSION}`);
  const cbor = new Uint8Array(message.buffer, message.byteOffset + 1, message.length - 1);
  const options = { strict: true, allowIndefinite: false, rejectDuplicateMapKeys: true };
  try {
    const tokenizer = new CappedTokenizer(cbor, options);
    const [dialogue, exchange, body] = v.parse(
      FrameSchema,
      decode(cbor, { ...options, tokenizer }),
    );
    return { dialogue, exchange, body };
  } catch {
    throw new Violation("a message is malformed");
  }
}

/** For a look at a message that another will read, and refuse if it is malformed. */
export function peekFrame(message: Uint8Array): Frame | undefined {
  try {
    return decodeFrame(message);
  } catch {
    return undefined;
  }
}

/** The body of `frame`, which must belong to `exchange` and pass `schema`. */
export function bodyOf<T>(frame: Frame, exchange: string, schema: v.GenericSchema<unknown, T>): T {
  demand(frame.exchange === exchange, `expected "${exchange}" but got "${frame.exchange}"`);
  const parsed = v.safeParse(schema, frame.body);
  demand(parsed.success, `the "${exchange}" message is malformed`);
  return parsed.output;
}
