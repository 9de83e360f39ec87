/**
 * A large model as it is stored and handed out: in pieces of little-endian floats, of 4 bytes if that
 * loses nothing and else of 8. As JSON numbers it would take 20 bytes each, and outgrow a string.
 *
 * @module
 */
import type { Model } from "../learning/dataset.ts";
import { isSingle } from "../learning/vectors.ts";

/** The longest model that is written as JSON numbers. Earlier releases took none that was longer. */
export const MOST_PLAIN_PARAMETERS = 100_000;
const PIECE_LENGTH = 2 ** 17;

/** The bytes of each entry. */
export type Width = 4 | 8;

export function isLarge({ length }: { readonly length: number }): boolean {
  return length > MOST_PLAIN_PARAMETERS;
}

export function widthOf(model: Model): Width {
  return isSingle(model) ? 4 : 8;
}

export function* piecesOf(model: Model, width: Width): Generator<Uint8Array> {
  for (let first = 0; first < model.length; first += PIECE_LENGTH) {
    const count = Math.min(PIECE_LENGTH, model.length - first);
    const view = new DataView(new ArrayBuffer(width * count));
    for (let j = 0; j < count; j++) {
      if (width === 4) view.setFloat32(4 * j, model[first + j], true);
      else view.setFloat64(8 * j, model[first + j], true);
    }
    yield new Uint8Array(view.buffer);
  }
}

/** Puts a model together from what {@link piecesOf} gave. */
export class Assembly {
  /** Of doubles from the start. An array made by `new Array` would be copied at the first. */
  readonly model: number[] = [0.5];
  readonly parts: number;
  /** How many pieces have been added. */
  part = 0;

  constructor(length: number, private readonly width: Width) {
    this.model.length = length;
    this.parts = Math.ceil(length / PIECE_LENGTH);
  }

  /** Gives false for a piece of the wrong length, or with an entry that is not finite. */
  add(piece: Uint8Array): boolean {
    const [{ model, width }, first] = [this, PIECE_LENGTH * this.part++];
    const count = Math.min(PIECE_LENGTH, model.length - first);
    if (piece.length !== width * count) return false;
    const view = new DataView(piece.buffer, piece.byteOffset);
    for (let j = 0; j < count; j++) {
      const entry = width === 4 ? view.getFloat32(4 * j, true) : view.getFloat64(8 * j, true);
      if (!Number.isFinite(entry)) return false;
      model[first + j] = entry;
    }
    return true;
  }
}
