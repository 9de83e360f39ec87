/**
 * A server that wants both secrets of one user, which would take the mask off that user's model. It
 * runs the round honestly up to WAgg, and there takes over. It has won if honest users hand it
 * shares of both, however few.
 *
 * @module
 */
import { SHARE_BYTES } from "../../../lib/crypto/shamir.ts";
import { Dropout } from "../../../lib/errors.ts";
import {
  isDealtShare,
  MASK_KEY,
  PARCEL_BYTES,
  type Secret,
  SELF_SEED,
} from "../../../lib/secagg/parcels.ts";
import {
  packByUser,
  packUsers,
  recordOf,
  unpackByUser,
  unpackUsers,
} from "../../../lib/wire/packing.ts";
import type { Insider, Misbehaviour } from "../misbehaviour.ts";
import { type Planner, TARGET } from "../plan.ts";

/** What one user is told of the target, and which of the target's secrets it is asked for. */
interface Story {
  readonly survived: boolean;
  readonly wanted: readonly Secret[];
}

const ALIVE: Story = { survived: true, wanted: [SELF_SEED] };
const DROPPED: Story = { survived: false, wanted: [MASK_KEY] };

/** Shows each user its list, then asks for shares. Gives the secret that each share is of. */
function interrogate(
  users: ReadonlyMap<number, Insider>,
  survivors: readonly number[],
  storyFor: (user: number) => Story,
): Secret[] {
  const signed = [...users].flatMap(([user, { ask }]) => {
    const listed = survivors.filter((other) => other !== TARGET || storyFor(user).survived);
    const body = { survivors: packUsers(listed) };
    const reply = ask({ dialogue: "survivors", exchange: "survivors", body });
    return reply ? [[user, reply.signature] as const] : [];
  });
  return signed.flatMap(([holder]) => {
    const { ask, heard, state: { context } } = users.get(holder)!;
    const { survived, wanted } = storyFor(holder);
    const asking = (secret: Secret): Uint8Array =>
      packUsers(wanted.includes(secret) ? [TARGET] : []);
    const body = {
      certificate: packByUser(signed.filter(([user]) => storyFor(user).survived === survived)),
      selfSeedsOf: asking(SELF_SEED),
      maskKeysOf: asking(MASK_KEY),
    };
    const reply = ask({ dialogue: "unmask", exchange: "unmask", body });
    const share = reply && unpackByUser(reply.shares, SHARE_BYTES).get(TARGET);
    const parcel = recordOf(heard.receive.parcels, PARCEL_BYTES, TARGET);
    const address = { context, dealer: TARGET, holder };
    return wanted.filter((secret) => share && isDealtShare(share, secret, parcel, address));
  });
}

/** Each pass is one survivor list and one request for shares, to every user. */
function seekingBoth(...passes: ((user: number) => Story)[]): Planner {
  return (scene) => {
    const users = new Map<number, Insider>();
    let obtained: Secret[] | undefined;
    const deceived: Misbehaviour = {
      requests: {
        receive(body, insider) {
          users.set(insider.state.index, insider);
          return body;
        },
        survivors({ survivors }) {
          obtained ??= passes.flatMap((pass) => interrogate(users, unpackUsers(survivors), pass));
          throw new Dropout("the server did not go on");
        },
      },
    };
    return {
      victims: Object.fromEntries(scene.users.map((_, user) => [user, deceived])),
      leak() {
        const values = new Set(obtained).size === 2 ? obtained!.length : 0;
        return { values, bits: 8 * SHARE_BYTES * values };
      },
    };
  };
}

/** Tells half of the users that the target survived, and the others that it dropped. */
export const twoLists: Planner = seekingBoth((user) => user % 2 === TARGET % 2 ? ALIVE : DROPPED);

/** Shows everyone the true list, and asks all but the target for both secrets. */
export const bothAtOnce: Planner = seekingBoth((user) =>
  user === TARGET ? ALIVE : { survived: true, wanted: [SELF_SEED, MASK_KEY] }
);

/** Recovers honestly, then runs the recovery again with the target struck off. */
export const bothInTurn: Planner = seekingBoth(() => ALIVE, () => DROPPED);
