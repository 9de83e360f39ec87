/**
 * π_MAR as the server directs it.
 *
 * @module
 */
import { agreeAll, agreementKeys } from "../crypto/agreement.ts";
import { rebuilder, SHARE_BYTES } from "../crypto/shamir.ts";
import { abort } from "../errors.ts";
import { equalBytes, fromBytes, toBytes } from "../math/bytes.ts";
import { addScaled, dot } from "../math/integers.ts";
import { packUsers, unpackByUser } from "../wire/packing.ts";
import { type Directing, Restart, type RollCall } from "../wire/roll_call.ts";
import { certificateOf } from "./consistency.ts";
import { digestOfSelfSeed, keysIn } from "./keys.ts";
import { type Masking, parcelsFor, peersOf } from "./mask_generation.ts";
import { expandMask, pairSeed, signOf, tagWeights } from "./masks.ts";
import { signSurvivors, survivorsStatement, unmask } from "./unmasking.ts";

/** A mask that survivor `user` added and nobody cancelled: its own, or one shared with a dropout. */
interface Leftover {
  readonly user: number;
  readonly peer: number;
  readonly seed: Uint8Array;
}

/**
 * The sum of the vectors under the masks of `uploads`. `beforeUnmasking` is told the survivors just
 * before any share is asked for, and may abort.
 */
export function* recoverSum(
  roll: RollCall,
  masking: Masking,
  uploads: ReadonlyMap<number, readonly bigint[]>,
  beforeUnmasking?: (survivors: ReadonlySet<number>) => void,
): Directing<bigint[]> {
  const { rules, graph, challenge, tags } = masking;
  const survivors = new Set(uploads.keys());
  const signatures = yield* agreeOnSurvivors(roll, masking, survivors);
  beforeUnmasking?.(survivors);
  const shares = yield* collectShares(roll, masking, survivors, signatures);
  const secrets = rebuildSecrets(shares, graph.threshold);

  let sum = [...uploads.values()].reduce((a, b) => addScaled(a, 1n, b)) as bigint[];
  const spoilers = new Map<number, string>();
  const weights = tagWeights(challenge, rules, graph.size);
  for (const owner of masking.parcels.keys()) {
    const leftovers = leftoversOf(masking, survivors, owner, secrets);
    if (!leftovers) spoilers.set(owner, "the shares that it dealt do not rebuild its secret");
    for (const { user, peer, seed } of leftovers ?? []) {
      const mask = expandMask(seed, rules, graph.size);
      if (rules.accountable && dot(weights, mask) !== tags.get(user)!.get(peer)) {
        spoilers.set(user, "it gave a false tag for a mask that was rebuilt");
      }
      sum = addScaled(sum, -signOf(user, peer), mask);
    }
  }
  if (spoilers.size === 0) return sum;
  for (const [user, reason] of spoilers) roll.blame(user, reason);
  throw new Restart();
}

function* agreeOnSurvivors(
  roll: RollCall,
  masking: Masking,
  listed: ReadonlySet<number>,
): Directing<Map<number, Uint8Array>> {
  const { signingKeys, context, graph } = masking;
  roll.require(listed, graph.quorum);

  const flaw = graph.flawOf(listed);
  if (flaw) abort("too-few-users", flaw);

  const survivors = packUsers(listed);
  const statement = survivorsStatement(context, survivors);
  const signatures = yield* roll.withEach(
    signSurvivors,
    listed,
    (user) => ({ view: { survivors }, statement, signingKey: signingKeys[user] }),
  );
  roll.require(signatures, graph.quorum);
  return signatures;
}

function* collectShares(
  roll: RollCall,
  masking: Masking,
  listed: ReadonlySet<number>,
  signatures: ReadonlyMap<number, Uint8Array>,
): Directing<Map<number, Uint8Array>> {
  const [{ rules, context, graph }, survivors] = [masking, packUsers(listed)];
  const certificate = certificateOf(signatures, graph.quorum);
  return yield* roll.withEach(
    unmask,
    signatures.keys(),
    (holder) => ({
      context,
      holder,
      certificate,
      survivors,
      parcels: parcelsFor(masking, holder),
      holdsAll: rules.accountable,
    }),
  );
}

/** Gives a function that rebuilds the one secret of a dealer for which shares were revealed. */
function rebuildSecrets(
  revealed: ReadonlyMap<number, Uint8Array>,
  threshold: number,
): (dealer: number) => Uint8Array {
  const byDealer = new Map<number, Map<number, bigint>>();
  for (const [holder, packed] of revealed) {
    for (const [dealer, share] of unpackByUser(packed, SHARE_BYTES)) {
      const shares = byDealer.getOrInsertComputed(dealer, () => new Map());
      if (shares.size < threshold) shares.set(holder, fromBytes(share));
    }
  }
  const rebuild = rebuilder();
  return (dealer) => {
    const shares = byDealer.get(dealer) ?? new Map();
    if (shares.size < threshold) {
      abort(
        "too-few-users",
        `only ${shares.size} shares of a secret came in, below the threshold of ${threshold}`,
      );
    }
    return toBytes(rebuild(shares), SHARE_BYTES);
  };
}

/** The masks that the secret of `owner` removes; undefined if it is not the secret advertised. */
function leftoversOf(
  masking: Masking,
  survivors: ReadonlySet<number>,
  owner: number,
  secretOf: (dealer: number) => Uint8Array,
): Leftover[] | undefined {
  const { context, adverts } = masking;
  const secret = secretOf(owner);
  if (survivors.has(owner)) {
    const genuine = equalBytes(
      digestOfSelfSeed(context, owner, secret),
      adverts.get(owner)!.selfSeedDigest,
    );
    return genuine ? [{ user: owner, peer: owner, seed: secret }] : undefined;
  }
  const maskKeyOf = (user: number): Uint8Array => keysIn(adverts.get(user)!.advert).mask;
  const keys = agreementKeys(secret);
  if (!equalBytes(keys.public, maskKeyOf(owner))) return undefined;
  const users = peersOf(masking, owner).filter((user) => survivors.has(user));
  const agreed = agreeAll(keys, users.map(maskKeyOf));
  return users.map((user, i) => ({
    user,
    peer: owner,
    seed: pairSeed(agreed[i], context, user, owner),
  }));
}
