/**
 * A long vector travels, and is worked on, in pieces. So no message is large, a slow link has time for
 * each, and the server never holds more than a piece of any upload.
 *
 * @module
 */
import { range } from "../../math/integers.ts";
import { DEGREE } from "./ring.ts";

const PIECE_LENGTH = 64 * DEGREE;

/** The entries from `first` up to `end`. */
export interface Piece {
  readonly index: number;
  readonly first: number;
  readonly end: number;
}

export function piecesOf(length: number): Piece[] {
  return range(0, Math.ceil(length / PIECE_LENGTH)).map((index) => ({
    index,
    first: index * PIECE_LENGTH,
    end: Math.min(length, (index + 1) * PIECE_LENGTH),
  }));
}
