/**
 * Step 0, Init: users generate their masks, and upload Enc(R).
 *
 * The paper takes Enc(R) on trust. Under `hardened`, each user also proves that the tag of its
 * Enc(R) is the signed sum of the tags that it and its neighbours published.
 *
 * @module
 */
import { termsOf, verifyClaims } from "../crypto/plaintext_proof.ts";
import { PublicKey } from "../crypto/public_key.ts";
import { proveZeros } from "../crypto/zero_proof.ts";
import { Abort } from "../errors.ts";
import { regimenAt } from "../learning/training.ts";
import { sum } from "../math/integers.ts";
import type { Random } from "../math/random.ts";
import { settleDisputes } from "../secagg/disputes.ts";
import { confirmMasks, dealMasks, type Masking } from "../secagg/mask_generation.ts";
import { signOf, tagWeights } from "../secagg/masks.ts";
import type { Masked } from "../secagg/sharing.ts";
import type { Topic } from "../weighting/weighting.ts";
import type { Dialogue, Nothing } from "../wire/dialogue.ts";
import { ask, bytes, exchange, hear } from "../wire/exchange.ts";
import type { Directing, RollCall } from "../wire/roll_call.ts";
import { carrierOf, weightingOf } from "./measures.ts";
import { type Server, trainFor, type User } from "./state.ts";
import { rulesOf } from "./terms.ts";

const CommitMask = exchange("encrypted mask", {}, { mask: bytes });

export interface AfterInit extends Server {
  readonly topic: Topic;
  /** The weighting's work on the benchmark. It stays with the server. */
  readonly prepared: unknown;
  readonly masking: Masking;
  /** Enc(R) of each user in U2. */
  readonly encryptedMasks: ReadonlyMap<number, readonly bigint[]>;
}

export const commitMask: Dialogue<{ n: bigint; length: number }, bigint[], User & Masked, Nothing> =
  {
    name: "commit mask",
    *server({ n, length }) {
      return new PublicKey(n).unpack((yield* ask(CommitMask, {})).mask, length);
    },
    *user({ key, mask }, random) {
      const [, reply] = yield* hear(CommitMask);
      yield* reply({ mask: key.encryptPacked(mask, random) });
      return {};
    },
  };

interface Binding {
  readonly n: bigint;
  readonly encryptedMask: readonly bigint[];
  readonly weights: readonly bigint[];
  readonly tag: bigint;
}

export const bindMask: Dialogue<Binding, void, User, Nothing> = {
  name: "bind mask",
  *server({ n, encryptedMask, weights, tag }, random) {
    const claim = { terms: termsOf(encryptedMask, weights), value: tag };
    yield* verifyClaims(new PublicKey(n), [claim], "its mask", random);
  },
  *user({ key }, random) {
    yield* proveZeros(key, 1, random);
    return {};
  },
};

export function* init(
  roll: RollCall,
  server: Server,
  selected: readonly number[],
  random: Random,
): Directing<AfterInit> {
  yield* roll.enter("Init");
  const { terms, signingKeys, registrations, round, site, model, brief, pace } = server;
  const { announced, prepared } = yield* weightingOf(terms.settings).open({
    model,
    benchmark: site.data,
    noise: pace?.noise ?? 0,
    round,
    regimen: regimenAt(server.regimen, pace?.noise),
    train: () =>
      trainFor(
        server,
        model,
        round,
        () => new Abort("the server's trainer failed", [], "training"),
      ),
  });
  const topic = { model, announced };
  const rules = rulesOf(terms);
  const modulusOf = (user: number): bigint => registrations.get(user)!.n;
  const dealing = yield* dealMasks(roll, {
    rules,
    signingKeys,
    round,
    selected,
    topic: carrierOf(terms.settings).announce(topic),
    brief,
  });
  const length = rules.length + Number(rules.accountable);
  const masks = yield* roll.withEach(
    commitMask,
    dealing.complaints.keys(),
    (user) => ({ n: modulusOf(user), length }),
  );
  const masking = yield* confirmMasks(roll, dealing, random);

  if (rules.accountable) {
    const weights = tagWeights(masking.challenge, rules, selected.length);
    yield* roll.withEach(bindMask, masks.keys(), (user) => ({
      n: modulusOf(user),
      encryptedMask: masks.get(user)!,
      weights,
      tag: sum(masking.tags.get(user)!.entries().map(([peer, tag]) => signOf(user, peer) * tag)),
    }));
    yield* settleDisputes(roll, masking);
  }
  const encryptedMasks = new Map(
    roll.remaining(masks.keys()).map((user) => [user, masks.get(user)!]),
  );
  roll.require(encryptedMasks, masking.graph.quorum);
  return { ...server, topic, prepared, masking, encryptedMasks };
}
