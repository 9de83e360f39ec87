/**
 * The users' part of π_MAR: agree on the survivors, then reveal one share for each peer. Of a
 * survivor that is the self seed, and of anyone else the masking key. Never both.
 *
 * @module
 */
import { digest } from "../crypto/hash.ts";
import { SHARE_BYTES } from "../crypto/shamir.ts";
import { sign } from "../crypto/signature.ts";
import { demand } from "../errors.ts";
import type { Dialogue, Nothing } from "../wire/dialogue.ts";
import { ask, bytes, exchange, hear } from "../wire/exchange.ts";
import { packByUser, packUsers, unpackByUser, unpackUsers } from "../wire/packing.ts";
import { askForSignature, checkCertificate, type SignatureRequest, SIGNED } from "./consistency.ts";
import { isDealtShare, MASK_KEY, PARCEL_BYTES, SELF_SEED, shareIn } from "./parcels.ts";
import type { Enrolled, Placed } from "./ring.ts";
import type { Member } from "./rules.ts";
import type { Masked } from "./sharing.ts";

const Survivors = exchange("survivors", { survivors: bytes }, SIGNED);
const Unmask = exchange("unmask", { certificate: bytes, selfSeedsOf: bytes, maskKeysOf: bytes }, {
  shares: bytes,
});

interface Listed {
  readonly survivors: Uint8Array;
}

export function survivorsStatement(context: Uint8Array, survivors: Uint8Array): Uint8Array {
  return digest("survivors", context, survivors);
}

export const signSurvivors: Dialogue<
  SignatureRequest<Listed>,
  Uint8Array,
  Member & Placed & Masked,
  Listed
> = {
  name: "survivors",
  server: (request) => askForSignature(Survivors, request),
  *user({ index, identity, context, graph, dealers }) {
    const [{ survivors }, reply] = yield* hear(Survivors);
    const listed = new Set(unpackUsers(survivors));
    demand(listed.has(index), "this user is not among the survivors");
    demand(listed.isSubsetOf(new Set(unpackUsers(dealers))), "a survivor is not in U1");
    const flaw = graph.flawOf(listed);
    demand(flaw === undefined, flaw!);
    yield* reply({ signature: sign(identity, survivorsStatement(context, survivors)) });
    return { survivors };
  },
};

interface UnmaskInput {
  readonly context: Uint8Array;
  readonly holder: number;
  readonly certificate: Uint8Array;
  readonly survivors: Uint8Array;
  /** The parcels that the holder was given. */
  readonly parcels: Uint8Array;
  /** Under accountable rules a round gets this far only if no parcel was rejected. */
  readonly holdsAll: boolean;
}

/** Gives the server a holder's checked shares, packed by dealer. */
export const unmask: Dialogue<
  UnmaskInput,
  Uint8Array,
  Member & Enrolled & Placed & Masked & Listed,
  Nothing
> = {
  name: "unmask",
  *server({ context, holder, certificate, holdsAll, ...input }) {
    const survivors = new Set(unpackUsers(input.survivors));
    const parcels = unpackByUser(input.parcels, PARCEL_BYTES);
    const { shares } = yield* ask(Unmask, {
      certificate,
      selfSeedsOf: packUsers(parcels.keys().filter((peer) => survivors.has(peer))),
      maskKeysOf: packUsers(parcels.keys().filter((peer) => !survivors.has(peer))),
    });
    const revealed = unpackByUser(shares, SHARE_BYTES);
    demand(!holdsAll || revealed.size === parcels.size, "it withheld a share");
    for (const [dealer, share] of revealed) {
      const parcel = parcels.get(dealer);
      const secret = survivors.has(dealer) ? SELF_SEED : MASK_KEY;
      demand(
        parcel && isDealtShare(share, secret, parcel, { context, dealer, holder }),
        "it revealed a false share",
      );
    }
    return shares;
  },
  *user(state) {
    const [request, reply] = yield* hear(Unmask);
    checkCertificate(
      request.certificate,
      survivorsStatement(state.context, state.survivors),
      state,
    );
    const survivors = new Set(unpackUsers(state.survivors));
    const selfSeedsOf = new Set(unpackUsers(request.selfSeedsOf));
    const maskKeysOf = new Set(unpackUsers(request.maskKeysOf));
    demand(
      selfSeedsOf.isSubsetOf(survivors) && maskKeysOf.isDisjointFrom(survivors),
      "the server asks for a secret that the survivor list does not allow",
    );
    const held = [...unpackByUser(state.held, 2 * SHARE_BYTES)]
      .filter(([dealer]) => selfSeedsOf.has(dealer) || maskKeysOf.has(dealer));
    yield* reply({
      shares: packByUser(
        held.map((
          [dealer, both],
        ) => [dealer, shareIn(both, maskKeysOf.has(dealer) ? MASK_KEY : SELF_SEED)]),
      ),
    });
    return {};
  },
};
