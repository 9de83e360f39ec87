/**
 * The two long journeys, piece by piece: the model to a user, and its upload to the server.
 *
 * @module
 */
import { createHash } from "node:crypto";
import { DIGEST_BYTES } from "../../crypto/hash.ts";
import { demand } from "../../errors.ts";
import type { Model } from "../../learning/dataset.ts";
import { isSingle } from "../../learning/vectors.ts";
import { concatBytes, equalBytes } from "../../math/bytes.ts";
import { checkFixedRange } from "../../math/fixed_point.ts";
import type { Topic } from "../../weighting/weighting.ts";
import {
  type Answering,
  ask,
  type Asking,
  bytes,
  count,
  exchange,
  hear,
} from "../../wire/exchange.ts";
import { packFloats, unpackFloats } from "../../wire/packing.ts";
import { encryptPiece, ENTRY_BYTES } from "./cipher.ts";
import { type Piece, piecesOf } from "./pieces.ts";
import { type Shelf, writePiece } from "./shelf.ts";

/** Which piece this is, from 1. Each side goes by its own count, so these only serve to show progress. */
const PART = { part: count, parts: count };
const Download = exchange("model piece", { ...PART, entries: bytes }, {});
const Upload = exchange("upload piece", PART, { entries: bytes });

/** A model as it travels: big-endian floats of 4 bytes if that loses nothing, or else of 8. */
export function packModel(model: Model): Uint8Array {
  const width = isSingle(model) ? 4 : 8;
  // Shared, so that no worker needs a copy for each user.
  const view = new DataView(new SharedArrayBuffer(width * model.length));
  if (width === 4) { for (let j = 0; j < model.length; j++) view.setFloat32(4 * j, model[j]); }
  else for (let j = 0; j < model.length; j++) view.setFloat64(8 * j, model[j]);
  return new Uint8Array(view.buffer);
}

function bytesIn(packed: Uint8Array, length: number, { first, end }: Piece): Uint8Array {
  const width = packed.length / length;
  return packed.slice(first * width, end * width);
}

/** What users sign of a topic: the model's digest, the width of its entries, and the weighting's numbers. */
export function announceByDigest({ model, announced }: Topic): Uint8Array {
  const [packed, hash] = [packModel(model), createHash("sha256")];
  for (const piece of piecesOf(model.length)) hash.update(bytesIn(packed, model.length, piece));
  return concatBytes(hash.digest(), packFloats([packed.length / model.length, ...announced]));
}

export function* sendModel(packed: Uint8Array, length: number): Asking<void> {
  const pieces = piecesOf(length);
  for (const piece of pieces) {
    const entries = bytesIn(packed, length, piece);
    yield* ask(Download, { part: piece.index + 1, parts: pieces.length, entries });
  }
}

/** The topic that `announcement` stands for, beside whose model the weighting `announces` so many numbers. */
export function* receiveTopic(
  announcement: Uint8Array,
  length: number,
  announces: number,
): Answering<Topic> {
  const hash = createHash("sha256");
  const [width, ...announced] = unpackFloats(announcement.subarray(DIGEST_BYTES), 1 + announces);
  const model = new Array<number>(length).fill(NaN);
  for (const { first, end } of piecesOf(length)) {
    const [{ entries }, reply] = yield* hear(Download);
    demand(
      (width === 4 || width === 8) && entries.length === width * (end - first),
      "a piece of the model has the wrong length",
    );
    hash.update(entries);
    const view = new DataView(entries.buffer, entries.byteOffset);
    for (let j = first, at = 0; j < end; j++, at += width) {
      model[j] = width === 4 ? view.getFloat32(at) : view.getFloat64(at);
    }
    if (end === length) {
      demand(
        equalBytes(hash.digest(), announcement.subarray(0, DIGEST_BYTES)),
        "the model is not the one that users have signed",
      );
      checkFixedRange(model, "the global model");
    }
    yield* reply({});
  }
  return { model, announced };
}

export function* receiveUpload(shelf: Shelf, length: number): Asking<void> {
  const pieces = piecesOf(length);
  for (const piece of pieces) {
    const { entries } = yield* ask(Upload, { part: piece.index + 1, parts: pieces.length });
    demand(
      entries.length === (piece.end - piece.first) * ENTRY_BYTES,
      "a piece of its upload has the wrong length",
    );
    writePiece(shelf, piece, entries);
  }
}

/** Each piece is encrypted when it is asked for. */
export function* sendUpload(
  context: Uint8Array,
  key: Float64Array,
  values: Float64Array,
): Answering<void> {
  for (const piece of piecesOf(values.length)) {
    const [, reply] = yield* hear(Upload);
    yield* reply({ entries: encryptPiece(context, piece, key, values) });
  }
}
