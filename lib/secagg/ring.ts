/**
 * A round opens with a coin toss by commitment and reveal. Its result, the context, places users on
 * the ring and makes all that is signed in the round fresh. A user whose own nonce is in the context
 * knows that the server did not choose it.
 *
 * @module
 */
import * as v from "valibot";
import { digest, DIGEST_BYTES } from "../crypto/hash.ts";
import { demand, Refusal } from "../errors.ts";
import { concatBytes, equalBytes } from "../math/bytes.ts";
import type { Dialogue } from "../wire/dialogue.ts";
import { ask, bytes, bytesOf, count, exchange, hear } from "../wire/exchange.ts";
import { unpackByUser, unpackUsers } from "../wire/packing.ts";
import { Graph } from "./graph.ts";
import { type Member, MIN_USERS, type Minimums, type Rules, shapeOf } from "./rules.ts";
import type { GraphShape } from "./thresholds.ts";

const NONCE_BYTES = 16;

const Enrol = exchange("enrol", {
  round: count,
  selected: bytes,
  topic: bytes,
  brief: v.exactOptional(bytesOf(DIGEST_BYTES)),
}, {
  commitment: bytesOf(DIGEST_BYTES),
});
const Reveal = exchange("reveal", { commitments: bytesOf(DIGEST_BYTES) }, {
  nonce: bytesOf(NONCE_BYTES),
});

export interface Invitation {
  readonly round: number;
  /** The packed list of selected users. Thresholds count them all, present or not. */
  readonly selected: Uint8Array;
  /** Anything else that all must see alike: the global model. */
  readonly topic: Uint8Array;
  /** The digest of what users were told before Setup, if this round's context covers that. */
  readonly brief?: Uint8Array;
}

export interface Enrolled {
  readonly invitation: Invitation;
  readonly shape: GraphShape;
  readonly nonce: Uint8Array;
}

export interface Revealed {
  /** The digest of all commitments, as it stood before this user's nonce was known. */
  readonly promised: Uint8Array;
}

export interface Placed {
  readonly context: Uint8Array;
  readonly graph: Graph;
}

function commitmentOf(user: number, nonce: Uint8Array): Uint8Array {
  return digest("ring nonce", user, nonce);
}

export function digestOfCommitments(commitments: Iterable<Uint8Array>): Uint8Array {
  return digest("ring commitments", concatBytes(...commitments));
}

export const enrol: Dialogue<Invitation, Uint8Array, Member, Enrolled> = {
  name: "enrol",
  *server(invitation) {
    return (yield* ask(Enrol, invitation)).commitment;
  },
  *user({ index, signingKeys, rules, minimums, brief }, random) {
    const [invitation, reply] = yield* hear(Enrol);
    const selected = unpackUsers(invitation.selected);
    demand(selected.includes(index), "this user is not among the selected");
    demand(
      selected.every((user) => user < signingKeys.length),
      "a selected user is not on the roster",
    );
    insist("number of users", selected.length, Math.max(MIN_USERS, minimums.users));
    const shape = shapeOf(selected.length, rules);
    insist("threshold", shape.threshold, minimums.threshold);
    if (shape.degree < selected.length - 1) {
      insist("corrupt fraction", rules.corruptFraction, minimums.corruptFraction ?? 0);
      insist("dropout fraction", rules.dropoutFraction, minimums.dropoutFraction ?? 0);
    }
    checkBrief(invitation.brief, brief, minimums);
    const nonce = random.bytes(NONCE_BYTES);
    yield* reply({ commitment: commitmentOf(index, nonce) });
    return { invitation, shape, nonce };
  },
};

/**
 * A server that gave all users but one a huge scaling would shrink their updates away, and read the
 * last from the sum. So each user signs only the brief that it was given itself.
 */
function checkBrief(
  signed: Uint8Array | undefined,
  own: Uint8Array | undefined,
  { signedBrief }: Minimums,
): void {
  if (signed) {
    demand(
      own && equalBytes(signed, own),
      "the round is on other columns or scaling than this user was told",
    );
  } else if (signedBrief) {
    throw new Refusal(
      "terms",
      "users do not sign the columns and scaling in this round, and this user insists on that",
    );
  }
}

export function insist(what: string, offered: number, least: number): void {
  if (offered < least) {
    throw new Refusal("terms", `the ${what} is ${offered}, below this user's minimum of ${least}`);
  }
}

interface RevealInput {
  readonly user: number;
  readonly commitment: Uint8Array;
  readonly commitments: Uint8Array;
}

export const reveal: Dialogue<RevealInput, Uint8Array, Enrolled, Revealed> = {
  name: "reveal",
  *server({ user, commitment, commitments }) {
    const { nonce } = yield* ask(Reveal, { commitments });
    demand(
      equalBytes(commitmentOf(user, nonce), commitment),
      "its nonce is not the one committed to",
    );
    return nonce;
  },
  *user({ nonce }) {
    const [{ commitments }, reply] = yield* hear(Reveal);
    yield* reply({ nonce });
    return { promised: commitments };
  },
};

export function placeOnRing(
  rules: Rules,
  { round, selected, topic, brief }: Invitation,
  shape: GraphShape,
  nonces: Uint8Array,
): Placed {
  const context = digest(
    "round context",
    rules.run,
    round,
    selected,
    topic,
    nonces,
    ...brief ? [brief] : [],
  );
  return { context, graph: new Graph(unpackUsers(selected), shape, context) };
}

/** A user's check of the published nonces: all that were promised, its own among them. */
export function acceptRing(state: Member & Enrolled & Revealed, packed: Uint8Array): Placed {
  const nonces = unpackByUser(packed, NONCE_BYTES);
  const commitments = Array.from(nonces, ([user, nonce]) => commitmentOf(user, nonce));
  const own = nonces.get(state.index);
  demand(
    own && equalBytes(own, state.nonce) &&
      equalBytes(digestOfCommitments(commitments), state.promised),
    "the ring's nonces are not those committed to",
  );
  return placeOnRing(state.rules, state.invitation, state.shape, packed);
}
