import { InputError } from "../../errors.ts";
import { hint, notice, quote } from "./messages.ts";
import type { TableOptions } from "./types.ts";

/** UTF-32 comes first, because its little-endian mark begins like that of UTF-16. */
const BYTE_ORDER_MARKS = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["efbbbf", "utf-8"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
] as const;

/** The encoding that the bytes declare, or betray by the zero halves of UTF-16's digits. */
export function evidentEncoding(bytes: Uint8Array): string | undefined {
  const start = bytes.subarray(0, 4).toHex();
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const head = bytes.subarray(0, 4096);
  const [even, odd] = [0, 1].map((parity) =>
    head.filter((byte, i) => byte === 0 && i % 2 === parity).length > head.length / 4
  );
  return even === odd ? undefined : odd ? "utf-16le" : "utf-16be";
}

/** Decodes strictly: it gives undefined for bytes that are not valid in this encoding. */
export interface Decoder {
  /** The encoding's standard name. */
  readonly encoding: string;
  decode(bytes: Uint8Array): string | undefined;
}

export function decoderFor(encoding: string, source: string): Decoder {
  if (encoding.startsWith("utf-32")) {
    throw new InputError(`${source}: UTF-32 is not supported; save it as UTF-8`);
  }
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new InputError(`the encoding ${quote(encoding)} is not supported; save it as UTF-8`);
  }
  return {
    encoding: decoder.encoding,
    decode(bytes) {
      try {
        return decoder.decode(bytes);
      } catch {
        return undefined;
      }
    },
  };
}

const PIECE_CHARACTERS = 1 << 16;

/**
 * Rewrites a text in pieces, each of which ends with a match of `seam`. One `replace` over a whole
 * file keeps some 100 bytes for every match.
 */
export function inPieces(text: string, seam: RegExp, rewrite: (piece: string) => string): string {
  const [seams, pieces] = [new RegExp(seam, "g"), [] as string[]];
  for (let start = 0, end; start < text.length; start = end) {
    seams.lastIndex = start + PIECE_CHARACTERS;
    end = seams.test(text) ? seams.lastIndex : text.length;
    pieces.push(rewrite(text.slice(start, end)));
  }
  return pieces.join("");
}

/** Decodes a text file, with `\n` for every kind of line end. */
export function decodeText(bytes: Uint8Array, source: string, options: TableOptions = {}): string {
  const known = evidentEncoding(bytes) ?? options.encoding;
  let text = decoderFor(known ?? "utf-8", source).decode(bytes);
  if (text === undefined && known !== undefined) {
    throw new InputError(
      `${source}: not valid ${known} text; it is damaged, or in another encoding`,
    );
  }
  const guessed = text === undefined;
  text ??= new TextDecoder("windows-1252").decode(bytes);
  if (text.includes("\0")) {
    throw new InputError(`${source}: a binary file, not text; unpack or export it first`);
  }
  if (guessed) {
    notice(
      source,
      options,
      "not UTF-8, so read as Windows-1252" + hint(options, " (see --encoding)"),
    );
  }
  if (!text.includes("\r")) return text;
  // Python's csv module on Windows is apt to write \r\r\n.
  return inPieces(text, /[^\r]|\r(?=\r\r)/, (piece) => piece.split(/\r{1,2}\n|\r/).join("\n"));
}
