// Unpacks gzip, and measures and simplifies a zip archive, without going past a limit of size.

import { Buffer } from "node:buffer";
import { crc32, inflateRawSync } from "node:zlib";
import { InputError } from "../../errors.ts";
import { LIMITS } from "./limits.ts";

/** A gzip header's optional parts, by their bits in its flags (RFC 1952). */
const GZIP = { checksum: 2, extra: 4, name: 8, comment: 16 };
/** What tapes, block devices and editors put after a gzip member. */
const PADDING = new Set([0, ...Buffer.from(" \t\r\n\x1a")]);
/** In a zip's directory, this says that the true value is in the entry's Zip64 field. */
const IN_ZIP64 = 0xffffffff;
const DEFLATED = 8;
/** The bit in a zip entry's flags which says that its sizes come after its data. */
const SIZES_FOLLOW = 8;

class TooLarge extends Error {}

function viewOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The deflate stream with which `bytes` begin, and how many of them it takes. */
function inflate(bytes: Uint8Array, room: number): { content: Uint8Array; taken: number } {
  try {
    const { buffer, engine } = inflateRawSync(bytes, {
      info: true,
      maxOutputLength: room + 1,
    }) as unknown as { buffer: Uint8Array; engine: { bytesWritten: number } };
    if (buffer.length <= room) return { content: buffer, taken: engine.bytesWritten };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw new TooLarge();
}

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** The content of the gzip member with which `file` begins, and the member's length. */
function firstMember(file: Buffer, room: number): ReturnType<typeof inflate> {
  if (!isGzip(file) || file[2] !== DEFLATED) throw new Error("no gzip header");
  const flags = file[3];
  let at = 10;
  if (flags & GZIP.extra) at += 2 + file.readUInt16LE(at);
  for (const text of [GZIP.name, GZIP.comment]) {
    if (flags & text) at = file.indexOf(0, at) + 1 || file.length;
  }
  if (flags & GZIP.checksum) at += 2;
  const { content, taken } = inflate(file.subarray(at), room);
  at += taken;
  if (file.readUInt32LE(at) !== crc32(content) || file.readUInt32LE(at + 4) !== content.length) {
    throw new Error("wrong checksum");
  }
  return { content, taken: at + 8 };
}

/** All members of a gzip file. zlib's own reader takes the first padding for the end of the file. */
export function gunzip(bytes: Uint8Array, source: string): Uint8Array {
  const file = viewOf(bytes);
  let [whole, length, at, members] = [new Uint8Array(), 0, 0, 0];
  try {
    do {
      const { content, taken } = firstMember(file.subarray(at), LIMITS.bytes - length);
      if (length + content.length > whole.length) {
        const larger = new Uint8Array(Math.min(2 * length + content.length, LIMITS.bytes));
        larger.set(whole);
        whole = larger;
      }
      whole.set(content, length);
      length += content.length;
      for (at += taken; PADDING.has(file[at]);) at++;
    } while (at < file.length && ++members < LIMITS.gzipMembers);
  } catch (error) {
    throw new InputError(
      error instanceof TooLarge
        ? `${source}: larger than the limit of ${LIMITS.bytes / 1e6} MB when unpacked`
        : at > 0 && !isGzip(file.subarray(at))
        ? `${source}: other data follows the gzip data, from byte ${at + 1}; pack the table again`
        : `${source}: a damaged or incomplete gzip file; fetch it again`,
    );
  }
  if (at >= file.length) return whole.subarray(0, length);
  const most = LIMITS.gzipMembers.toLocaleString("en");
  throw new InputError(`${source}: more than the limit of ${most} gzip members; unpack it first`);
}

/** The numbers in the Zip64 field among an entry's extra fields. */
function zip64Numbers(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue;
    const length = extra.readUInt16LE(at + 2) >> 3;
    return Array.from({ length }, (_, k) => Number(extra.readBigUInt64LE(at + 4 + 8 * k)));
  }
  return [];
}

/** An entry of a zip's directory: the sizes that it declares, and where its own header and data are. */
interface ZipEntry extends Record<"size" | "packed" | "offset" | "start", number> {
  /** Its record in the directory, up to the end of its name. */
  readonly record: Buffer;
}

function* zipEntries(zip: Buffer): Generator<ZipEntry> {
  const end = zip.lastIndexOf("PK\x05\x06");
  let at = zip.readUInt32LE(end + 16);
  if (at === IN_ZIP64) at = Number(zip.readBigUInt64LE(zip.lastIndexOf("PK\x06\x06", end) + 48));
  while (zip.toString("latin1", at, at + 4) === "PK\x01\x02") {
    const [name, extra, comment] = [28, 30, 32].map((field) => zip.readUInt16LE(at + field));
    const wide = zip64Numbers(zip.subarray(at + 46 + name, at + 46 + name + extra));
    const [size, packed, offset] = [24, 20, 42].map((field) => zip.readUInt32LE(at + field))
      .map((value) => value === IN_ZIP64 ? wide.shift() ?? value : value);
    const start = offset + 30 + zip.readUInt16LE(offset + 26) + zip.readUInt16LE(offset + 28);
    yield { size, packed, offset, start, record: zip.subarray(at, at + 46 + name) };
    at += 46 + name + extra + comment;
  }
}

/**
 * Whether a zip's entries unpack to at most `most` bytes. A declared size may be false, so each is
 * unpacked too. Throws if the archive is damaged.
 */
export function unpacksWithin(bytes: Uint8Array, most: number): boolean {
  const zip = viewOf(bytes);
  let room = most;
  try {
    for (const { size, packed, offset, start } of zipEntries(zip)) {
      if (size > room) return false;
      const isEncrypted = zip[offset + 6] % 2 === 1;
      const isDeflated = zip.readUInt16LE(offset + 8) === DEFLATED && packed > 0 && !isEncrypted;
      const { content, taken } = isDeflated
        ? inflate(zip.subarray(start), room)
        : { content: [], taken: 0 };
      // Entries may share their bytes, so the work of reading those counts too.
      room -= Math.max(size, packed, content.length, taken);
    }
  } catch (error) {
    if (error instanceof TooLarge) return false;
    throw error;
  }
  return room >= 0;
}

/**
 * The same entries in the plainest form, for a reader that knows neither Zip64 nor every way to put
 * sizes after the data. Only for an archive that {@link unpacksWithin} a limit far below 4 GB.
 */
export function plainZip(bytes: Uint8Array): Uint8Array {
  const [zip, files, directory]: [Buffer, Buffer[], Buffer[]] = [viewOf(bytes), [], []];
  let length = 0;
  for (const { size, packed, start, record: given } of zipEntries(zip)) {
    const [record, data] = [
      Buffer.from(given).fill(0, 30, 36),
      zip.subarray(start, start + packed),
    ];
    record[8] &= ~SIZES_FOLLOW;
    record.writeUInt32LE(data.length, 20);
    record.writeUInt32LE(size, 24);
    record.writeUInt32LE(length, 42);
    const header = Buffer.concat([
      Buffer.from("PK\x03\x04"),
      record.subarray(6, 32),
      record.subarray(46),
    ]);
    files.push(header, data);
    directory.push(record);
    length += header.length + data.length;
  }
  const end = Buffer.alloc(22).fill("PK\x05\x06", 0, 4);
  for (const field of [8, 10]) end.writeUInt16LE(directory.length, field);
  end.writeUInt32LE(directory.reduce((sum, record) => sum + record.length, 0), 12);
  end.writeUInt32LE(length, 16);
  return Buffer.concat([...files, ...directory, end]);
}
