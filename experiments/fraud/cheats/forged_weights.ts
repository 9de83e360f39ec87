/**
 * A server that picks the weights, or the radius, so that the sum depends on one user alone.
 *
 * @module
 */
import { PublicKey } from "../../../lib/crypto/public_key.ts";
import type { Task } from "../../../lib/federation/host.ts";
import { MAX_WEIGHT, unitUpdate } from "../../../lib/learning/gain.ts";
import { bitLength } from "../../../lib/math/bytes.ts";
import { mod, modInverse } from "../../../lib/math/modular.ts";
import { measureOf } from "../../../lib/protocol/measures.ts";
import { rulesOf, sizesOf, type Terms } from "../../../lib/protocol/terms.ts";
import { type Invitation, placeOnRing } from "../../../lib/secagg/ring.ts";
import { type Rules, shapeOf } from "../../../lib/secagg/rules.ts";
import { UPDATE_ONE } from "../../../lib/weighting/gain/score.ts";
import { packFloats, unpackFloats } from "../../../lib/wire/packing.ts";
import type { State } from "../misbehaviour.ts";
import { type Plan, type SettledScene, TARGET } from "../plan.ts";
import { bezout } from "./exact_sum.ts";
import { leakOf, NO_LEAK, topicOf, VALUE_WIDTH, watching } from "./watch.ts";

function withInput(task: Task, changes: object): Task {
  return { ...task, input: { ...task.input as object, ...changes } };
}

/** E = 1 for all, and 1 + 2⁻³⁰ for the victim; or under `gain`, weights of 16 and 15. */
function nearlyEqual({ settings }: SettledScene): (task: Task) => Task {
  return (task) => {
    const victim = task.user === TARGET;
    if (settings.measure === "gain") {
      const weighs = ["upload model", "prove model"].includes(task.dialogue);
      return weighs ? withInput(task, { omega: BigInt(MAX_WEIGHT - Number(victim)) }) : task;
    }
    if (task.dialogue !== "reveal entropy") return task;
    const { terms, n, samples } = task.input as { terms: Terms; n: bigint; samples: number };
    const one = measureOf(terms.settings).scale(sizesOf(terms, samples));
    const entropy = victim ? one + (one >> 30n) : one;
    return withInput(task, { encryptedScore: new PublicKey(n).shift(1n, entropy) });
  };
}

/** The integers that a user's data alone decides: its M, without any dither. */
function undithered(user: State): readonly bigint[] {
  const { settings } = user.terms;
  if (settings.measure !== "gain") return user.localModel;
  const { model, announced: [radius] } = topicOf(user);
  return unitUpdate(model, user.train(model, user.data, settings), radius)
    .map((value) => BigInt(Math.round(value * Number(UPDATE_ONE))));
}

/**
 * Modulo the others' common weight, the sum is the victim's weight times its M. That is a leak if
 * every residue is the one that the victim's data gives; a few agree by chance.
 */
export function nearlyEqualWeights(scene: SettledScene): Plan {
  return {
    server: nearlyEqual(scene),
    ...watching(scene, ({ weighted, omegas, users }) => {
      const [divisor] = bezout(omegas[TARGET], omegas[0]);
      const modulus = omegas[0] / divisor;
      const inverse = modInverse(omegas[TARGET] / divisor, modulus);
      const truth = undithered(users[TARGET]);
      if (!truth.every((x, j) => mod(weighted[j] / divisor * inverse - x, modulus) === 0n)) {
        return NO_LEAK;
      }
      const width = Math.min(VALUE_WIDTH, bitLength(modulus) - 1);
      return { values: truth.length, bits: truth.length * width };
    }),
  };
}

/**
 * Tells all but the victim a radius a billion times larger, which under `gain` shrinks their updates
 * to nothing. Elsewhere the radius is among the terms. The server checks each user's keys against
 * what it told that user, so only the users can notice.
 */
export function twoRadii(scene: SettledScene): Plan {
  const gain = scene.settings.measure === "gain";
  let rules: Rules | undefined;
  let invitation: Invitation;

  function server(task: Task): Task {
    if (task.user === TARGET) return task;
    if (task.dialogue === "register" && !gain) {
      const { terms } = task.input as { terms: Terms };
      const other = { ...terms, settings: { ...terms.settings, maxUpdateNorm: 1e5 } };
      rules = rulesOf(other);
      return withInput(task, { terms: other });
    }
    if (task.dialogue === "enrol") {
      invitation = task.input as Invitation;
      if (!gain) return task;
      const told = unpackFloats(invitation.topic, invitation.topic.length / 8);
      invitation = { ...invitation, topic: packFloats(told.with(-2, 1e9 * told.at(-2)!)) };
      return withInput(task, invitation);
    }
    if (task.dialogue !== "advertise") return task;
    const honest = task.input as { rules: Rules; nonces: Uint8Array };
    const shape = shapeOf(scene.users.length, honest.rules);
    const { context } = placeOnRing(rules ?? honest.rules, invitation, shape, honest.nonces);
    return withInput(task, { context });
  }

  return {
    server,
    ...watching(scene, (unmasked) => {
      const place = unmasked.users.findIndex(({ index }) => index === TARGET);
      if (place < 0) return NO_LEAK;
      const guess = unmasked.weighted.map((value) => value / unmasked.omegas[place]);
      return leakOf(guess, unmasked.users[place], unmasked);
    }),
  };
}
