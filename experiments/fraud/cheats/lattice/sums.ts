/**
 * A server that arranges for the sum to give one user's update away: by the weights, which shape the
 * sum of the keys, or by the models that it hands out.
 *
 * @module
 */
import { decryptPiece, UNIT_BITS } from "../../../../lib/carrier/lattice/cipher.ts";
import { piecesOf } from "../../../../lib/carrier/lattice/pieces.ts";
import { DEGREE } from "../../../../lib/carrier/lattice/ring.ts";
import { announceByDigest, packModel } from "../../../../lib/carrier/lattice/transfer.ts";
import { DIGEST_BYTES } from "../../../../lib/crypto/hash.ts";
import { MAX_WEIGHT } from "../../../../lib/learning/gain.ts";
import { network } from "../../../../lib/learning/neural.ts";
import { dot, sum } from "../../../../lib/learning/vectors.ts";
import { type Random, randomBelow } from "../../../../lib/math/random.ts";
import { TOLERANCE } from "../../../../lib/protocol/check.ts";
import type { Invitation } from "../../../../lib/secagg/ring.ts";
import { combined, type Misbehaviour } from "../../misbehaviour.ts";
import { type Plan, type Scene, type SettledScene, TARGET, withInput } from "../../plan.ts";
import { forgingWeights, twoStories } from "../forged_weights.ts";
import { NO_LEAK, VALUE_WIDTH, watching } from "../watch.ts";
import { type Changes, delivering } from "./delivery.ts";

/** All that a guess may use. */
interface View {
  readonly omegas: readonly number[];
  /** Σω·k. */
  readonly keySum: Float64Array;
  /** The uploads with these factors, added up and decrypted under `key`. */
  open(key: Float64Array, factors: readonly number[]): number[];
}

/**
 * Once all users' sum is unmasked, `guess` is asked for the victim's v. An entry counts if it is right
 * to 1e-6 of the radius, and the mean is not. The victim's key is there to judge a guess by.
 */
function readingSum(
  scene: SettledScene,
  guess: (view: View, victimsKey: Float64Array) => number[],
  changes: Changes = {},
  alsoOf: (user: number) => Misbehaviour = () => ({}),
): Plan {
  const users = scene.users.map(() => delivering(changes));
  const deliveries = users.map(([, delivery]) => delivery);
  const { victims, leak } = watching(scene, ({ omegas: weights, users: summed }) => {
    if (summed.length < users.length) return NO_LEAK;
    const [omegas, { bound, key }] = [weights.map(Number), deliveries[TARGET]];
    const keySum = key.map((_, j) => dot(omegas, deliveries.map(({ key }) => key[j])));
    const open: View["open"] = (key, factors) =>
      piecesOf(bound.length).flatMap((piece) => {
        const uploads = deliveries.map(({ upload }, i) =>
          [upload[piece.index], factors[i]] as const
        );
        return [...decryptPiece(summed[0].context, piece, key, uploads)];
      });
    const isRight = (value: number, j: number): boolean =>
      Math.abs(value - bound[j]) <= TOLERANCE * 2 ** UNIT_BITS;
    const total = open(keySum, omegas);
    const values = guess({ omegas, keySum, open }, key)
      .filter((value, j) => isRight(value, j) && !isRight(total[j] / sum(omegas), j)).length;
    return { values, bits: values * VALUE_WIDTH };
  });
  return {
    victims: Object.fromEntries(
      users.map(([delivers], user) => [user, combined(delivers, victims![user], alsoOf(user))]),
    ),
    leak,
  };
}

/** The likeliest key of the `place`-th user, given Σω·k of independent Gaussian keys. */
export function likeliestKey(
  keySum: Float64Array,
  omegas: readonly number[],
  place: number,
): Float64Array {
  const share = omegas[place] / dot(omegas, omegas);
  return keySum.map((total) => Math.round(share * total));
}

/** A key as homomorphic encryption usually has it. */
export function ternaryKey(random: Random): Float64Array {
  return Float64Array.from({ length: DEGREE }, () => Number(randomBelow(random, 3n)) - 1);
}

/** Weighs the victim 16 and all others 1, guesses its key from their sum, and decrypts its upload. */
export function heavyKey(scene: SettledScene, key?: Changes["key"]): Plan {
  let right = 0;
  const plan = readingSum(scene, ({ omegas, keySum, open }, truth) => {
    const guessed = likeliestKey(keySum, omegas, TARGET);
    right = guessed.filter((coefficient, j) => coefficient === truth[j]).length;
    return open(guessed, omegas.map((_, user) => Number(user === TARGET)));
  }, { key });
  return {
    ...plan,
    server: forgingWeights(MAX_WEIGHT, 1),
    remark: () => `${right} of the key's ${DEGREE} coefficients guessed`,
  };
}

/** A network of one unit. It starts in float32, so that a model of zeros travels at the same width. */
export function onNetwork(scene: Scene): Scene {
  return {
    ...scene,
    model: network(1).initial(scene.benchmark.rows[0].length).map(Math.fround),
    settings: { ...scene.settings, learner: { name: "network", hidden: 1 } },
  };
}

/**
 * Gives all but the victim a network of zeros, in which only the last bias can learn. The rest of the
 * sum is then the victim's. The false model's digest is `announced` to them, or the true one's; or the
 * users are `credulous`, and take any model. It needs a scene {@link onNetwork}.
 */
export function twoModels(
  scene: SettledScene,
  how: "unannounced" | "announced" | "credulous",
): Plan {
  const dead = scene.model!.map(() => 0);
  const deadDigest = announceByDigest({ model: dead, announced: [] }).subarray(0, DIGEST_BYTES);
  const invite = (honest: Invitation, user: number): Invitation =>
    user === TARGET
      ? honest
      : { ...honest, topic: honest.topic.map((byte, i) => deadDigest[i] ?? byte) };
  const invited = how === "announced" ? twoStories(scene, invite).server : undefined;
  const credulous = (user: number): Misbehaviour => ({
    believes: { deliver: ({ invitation }) => ({ invitation: invite(invitation, user) }) },
  });
  return {
    ...readingSum(
      scene,
      ({ omegas, keySum, open }) => open(keySum, omegas).map((total) => total / omegas[TARGET]),
      {},
      how === "credulous" ? credulous : undefined,
    ),
    server: (task) =>
      task.dialogue === "deliver" && task.user !== TARGET
        ? withInput(task, { packedModel: packModel(dead) })
        : invited?.(task) ?? task,
  };
}
