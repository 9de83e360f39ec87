/**
 * The paper's carrier: each parameter is encrypted by itself, so the update is the very vector that
 * is scored, masked and summed.
 *
 * @module
 */
import * as v from "valibot";
import { normProofEncryptions, proveNorm, verifyNorm } from "../crypto/norm_proof.ts";
import { addScaled } from "../math/integers.ts";
import { ask, bytes, count, exchange, hear } from "../wire/exchange.ts";
import { packFloats, unpackFloats } from "../wire/packing.ts";
import type { Carrier } from "./carrier.ts";

const Upload = exchange("encrypted model", {}, { model: bytes, samples: v.exactOptional(count) });

/** For a model of `length` parameters, beside which the weighting `announces` so many numbers. */
export function paillierCarrier(length: number, announces: number): Carrier {
  return {
    length,

    announce: ({ model, announced }) => packFloats([...model, ...announced]),
    topicIn(announcement) {
      const told = unpackFloats(announcement, length + announces);
      return { model: told.slice(0, length), announced: told.slice(length) };
    },

    *receive(key, ball, random) {
      const { model, samples } = yield* ask(Upload, {});
      const carried = key.unpack(model, length);
      if (!ball) return { carried, scored: carried, padding: [], samples };
      const { centre, radius } = ball;
      const move = carried.map((c, j) => centre[j] === 0n ? c : key.shift(c, -centre[j]));
      const padding = yield* verifyNorm(key, move, radius, random);
      return { carried, scored: carried, padding, samples };
    },
    *send(key, { values, samples }, ball, random) {
      const [, reply] = yield* hear(Upload);
      const encrypt = key.encryptor(length + (ball ? normProofEncryptions(length) : 0), random);
      yield* reply({
        model: key.publicKey.pack(values.map(encrypt)),
        ...samples !== undefined && { samples },
      });
      const padding = ball
        ? yield* proveNorm(key, encrypt, addScaled(values, -1n, ball.centre), ball.radius, random)
        : [];
      return { carried: values, scored: values, padding };
    },

    open: (sum) => sum,
  };
}
