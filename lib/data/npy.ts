/**
 * Models as NumPy's .npy files: a magic string, a version, a header that is a Python dictionary,
 * and then the numbers. Nothing in a file is ever unpickled or evaluated.
 *
 * @module
 */
import { InputError } from "../errors.ts";
import type { Model } from "../learning/dataset.ts";
import { MAX_PARAMETERS } from "../learning/limits.ts";
import { concatBytes } from "../math/bytes.ts";
import { INTEGER_BITS } from "../math/fixed_point.ts";
import { readFileWithin } from "./files.ts";
import { piecesOf } from "./large_model.ts";

const MAGIC = [0x93, ...new TextEncoder().encode("NUMPY")];
const ALIGNMENT = 64;
const MAX_HEADER_BYTES = 10_000;
/** Files pass through a buffer of this size, so that a large model is not held twice. */
const CHUNK_BYTES = 1 << 20;
const LARGEST = 2 ** INTEGER_BITS - 1;

/** Where and how a file holds its numbers. */
interface Body {
  readonly start: number;
  readonly count: number;
  readonly size: number;
  readonly isLittleEndian: boolean;
}

/** Version 1.0, for little-endian float64. */
function headerFor({ length: count }: Model): Uint8Array {
  const fields = `{'descr': '<f8', 'fortran_order': False, 'shape': (${count},), }`;
  const before = MAGIC.length + 4;
  const length = Math.ceil((before + fields.length + 1) / ALIGNMENT) * ALIGNMENT - before;
  return concatBytes(
    Uint8Array.of(...MAGIC, 1, 0, length & 0xff, length >> 8),
    new TextEncoder().encode(`${fields.padEnd(length - 1)}\n`),
  );
}

/** A model's file, piece by piece. */
export function* npyPieces(model: Model): Generator<Uint8Array> {
  yield headerFor(model);
  yield* piecesOf(model, 8);
}

export function encodeNpy(model: Model): Uint8Array {
  return concatBytes(...npyPieces(model));
}

/** Not atomically. */
export async function writeNpy(path: string, model: Model): Promise<void> {
  using file = await Deno.create(path);
  for (let rest of npyPieces(model)) {
    while (rest.length > 0) rest = rest.subarray(await file.write(rest));
  }
}

export function isNpy(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, i) => bytes[i] === byte);
}

/** Reads the header from the first `bytes` of a file of `total` bytes. */
function bodyOf(bytes: Uint8Array, total: number, name: string): Body {
  const refuse = (cause: string): InputError => new InputError(`${name} ${cause}`);
  if (!isNpy(bytes) || bytes.length < 12) {
    const isZip = bytes[0] === 0x50 && bytes[1] === 0x4b;
    const what = isZip ? "a zip archive, as from torch.save or numpy.savez" : "not a .npy file";
    throw refuse(`is ${bytes.length === 0 ? "empty" : what}: save one vector with numpy.save`);
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const version = bytes[MAGIC.length];
  if (version < 1 || version > 3) throw refuse(`is .npy version ${version}, not 1, 2 or 3`);
  const [from, length] = version === 1
    ? [10, view.getUint16(8, true)]
    : [12, view.getUint32(8, true)];
  const header = new TextDecoder().decode(
    bytes.subarray(from, from + Math.min(length, MAX_HEADER_BYTES)),
  );
  const shape = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(header)?.[1].match(/\d+|^$/g);
  if (!shape) throw refuse("has a damaged header");
  const [, order, width] = /['"]descr['"]\s*:\s*['"]([<>])f([248])['"]/.exec(header) ?? [];
  if (!order) throw refuse("does not hold float16, float32 or float64: convert it with astype");
  const sizes = shape.filter(Boolean).map(Number);
  if (sizes.filter((size) => size > 1).length > 1) {
    throw refuse(`has the shape (${sizes.join(", ")}): flatten it to one vector`);
  }
  const count = sizes.reduce((product, size) => product * size, 1);
  if (!(count >= 1 && count <= MAX_PARAMETERS)) {
    throw refuse(`has ${count} parameters, and a model needs 1 to ${MAX_PARAMETERS}`);
  }
  const [start, size] = [from + length, Number(width)];
  if (total !== start + count * size) {
    throw refuse(total < start + count * size ? "is cut short" : "has more than one array");
  }
  return { start, count, size, isLittleEndian: order === "<" };
}

/** Stores the numbers in `bytes` as the model's entries from `first` on. */
function takeNumbers(
  bytes: Uint8Array,
  { size, isLittleEndian }: Body,
  model: number[],
  first: number,
  name: string,
): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0, j = first, end = bytes.length; at < end; at += size, j++) {
    const value = size === 8
      ? view.getFloat64(at, isLittleEndian)
      : size === 4
      ? view.getFloat32(at, isLittleEndian)
      : view.getFloat16(at, isLittleEndian);
    if (!(Math.abs(value) <= LARGEST)) {
      throw new InputError(
        `${name} has ${value} at index ${j}, and parameters must lie within ±${LARGEST}`,
      );
    }
    model[j] = value;
  }
}

/** An array that holds doubles from the start. One made by `new Array` is copied at the first. */
function blankModel(length: number): number[] {
  const model = [0.5];
  model.length = length;
  return model;
}

/** A vector of floats of any width and byte order, each within the protocol's range. */
export function decodeNpy(bytes: Uint8Array, name: string): Model {
  const body = bodyOf(bytes, bytes.length, name);
  const model = blankModel(body.count);
  takeNumbers(bytes.subarray(body.start), body, model, 0, name);
  return model;
}

export async function readNpy(path: string, name: string = path): Promise<Model> {
  const info = await Deno.stat(path).catch(() => undefined);
  using file = info?.isFile && info.size > CHUNK_BYTES
    ? await Deno.open(path).catch(() => undefined)
    : undefined;
  // Small files, pipes, and whatever cannot be opened, for which this words the error.
  if (!file) return decodeNpy(await readFileWithin(path, CHUNK_BYTES + 8 * MAX_PARAMETERS), name);

  const chunk = new Uint8Array(CHUNK_BYTES);
  const read = async (length: number): Promise<Uint8Array> => {
    const bytes = chunk.subarray(0, length);
    for (let rest = bytes; rest.length > 0;) {
      const count = await file.read(rest);
      if (count === null) throw new InputError(`${name} is cut short`);
      rest = rest.subarray(count);
    }
    return bytes;
  };
  const body = bodyOf(await read(CHUNK_BYTES), info!.size, name);
  const { start, count, size } = body;
  const model = blankModel(count);
  await file.seek(start, Deno.SeekMode.Start);
  for (let first = 0; first < count; first += CHUNK_BYTES / size) {
    takeNumbers(await read(size * (count - first)), body, model, first, name);
  }
  return model;
}
