// What travels on a channel. The handshake has already fixed the wire version.
//
//   server to user   0, then a request of the protocol      answered by a reply
//                    1, then a notice in JSON               answered by an acknowledgement
//                    2, then a piece of a large final model answered by an acknowledgement
//   user to server   its computing time (a float64 of milliseconds), then the protocol's reply

import * as v from "valibot";
import { schemaAsSent } from "../compat/wire.ts";
import { digest } from "../crypto/hash.ts";
import { isLarge, piecesOf, widthOf } from "../data/large_model.ts";
import { classesIn, type Schema, SCHEMA_FIELDS, schemaFault } from "../data/schema.ts";
import { demand } from "../errors.ts";
import { MAX_SAMPLES } from "../learning/limits.ts";
import { MAX_PENALTY } from "../learning/regimen.ts";
import { concatBytes } from "../math/bytes.ts";
import { count } from "../wire/exchange.ts";

/** The longest run that a server can be asked for. */
export const MAX_ROUNDS = 10_000;

const KIND = { request: 0, notice: 1, piece: 2 } as const;
const MAX_NOTICE_BYTES = 2 ** 22;

/** What a request, and what a reply, gains on its way into a channel. */
export const ENVELOPE_BYTES = { request: 1, reply: 8 } as const;

const finite = v.pipe(v.number(), v.finite());
const list = <S extends v.GenericSchema>(item: S): v.GenericSchema<
  readonly v.InferInput<S>[],
  readonly v.InferOutput<S>[]
> => v.array(item);

const GREETING = {
  kind: v.literal("welcome"),
  rosterDigest: v.string(),
  /** How many the run has in all. Edition 1 neither sends nor reads this. */
  rounds: v.exactOptional(v.pipe(count, v.maxValue(MAX_ROUNDS))),
  /** The server's edition of the wire, from 3 on. */
  edition: v.exactOptional(count),
  /** L, by which a user with a budget clips. From edition 3 on. */
  rowLength: v.exactOptional(v.pipe(finite, v.gtValue(0))),
  /** How the built-in learners train. From edition 3 on: earlier users take the announced steps. */
  regimen: v.exactOptional(v.strictObject({
    tethered: v.boolean(),
    penalty: v.pipe(finite, v.minValue(0), v.maxValue(MAX_PENALTY)),
    parties: v.pipe(count, v.minValue(1)),
    featurePenalties: v.exactOptional(list(v.pipe(finite, v.minValue(0), v.maxValue(MAX_PENALTY)))),
    classWeights: v.exactOptional(list(v.pipe(finite, v.gtValue(0), v.maxValue(MAX_SAMPLES)))),
  })),
};
const SCHEMA = { ...SCHEMA_FIELDS, label: v.string() };
const WHOLE = v.optional(v.strictObject(SCHEMA));

const Welcome = v.pipe(
  v.object({ ...GREETING, ...SCHEMA, schema: WHOLE, schema3: WHOLE }),
  v.transform((
    { kind, rosterDigest, rounds, edition, rowLength, regimen, schema, schema3, ...plain },
  ) => ({
    kind,
    rosterDigest,
    ...rounds !== undefined && { rounds },
    ...edition !== undefined && { edition },
    ...rowLength !== undefined && { rowLength },
    ...regimen && { regimen },
    ...schema3 ?? schema ?? plain,
  })),
  v.check((welcome) => schemaFault(welcome) === undefined),
  v.check((welcome) => {
    const weights = welcome.regimen?.classWeights;
    return !weights || weights.length === classesIn(welcome);
  }),
);

/** How the user is to read its table: a welcome, less what concerns the run. */
export function schemaIn(welcome: Welcome): Schema & { readonly label: string } {
  const ofSchema = Object.entries(welcome).filter(([field]) => !(field in GREETING));
  return Object.fromEntries(ofSchema) as Omit<Welcome, keyof typeof GREETING>;
}

/** The digest of all that a user reads in a welcome, which it signs in every round. */
export function briefOf(received: Welcome): Uint8Array {
  return digest("brief", JSON.stringify(received));
}

