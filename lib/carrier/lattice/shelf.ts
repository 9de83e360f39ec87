/**
 * Where the server keeps an upload until the weights are known: in a file, or in memory that its
 * workers share. Uploads are ciphertexts, and of no use once their attempt is over.
 *
 * @module
 */
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../../errors.ts";
import { ENTRY_BYTES } from "./cipher.ts";
import type { Piece } from "./pieces.ts";

/** Plain data, so any worker can be handed it. */
export type Shelf = { readonly path: string } | { readonly memory: SharedArrayBuffer };

const FILE_NAME = /^\d+\.upload$/;

export function shelfFor(folder: string | undefined, user: number, length: number): Shelf {
  return folder === undefined
    ? { memory: new SharedArrayBuffer(length * ENTRY_BYTES) }
    : { path: join(folder, `${user}.upload`) };
}

function onDisk<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw new InputError(
      `cannot keep the round's uploads in ${dirname(path)}, which needs ${ENTRY_BYTES} bytes a ` +
        `parameter for each user: ${(error as Error).message}`,
    );
  }
}

/** Pieces must come in their order. */
export function writePiece(shelf: Shelf, { first }: Piece, bytes: Uint8Array): void {
  if ("memory" in shelf) return new Uint8Array(shelf.memory).set(bytes, first * ENTRY_BYTES);
  onDisk(shelf.path, () => {
    if (first === 0) mkdirSync(dirname(shelf.path), { recursive: true, mode: 0o700 });
    writeFileSync(shelf.path, bytes, { flag: first === 0 ? "w" : "a" });
  });
}

export function readPiece(shelf: Shelf, { first, end }: Piece): Uint8Array {
  const [offset, length] = [first * ENTRY_BYTES, (end - first) * ENTRY_BYTES];
  if ("memory" in shelf) return new Uint8Array(shelf.memory, offset, length);
  return onDisk(shelf.path, () => {
    const [file, bytes] = [openSync(shelf.path, "r"), new Uint8Array(length)];
    try {
      // What was not read would count as zeros, and an honest user would be named for it.
      if (readSync(file, bytes, 0, length, offset) < length) {
        throw new Error("a file was cut short");
      }
      return bytes;
    } finally {
      closeSync(file);
    }
  });
}

/** Removes the uploads in `folder`, and the folder if nothing else is in it. */
export function clearShelves(folder: string | undefined): void {
  if (folder === undefined || !existsSync(folder)) return;
  onDisk(join(folder, "any"), () => {
    const names = readdirSync(folder);
    for (const name of names) if (FILE_NAME.test(name)) rmSync(join(folder, name));
    if (names.every((name) => FILE_NAME.test(name))) rmdirSync(folder);
  });
}
