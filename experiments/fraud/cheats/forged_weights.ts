/**
 * A server that picks the weights, the radius or the scaling, so that the sum depends on one user alone.
 *
 * @module
 */
import { digest } from "../../../lib/crypto/hash.ts";
import { PublicKey } from "../../../lib/crypto/public_key.ts";
import type { Task } from "../../../lib/federation/host.ts";
import { zeroModel } from "../../../lib/learning/dataset.ts";
import { MAX_WEIGHT, unitUpdate } from "../../../lib/learning/gain.ts";
import { trainLocally } from "../../../lib/learning/logistic.ts";
import { bitLength } from "../../../lib/math/bytes.ts";
import { ratio } from "../../../lib/math/fixed_point.ts";
import { mod, modInverse } from "../../../lib/math/modular.ts";
import { measureOf } from "../../../lib/protocol/measures.ts";
import { rulesOf, sizesOf, type Terms } from "../../../lib/protocol/terms.ts";
import { type Invitation, placeOnRing } from "../../../lib/secagg/ring.ts";
import { type Rules, shapeOf } from "../../../lib/secagg/rules.ts";
import { UPDATE_ONE } from "../../../lib/weighting/gain/update.ts";
import { packFloats, unpackFloats } from "../../../lib/wire/packing.ts";
import type { Misbehaviour, State } from "../misbehaviour.ts";
import {
  type Leak,
  type Plan,
  type Planner,
  type Scene,
  type SettledScene,
  TARGET,
  withInput,
} from "../plan.ts";
import { bezout } from "./exact_sum.ts";
import { leakOf, NO_LEAK, topicOf, type Unmasked, VALUE_WIDTH, watching } from "./watch.ts";

/** Under `gain`, names these weights whatever the levels. */
export function forgingWeights(ofVictim: number, ofOthers: number): (task: Task) => Task {
  return (task) =>
    ["upload model", "prove model"].includes(task.dialogue)
      ? withInput(task, { omega: BigInt(task.user === TARGET ? ofVictim : ofOthers) })
      : task;
}