/** A welcome as users get it, with its fields in their order and nothing that goes without saying. */
export function asReceived(welcome: Welcome): Welcome {
  return decodeServerMessage(encodeServerMessage(welcome)) as Welcome;
}

function sentForm(welcome: Welcome): object {
  const ofRun = Object.entries(welcome).filter(([field]) => field in GREETING);
  return { ...Object.fromEntries(ofRun), ...schemaAsSent(schemaIn(welcome)) };
}

const Outcome = v.object({
  kind: v.literal("outcome"),
  rounds: count,
  model: list(finite),
  /** If this is there, the model is left empty and follows in pieces, with so many bytes an entry. */
  width: v.exactOptional(v.picklist([4, 8])),
  failure: v.optional(v.string()),
});

const Bulletin = v.union([
  /** The user sits out so many rounds; or, if rounds need it, they wait for so many seconds. */
  v.object({ kind: v.literal("pause"), length: count, needed: v.boolean() }),
  /** This round repeats a sum that was being unmasked, with the user in it. */
  v.object({ kind: v.literal("repeat"), round: count }),
]);

const Notice = v.pipe(v.string(), v.parseJson(), v.union([Welcome, Outcome, Bulletin]));

/** What a user is told of its own place, before a round. From edition 3 on. */
export type Bulletin = v.InferOutput<typeof Bulletin>;

/** The first message of a connection: how the user is to read and scale its table. */
export type Welcome = v.InferOutput<typeof Welcome>;

/** The last: the model after `rounds` finished rounds, and why the run stopped early, if it did. */
export type Outcome = v.InferOutput<typeof Outcome>;

export interface ModelPiece {
  readonly kind: "piece";
  readonly entries: Uint8Array;
}

export type ServerMessage = Welcome | Outcome | Bulletin | ModelPiece | {
  kind: "request";
  request: Uint8Array;
};

/** The messages that carry an outcome. */
export function* inParts(outcome: Outcome): Generator<Outcome | ModelPiece> {
  if (!isLarge(outcome.model)) return yield outcome;
  const width = widthOf(outcome.model);
  yield { ...outcome, model: [], width };
  for (const entries of piecesOf(outcome.model, width)) yield { kind: "piece", entries };
}

export function encodeServerMessage(message: ServerMessage): Uint8Array {
  if (message.kind === "request") return concatBytes(Uint8Array.of(KIND.request), message.request);
  if (message.kind === "piece") return concatBytes(Uint8Array.of(KIND.piece), message.entries);
  const notice = JSON.stringify(message.kind === "welcome" ? sentForm(message) : message);
  return concatBytes(Uint8Array.of(KIND.notice), new TextEncoder().encode(notice));
}

export function decodeServerMessage(bytes: Uint8Array): ServerMessage {
  const body = bytes.subarray(ENVELOPE_BYTES.request);
  if (bytes[0] === KIND.request) return { kind: "request", request: body };
  if (bytes[0] === KIND.piece) return { kind: "piece", entries: body };
  demand(bytes[0] === KIND.notice && body.length <= MAX_NOTICE_BYTES, "the server sent garbage");
  const notice = v.safeParse(Notice, new TextDecoder().decode(body));
  demand(notice.success, "the server sent a malformed notice");
  return notice.output;
}

/** A user's answer. The time is the user's own word, and serves only for reports. */
export interface TimedReply {
  readonly reply: Uint8Array;
  readonly ms: number;
}

export function encodeReply({ reply, ms }: TimedReply): Uint8Array {
  const bytes = concatBytes(new Uint8Array(ENVELOPE_BYTES.reply), reply);
  new DataView(bytes.buffer).setFloat64(0, ms);
  return bytes;
}

export function decodeReply(bytes: Uint8Array): TimedReply {
  demand(bytes.length >= ENVELOPE_BYTES.reply, "the reply is malformed");
  const ms = new DataView(bytes.buffer, bytes.byteOffset).getFloat64(0);
  demand(ms >= 0 && ms <= Number.MAX_SAFE_INTEGER, "the reply is malformed");
  return { reply: bytes.subarray(ENVELOPE_BYTES.reply), ms };
}
