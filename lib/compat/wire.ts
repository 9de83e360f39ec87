/**
 * The wire as each release speaks it. Every edition has frames of version 1, and adds to the last:
 *
 * 1. The paper's measure, on columns of numbers.
 * 2. `gain`, the learners, categories, and the audit.
 * 3. Each side states its edition, a refusal has a code, users sign the brief, and a user with a
 *    privacy budget states its pace. The welcome may hold a regimen, which older users ignore, and
 *    `data-size` takes any learner. A user is told of its pause, and of a sum that is repeated.
 *
 * Edition 3 also has the lattice carrier, and with it models of over 100,000 parameters, the last of
 * which is handed out in pieces. An older party cannot take part in either.
 *
 * The rest of the library speaks the newest edition alone. What it sends to an older party, and what
 * it gets from one, is translated here.
 *
 * @module
 */
import type { Schema } from "../data/schema.ts";
import { isUsual } from "../data/table/labels.ts";
import type { Refusal, RefusalCode } from "../errors.ts";
import { encodeFrame, encodeRefusal, peekFrame, refusalIn } from "../wire/frame.ts";
import { isBeyondVersionTwo, versionOneSchema } from "./schema.ts";

/** The edition of the wire that this release speaks. It works with parties of every earlier one. */
export const WIRE_EDITION = 3;
/** What a party speaks at most if it states no edition. */
export const UNSTATED_EDITION = 2;

/**
 * A user of edition 1 ignores fields that it does not know. Where that would change its samples, the
 * schema travels in a field of its own, and that user is asked for this column, which no file has.
 * A user of edition 2 is stopped in the same way, by a further field.
 */
const STOPPER: Schema = {
  features: ["(this server's tables need a newer version of join)"],
  label: "",
  scaling: { means: [0], deviations: [1] },
};

/** The fields of a welcome that carry `schema`, such that no user misreads it. */
export function schemaAsSent(schema: Schema): object {
  if (isBeyondVersionTwo(schema)) return { ...STOPPER, schema3: schema };
  const plain = versionOneSchema(schema);
  if (plain === undefined) return { ...STOPPER, schema };
  const { labels, positive } = schema;
  const goesWithoutSaying = labels === undefined || (positive === undefined && isUsual(labels));
  return { ...plain, ...!goesWithoutSaying && { labels } };
}

/** What a user says of itself when it answers the welcome. */
export interface Acknowledgement {
  readonly edition: number;
  /** Whether it takes part only in rounds whose context covers the brief. */
  readonly insists: boolean;
}

/** A server that states no edition takes only an empty answer. */
export function acknowledgementFor(serverEdition: number, insists = false): Uint8Array {
  return serverEdition > UNSTATED_EDITION
    ? Uint8Array.of(WIRE_EDITION, Number(insists))
    : new Uint8Array(0);
}

export function readAcknowledgement(
  [edition = UNSTATED_EDITION, insists]: Uint8Array,
): Acknowledgement {
  return { edition, insists: insists === 1 };
}

/** Whether a user of this edition can take part in a round whose context covers the brief. */
export function signsBrief(userEdition: number): boolean {
  return userEdition > UNSTATED_EDITION;
}

export function readsBulletins(userEdition: number): boolean {
  return userEdition > UNSTATED_EDITION;
}

export function hasLattice(userEdition: number): boolean {
  return userEdition > UNSTATED_EDITION;
}

/** An older user would take the heartbeat that warns of long work for a message out of turn. */
export function takesWarningOfWork(userEdition: number): boolean {
  return userEdition > UNSTATED_EDITION;
}

function refusalOf(reply: Uint8Array): Refusal | undefined {
  const frame = peekFrame(reply);
  try {
    return frame && refusalIn(frame);
  } catch {
    return undefined; // Whoever reads it next will find it malformed.
  }
}

/** By exchange, the field that edition 3 added to its reply. */
const ADDED_TO_REPLIES: Readonly<Record<string, string>> = { refusal: "code", register: "pace" };

/** A user's reply as a server of this edition can read it. */
export function replyFor(serverEdition: number, reply: Uint8Array): Uint8Array {
  const frame = serverEdition <= UNSTATED_EDITION && peekFrame(reply);
  const added = frame && ADDED_TO_REPLIES[frame.exchange];
  if (!added) return reply;
  const { [added]: _, ...body } = frame.body as Record<string, unknown>;
  return encodeFrame({ ...frame, body });
}

const LACKS_GAIN = [
  "it runs a release that lacks the measure gain: have it upgrade, or serve with --measure cross-entropy",
  "edition",
] as const;

/** The words of editions 1 and 2 on which the server acts. Those releases will never reword them. */
const OLDER_REFUSALS = new Map<string, readonly [reason: string, code: RefusalCode]>([
  ["the statement to prove is false", ["the statement to prove is false", "false-statement"]],
  // Edition 1 refuses `gain` by its name, or by a setting that only `gain` has.
  ["the setting measure must be cross-entropy, data-size or a Measure", LACKS_GAIN],
  ['the "register" message is malformed', LACKS_GAIN],
  [
    "the measure data-size stays with logistic regression: any other learner needs the measure gain",
    [
      "it runs a release that has data-size for logistic regression alone: have it upgrade, or serve with --measure gain",
      "edition",
    ],
  ],
]);

/** The reply of a user of this edition, as one of today's would have given it. */
export function replyFrom(userEdition: number, reply: Uint8Array): Uint8Array {
  const refusal = userEdition <= UNSTATED_EDITION && refusalOf(reply);
  const known = refusal && OLDER_REFUSALS.get(refusal.message);
  return known ? encodeRefusal(...known) : reply;
}
