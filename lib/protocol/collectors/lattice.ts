/**
 * CompE for large models, in three dialogues. Each challenge is drawn only when every user has
 * finished the dialogue before, so nobody can fit what it commits to to what others were asked.
 *
 * 1. `deliver`: the user trains, and sends Enc(k) and y = A·k + v. From then on y − A·k is its update.
 * 2. `sketch`: given P, it sends Enc(c) for c = P·v, and proves c's norm. The server scores c.
 * 3. `link`: given ρ, it proves that c is the sketch of y − A·k.
 *
 * @module
 */
import * as v from "valibot";
import { meanOf, sketcherOf } from "../../carrier/lattice/carrier.ts";
import { drawKey, encodeUpdate } from "../../carrier/lattice/cipher.ts";
import { type Link, linksFor } from "../../carrier/lattice/link.ts";
import {
  drawLinkMasks,
  type Linked,
  linkMaskCount,
  proveLink,
  verifyLink,
} from "../../carrier/lattice/link_proof.ts";
import { packKey, slotsFor } from "../../carrier/lattice/packed_key.ts";
import { project, SKETCH_LENGTH, SKETCH_RADIUS } from "../../carrier/lattice/projection.ts";
import { type Shelf, shelfFor } from "../../carrier/lattice/shelf.ts";
import {
  packModel,
  receiveTopic,
  receiveUpload,
  sendModel,
  sendUpload,
} from "../../carrier/lattice/transfer.ts";
import { receiveVector, sendVector } from "../../carrier/paillier.ts";
import { PublicKey } from "../../crypto/public_key.ts";
import { SEED_BYTES } from "../../secagg/masks.ts";
import type { Enrolled, Placed } from "../../secagg/ring.ts";
import type { Ball, Sketching } from "../../weighting/weighting.ts";
import type { Dialogue, Nothing } from "../../wire/dialogue.ts";
import { ask, bytes, bytesOf, count, exchange, hear, telling } from "../../wire/exchange.ts";
import { weightingOf } from "../measures.ts";
import type { Registration, User } from "../state.ts";
import { carriedLengthOf, parametersOf, sizesOf, type Terms } from "../terms.ts";
import { type Collector, type Evaluation, recount, type Trained, trainFrom } from "./collector.ts";

const CommitKey = exchange("lattice key", {}, { key: bytes, samples: v.exactOptional(count) });
/** Whoever has seen P knows whether its sketch will pass, so it cannot leave and try again for free. */
const Project = telling(exchange("projection", { seed: bytesOf(SEED_BYTES) }, { masks: bytes }));

const SKETCH_BALL: Ball = {
  centre: new Array<bigint>(SKETCH_LENGTH).fill(0n),
  radius: SKETCH_RADIUS,
};

/** The settings of this carrier always have a weighting that can score a sketch. */
function sketchingOf({ settings }: Terms): Sketching<unknown> {
  return weightingOf(settings).sketching!;
}

interface DeliverInput extends Pick<Registration, "n" | "samples"> {
  readonly terms: Terms;
  readonly packedModel: Uint8Array;
  readonly shelf: Shelf;
}

/** The user's packed key is the vector that it will mask. */
export interface Delivered extends Trained {
  /** v. */
  readonly values: Float64Array;
}

export const deliver: Dialogue<
  DeliverInput,
  Omit<Evaluation, "encryptedScores">,
  User & Enrolled & Placed,
  Delivered
> = {
  name: "deliver",
  *server({ terms, n, samples: before, packedModel, shelf }) {
    yield* sendModel(packedModel, parametersOf(terms));
    const reply = yield* ask(CommitKey, {});
    const encryptedModel = new PublicKey(n).unpack(reply.key, carriedLengthOf(terms));
    const samples = recount(terms, before, reply.samples);
    yield* receiveUpload(shelf, parametersOf(terms));
    return { samples, encryptedModel };
  },
  *user(user, random) {
    const { terms, key, invitation, context } = user;
    const { announces } = weightingOf(terms.settings);
    const topic = yield* receiveTopic(invitation.topic, parametersOf(terms), announces);

    const [, commit] = yield* hear(CommitKey);
    const { trained, samples } = yield* trainFrom(user, topic);
    const values = encodeUpdate(sketchingOf(terms).update(trained, topic, random), random);
    // Fresh in every attempt: a key that went into two sums could be solved for.
    const latticeKey = drawKey(random);
    const localModel = packKey(latticeKey, slotsFor(terms.settings.keyBits));
    yield* commit({
      key: key.encryptPacked(localModel, random),
      ...samples !== undefined && { samples },
    });
    yield* sendUpload(context, latticeKey, values);
    return { topic, values, localModel };
  },
};

