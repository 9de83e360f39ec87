/**
 * π_MG as the server directs it.
 *
 * @module
 */
import type { Random } from "../math/random.ts";
import { packByUser, packUsers, recordOf } from "../wire/packing.ts";
import { type Directing, Restart, type RollCall } from "../wire/roll_call.ts";
import { confirm, dealersStatement, endorse } from "./confirmation.ts";
import { certificateOf } from "./consistency.ts";
import { type Advert, advertise } from "./keys.ts";
import { SEED_BYTES, tagBytes } from "./masks.ts";
import { PARCEL_BYTES } from "./parcels.ts";
import { digestOfCommitments, enrol, type Placed, placeOnRing, reveal } from "./ring.ts";
import { type Rules, shapeOf } from "./rules.ts";
import { deal, receive } from "./sharing.ts";
import { quorumOf } from "./thresholds.ts";

/** What the server needs to open a round. */
export interface Opening {
  readonly rules: Rules;
  readonly signingKeys: readonly Uint8Array[];
  readonly round: number;
  /** In rising order. */
  readonly selected: readonly number[];
  readonly topic: Uint8Array;
  readonly brief?: Uint8Array;
}

/** What the server knows once shares are dealt. None of it is secret from anyone. */
export interface Dealing extends Opening, Placed {
  readonly adverts: ReadonlyMap<number, Advert>;
  /** The parcels of each user in U1, packed by holder. */
  readonly parcels: ReadonlyMap<number, Uint8Array>;
  /** For each user who built its mask, the dealers whose parcels it rejected. */
  readonly complaints: ReadonlyMap<number, readonly number[]>;
}

export interface Masking extends Dealing {
  readonly challenge: Uint8Array;
  /** Has every user who is ready to upload. The tags are there under accountable rules only. */
  readonly tags: ReadonlyMap<number, ReadonlyMap<number, bigint>>;
}

/** The user and those of its neighbours who are in U1. */
export function peersOf(
  { graph, parcels }: Pick<Dealing, "graph" | "parcels">,
  user: number,
): number[] {
  return graph.holdersOf(user).filter((peer) => parcels.has(peer));
}

export function parcelsFor(
  dealing: Pick<Dealing, "graph" | "parcels">,
  holder: number,
): Uint8Array {
  return packByUser(
    peersOf(dealing, holder)
      .map((dealer) => [dealer, recordOf(dealing.parcels.get(dealer)!, PARCEL_BYTES, holder)]),
  );
}

export function* dealMasks(roll: RollCall, opening: Opening): Directing<Dealing> {
  const { rules, signingKeys, round, selected, topic, brief } = opening;
  const quorum = quorumOf(selected.length);
  const invitation = { round, selected: packUsers(selected), topic, ...brief && { brief } };
  const committed = yield* roll.withEach(enrol, selected, () => invitation);
  roll.require(committed, quorum);

  const commitments = digestOfCommitments(committed.values());
  const revealed = yield* roll.withEach(
    reveal,
    committed.keys(),
    (user) => ({ user, commitment: committed.get(user)!, commitments }),
  );
  // Going on without a nonce would let the server pick among rings by choosing whom to ignore.
  if (revealed.size < committed.size) throw new Restart();

  const nonces = packByUser(revealed);
  const { context, graph } = placeOnRing(
    rules,
    invitation,
    shapeOf(selected.length, rules),
    nonces,
  );
  const adverts = yield* roll.withEach(
    advertise,
    revealed.keys(),
    (user) => ({ rules, nonces, context, user, signingKey: signingKeys[user] }),
  );
  roll.require(adverts, quorum);

  const parcels = yield* roll.withEach(deal, adverts.keys(), (user) => {
    const holders = graph.holdersOf(user).filter((holder) => adverts.has(holder));
    return { holders, adverts: packByUser(holders.map((i) => [i, adverts.get(i)!.advert])) };
  });
  roll.require(parcels, quorum);

  const dealers = packUsers(parcels.keys());
  const complaints = yield* roll.withEach(
    receive,
    parcels.keys(),
    (user) => ({ dealers, parcels: parcelsFor({ graph, parcels }, user) }),
  );
  roll.require(complaints, quorum);
  return { ...opening, context, graph, adverts, parcels, complaints };
}

/** Draws the challenge, so whatever users must fix before it has to be in by now. */
export function* confirmMasks(
  roll: RollCall,
  dealing: Dealing,
  random: Random,
): Directing<Masking> {
  const { rules, signingKeys, context, graph, parcels, complaints } = dealing;
  const challenge = random.bytes(SEED_BYTES);
  const statement = dealersStatement(context, packUsers(parcels.keys()), challenge);
  const signatures = yield* roll.withEach(
    endorse,
    complaints.keys(),
    (user) => ({ view: { challenge }, statement, signingKey: signingKeys[user] }),
  );
  roll.require(signatures, graph.quorum);

  const certificate = certificateOf(signatures, graph.quorum);
  const tags = yield* roll.withEach(confirm, signatures.keys(), (user) => ({
    certificate,
    tagged: rules.accountable ? peersOf(dealing, user) : [],
    tagBytes: tagBytes(rules, graph.size),
  }));
  roll.require(tags, graph.quorum);
  return { ...dealing, challenge, tags };
}
