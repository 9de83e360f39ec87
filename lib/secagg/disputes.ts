/**
 * When a holder rejects a parcel, or the two ends of an edge give different tags, one of the two is
 * lying. The accused open this round's masking and outbox keys, and the server redoes their work.
 *
 * Opening is safe. It shows the user's own secrets and none that it holds, and the user then leaves
 * the round without having sent anything under these masks: to others it is a dropout.
 *
 * @module
 */
import { agree, agreementKeys } from "../crypto/agreement.ts";
import { KEY_BYTES } from "../crypto/raw_keys.ts";
import { demand } from "../errors.ts";
import { equalBytes } from "../math/bytes.ts";
import type { Dialogue, Nothing } from "../wire/dialogue.ts";
import { ask, bytesOf, exchange, hear, telling } from "../wire/exchange.ts";
import { recordOf } from "../wire/packing.ts";
import { type Directing, Restart, type RollCall } from "../wire/roll_call.ts";
import { type Advertised, keysIn, type RoundKeys } from "./keys.ts";
import type { Masking } from "./mask_generation.ts";
import { pairSeed, tagger } from "./masks.ts";
import { openParcel, PARCEL_BYTES, parcelKey } from "./parcels.ts";

const Open = telling(
  exchange("open keys", {}, { mask: bytesOf(KEY_BYTES), outbox: bytesOf(KEY_BYTES) }),
);

type Opened = Omit<RoundKeys<Uint8Array>, "inbox">;

export const openKeys: Dialogue<{ advert: Uint8Array }, Opened, Advertised, Nothing> = {
  name: "open keys",
  *server({ advert }) {
    const opened = yield* ask(Open, {});
    for (const role of ["mask", "outbox"] as const) {
      const matches = equalBytes(agreementKeys(opened[role]).public, keysIn(advert)[role]);
      demand(matches, "it opened keys other than those it advertised");
    }
    return opened;
  },
  *user({ secrets: { mask, outbox } }) {
    const [, reply] = yield* hear(Open);
    yield* reply({ mask, outbox });
    return {};
  },
};

/** Returns if there is no dispute. Otherwise names the liars, and restarts the round. */
export function* settleDisputes(roll: RollCall, masking: Masking): Directing<void> {
  const { rules, context, graph, adverts, parcels, complaints, challenge, tags } = masking;
  const rejected = [...complaints].flatMap(([holder, dealers]) =>
    dealers.map((dealer) => ({ context, dealer, holder }))
  );
  const mismatched = [...tags].flatMap(([user, own]) =>
    [...own].filter(([peer, tag]) => tags.has(peer) && tags.get(peer)!.get(user) !== tag)
      .map(([peer]) => ({ user, peer }))
  );
  if (rejected.length + mismatched.length === 0) return;

  const accused = new Set([...rejected.map((r) => r.dealer), ...mismatched.map((m) => m.user)]);
  const opened = yield* roll.withEach(
    openKeys,
    accused,
    (user) => ({ advert: adverts.get(user)!.advert }),
  );
  const agreed = (
    user: number,
    own: keyof Opened,
    other: number,
    theirs: "mask" | "inbox",
  ): Uint8Array =>
    agree(agreementKeys(opened.get(user)![own]), keysIn(adverts.get(other)!.advert)[theirs]);

  // An accused who did not open is out already, without blame: it may just have dropped.
  for (const address of rejected.filter(({ dealer }) => opened.has(dealer))) {
    const { dealer, holder } = address;
    const key = parcelKey(agreed(dealer, "outbox", holder, "inbox"), address);
    const parcel = recordOf(parcels.get(dealer)!, PARCEL_BYTES, holder);
    if (openParcel(parcel, key, address)) roll.blame(holder, "it complained of a sound share");
    else roll.blame(dealer, "it dealt a false share");
  }
  const tagOf = tagger(challenge, rules, graph.size);
  for (const { user, peer } of mismatched.filter(({ user }) => opened.has(user))) {
    const tag = tagOf(pairSeed(agreed(user, "mask", peer, "mask"), context, user, peer));
    for (const [end, other] of [[user, peer], [peer, user]]) {
      if (tags.get(end)!.get(other) !== tag) {
        roll.blame(end, "it gave a false tag for a pairwise mask");
      }
    }
  }
  throw new Restart();
}
