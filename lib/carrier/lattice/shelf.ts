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
import { basename, dirname, join } from "node:path";
import { crc32 } from "node:zlib";
import { InputError } from "../../errors.ts";
import { fromBytes, toBytes } from "../../math/bytes.ts";
import { ENTRY_BYTES } from "./cipher.ts";
import type { Piece } from "./pieces.ts";

/** Plain data, so any worker can be handed it. */
export type Shelf = { readonly path: string } | { readonly memory: SharedArrayBuffer };

const FILE_NAME = /^\d+\.upload$/;
/** A checksum follows each piece in a file. A bit that the disk flipped would be blamed on the user. */
const CHECK_BYTES = 4;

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
    writeFileSync(shelf.path, toBytes(BigInt(crc32(bytes)), CHECK_BYTES), { flag: "a" });
  });
}

/** Fresh memory for every piece would keep the collector busy. */
let room = new Uint8Array(0);

/** What it gives is good until the next call. */
export function readPiece(shelf: Shelf, { index, first, end }: Piece): Uint8Array {
  const [offset, length] = [first * ENTRY_BYTES, (end - first) * ENTRY_BYTES];
  if ("memory" in shelf) return new Uint8Array(shelf.memory, offset, length);
  return onDisk(shelf.path, () => {
    if (room.length < length + CHECK_BYTES) room = new Uint8Array(length + CHECK_BYTES);
    const [file, stored] = [openSync(shelf.path, "r"), room.subarray(0, length + CHECK_BYTES)];
    try {
      stored.fill(0, readSync(file, stored, 0, stored.length, offset + index * CHECK_BYTES));
    } finally {
      closeSync(file);
    }
    const bytes = stored.subarray(0, length);
    if (BigInt(crc32(bytes)) === fromBytes(stored.subarray(length))) return bytes;
    throw new Error(`${basename(shelf.path)} has changed since it was written`);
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