/** E = 1 for all, and 1 + 2⁻³⁰ for the victim; or under `gain`, 16 for all and `odd` for the victim. */
function nearlyEqual({ settings }: SettledScene, odd = MAX_WEIGHT - 1): (task: Task) => Task {
  if (settings.measure === "gain") return forgingWeights(odd, MAX_WEIGHT);
  return (task) => {
    if (task.dialogue !== "reveal entropy") return task;
    const { terms, n, samples } = task.input as { terms: Terms; n: bigint; samples: number };
    const one = measureOf(terms.settings).scale(sizesOf(terms, samples));
    const entropy = task.user === TARGET ? one + (one >> 30n) : one;
    return withInput(task, { encryptedScores: [new PublicKey(n).shift(1n, entropy)] });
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

/** Between 1 and 2, float16 moves in steps of this. */
const HALF_STEP = 2 ** -10;

/** A start and a schedule under which every parameter stays between 1 and 2 in size. */
export function onOneGrid(scene: Scene): Scene {
  const model = zeroModel(scene.benchmark).map((_, j) => j % 2 === 0 ? 1.5 : -1.5);
  return { ...scene, model, settings: { ...scene.settings, steps: 1, learningRate: 0.08 } };
}

/** Rounds to float16. It goes a quarter of the server's way, so that its update is not clipped. */
export const inHalfPrecision: State["train"] = (start, data, settings) =>
  trainLocally(start, data, { ...settings, learningRate: settings.learningRate / 4 }).map(
    Math.f16round,
  );

/** In steps of the grid and modulo 16, the sum is the victim's move, unless dither hides it. */
export function readGrid({ weighted, users }: Omit<Unmasked, "omegas">): Leak {
  const { data, terms } = users[TARGET];
  const { model, announced: [radius] } = topicOf(users[TARGET]);
  const read = weighted.map((total) => Math.round(ratio(total, UPDATE_ONE) * radius / HALF_STEP));
  const right = inHalfPrecision(model, data, terms.settings)
    .every((value, j) => (read[j] - (value - model[j]) / HALF_STEP) % MAX_WEIGHT === 0);
  return right ? { values: read.length, bits: read.length * Math.log2(MAX_WEIGHT) } : NO_LEAK;
}

/** Users train in half precision, and the server forges weights. It needs a scene {@link onOneGrid}. */
export function coarseGrid(scene: SettledScene, read = readGrid): Plan {
  const plan = scene.settings.measure === "gain"
    ? { server: nearlyEqual(scene, 1), ...watching(scene, read) }
    : nearlyEqualWeights(scene);
  return believing(plan, () => ({ evaluate: () => ({ train: inHalfPrecision }) }));
}

/** `plan`, with its users made to believe things. */
function believing(plan: Plan, beliefs: (user: number) => Misbehaviour["believes"]): Plan {
  const victims = Object.entries(plan.victims!)
    .map(([user, victim]) => [user, { ...victim, believes: beliefs(Number(user)) }]);
  return { ...plan, victims: Object.fromEntries(victims) };
}

/**
 * A server that invites each user as it likes, and checks its keys against what it told that user,
 * so that only the users can notice. It reads the sum as if the victim alone had moved.
 */
export function twoStories(
  scene: SettledScene,
  invite: (honest: Invitation, user: number) => Invitation,
  termsFor: (honest: Terms, user: number) => Terms = (terms) => terms,
): Plan {
  const [rules, invitations] = [new Map<number, Rules>(), new Map<number, Invitation>()];

  function server(task: Task): Task {
    const { dialogue, user } = task;
    if (dialogue === "register") {
      const terms = termsFor((task.input as { terms: Terms }).terms, user);
      rules.set(user, rulesOf(terms));
      return withInput(task, { terms });
    }
    if (dialogue === "enrol") {
      invitations.set(user, invite(task.input as Invitation, user));
      return withInput(task, invitations.get(user)!);
    }
    if (dialogue !== "advertise") return task;
    const [told, { nonces }] = [rules.get(user)!, task.input as { nonces: Uint8Array }];
    const { context } = placeOnRing(
      told,
      invitations.get(user)!,
      shapeOf(scene.users.length, told),
      nonces,
    );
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

/**
 * Tells all but the victim a radius a billion times larger, which under `gain` shrinks their updates
 * to nothing. Elsewhere the radius is among the terms.
 */
export function twoRadii(scene: SettledScene): Plan {
  if (scene.settings.measure !== "gain") {
    const loosened = (terms: Terms): Terms => ({
      ...terms,
      settings: { ...terms.settings, maxUpdateNorm: 1e5 },
    });
    return twoStories(
      scene,
      (honest) => honest,
      (terms, user) => user === TARGET ? terms : loosened(terms),
    );
  }
  return twoStories(scene, (honest, user) => {
    if (user === TARGET) return honest;
    const told = unpackFloats(honest.topic, honest.topic.length / 8);
    return { ...honest, topic: packFloats(told.with(-2, 1e9 * told.at(-2)!)) };
  });
}

/**
 * Tells all but the victim that every feature's deviation is 10¹² times larger, so that they move
 * the bias alone. In the `signed` form, each user is shown the brief that it expects.
 */
export function twoScalings(signed: boolean): Planner {
  const briefOf = (user: number): Uint8Array => digest("brief", user === TARGET ? "true" : "false");
  const shrunk = ({ data }: State): Partial<State> => ({
    data: { ...data, rows: data.rows.map((row) => row.map((value) => value / 1e12)) },
  });
  return (scene) =>
    believing(
      twoStories(scene, (honest, user) => signed ? { ...honest, brief: briefOf(user) } : honest),
      (user) => ({
        enrol: () => ({ brief: briefOf(user) }),
        ...user !== TARGET && { register: shrunk, evaluate: shrunk },
      }),
    );
}