interface SketchInput extends Pick<Registration, "n" | "samples"> {
  readonly terms: Terms;
  readonly seed: Uint8Array;
  /** Fit for sketches. */
  readonly prepared: unknown;
}

export type Sketched = Omit<Linked, "packedKey">;

export const sketch: Dialogue<
  SketchInput,
  Sketched & Pick<Evaluation, "encryptedScores">,
  User & Delivered,
  Sketched & { values: undefined }
> = {
  name: "sketch",
  *server({ terms, n, samples, seed, prepared }, random) {
    const key = new PublicKey(n);
    const { masks } = yield* ask(Project, { seed });
    const linkMasks = key.unpack(masks, linkMaskCount(slotsFor(terms.settings.keyBits)));
    const { vector, padding } = yield* receiveVector(key, SKETCH_LENGTH, SKETCH_BALL, random);
    const encryptedScores = yield* weightingOf(terms.settings).score({
      key,
      sizes: sizesOf(terms, samples),
      prepared,
      globalModel: [],
      encryptedUpload: [],
      encryptedModel: vector,
      padding,
    }, random);
    return { sketch: vector, linkMasks, encryptedScores };
  },
  *user({ terms, key, site, topic, values }, random) {
    const [{ seed }, commit] = yield* hear(Project);
    const vector = project(seed, values).map(BigInt);
    const linkMasks = drawLinkMasks(slotsFor(terms.settings.keyBits), random);
    yield* commit({ masks: key.encryptPacked(linkMasks, random) });
    const padding = yield* sendVector(key, { vector }, SKETCH_BALL, random);
    yield* weightingOf(terms.settings).assist({
      key,
      sizes: sizesOf(terms, site.samples),
      data: site.data,
      topic,
      globalModel: [],
      localModel: vector,
      padding,
    }, random);
    // The long vector has done its work, and its memory is wanted for the next.
    return { sketch: vector, linkMasks, values: undefined };
  },
};

export const link: Dialogue<
  { n: bigint; linked: Linked; link: Link },
  void,
  User & Trained & Sketched,
  Nothing
> = {
  name: "link",
  server: ({ n, linked, link }, random) => verifyLink(new PublicKey(n), linked, link, random),
  *user({ key, localModel, sketch, linkMasks }, random) {
    yield* proveLink(key, { packedKey: localModel, sketch, linkMasks }, random);
    return {};
  },
};

export const BY_LATTICE: Collector = {
  dialogues: [deliver, sketch, link],
  *collect(roll, state, random) {
    const { terms, topic, registrations, encryptedMasks, masking: { context, graph } } = state;
    const length = parametersOf(terms);
    const shelves = new Map(
      encryptedMasks.keys().map((user) => [user, shelfFor(state.uploadFolder, user, length)]),
    );
    const known = (user: number): { terms: Terms; n: bigint; samples: number } => {
      const { n, samples } = registrations.get(user)!;
      return { terms, n, samples };
    };

    const packedModel = packModel(topic.model);
    const delivered = yield* roll.withEach(
      deliver,
      shelves.keys(),
      (user) => ({ ...known(user), packedModel, shelf: shelves.get(user)! }),
    );
    roll.require(delivered, graph.quorum);

    const sketchSeed = random.bytes(SEED_BYTES);
    const prepared = sketchingOf(terms).project(state.prepared, sketcherOf(sketchSeed), state);
    const sketched = yield* roll.withEach(
      sketch,
      delivered.keys(),
      (user) => ({ ...known(user), seed: sketchSeed, prepared }),
    );
    roll.require(sketched, graph.quorum);

    const users = [...sketched.keys()];
    const challenge = { context, length, projection: sketchSeed, seed: random.bytes(SEED_BYTES) };
    const links = yield* linksFor(challenge, users.map((user) => shelves.get(user)!));
    const linked = yield* roll.withEach(link, users, (user) => ({
      n: known(user).n,
      linked: { ...sketched.get(user)!, packedKey: delivered.get(user)!.encryptedModel },
      link: links[users.indexOf(user)],
    }));

    return {
      evaluations: new Map(
        linked.keys().map((user) => [
          user,
          { ...delivered.get(user)!, encryptedScores: sketched.get(user)!.encryptedScores },
        ]),
      ),
      sketchSeed,
      *open(keySum, omegas) {
        const uploads = Array.from(
          omegas,
          ([user, omega]) => [shelves.get(user)!, Number(omega)] as const,
        );
        return sketchingOf(terms).move(yield* meanOf(context, length, keySum, uploads), topic);
      },
    };
  },
};
