// Cuts a text file into rows. Only the header, and the lines above it, have a say in how.

import { InputError } from "../../../errors.ts";
import { cutLine, SEPARATOR_HINT, SEPARATORS } from "../delimited.ts";
import { type Decoder, decoderFor, evidentEncoding } from "../encoding.ts";
import { refuseBinary, refuseOtherText } from "../formats.ts";
import { enforceLimit } from "../limits.ts";
import { hint } from "../messages.ts";
import type { Row, TableOptions } from "../types.ts";
import type { Remarks } from "./remarks.ts";

const LINE_FEED = 0x0a;
const LONGEST_LINE_BYTES = 1e6;
/** Blank lines are not rows, but they take time too. */
const LINES_PER_ROW = 3;
const WESTERN = new TextDecoder("windows-1252");

/** A file whose format is settled. */
export interface Cut {
  /** Absent under `--header-row 0`. */
  readonly header?: Row;
  /** The rows below it, blank ones too. They can be walked once. */
  readonly body: Iterable<Row>;
  /** Absent for a workbook. */
  readonly separator?: string;
}

/** A line's text, or why it has none. */
type Line = { readonly number: number } & ({ text: string } | { fault: string });

/** The bytes of each line. A lone carriage return ends none, or one line could hold two samples. */
function* byteLines(bytes: Uint8Array, encoding: string): Generator<Uint8Array> {
  const unit = encoding.startsWith("utf-16") ? 2 : 1;
  const low = Number(encoding === "utf-16be");
  let start = 0;
  for (let at = bytes.indexOf(LINE_FEED); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) {
    if (unit === 2 && (at % 2 !== low || bytes[at ^ 1] !== 0)) continue;
    yield bytes.subarray(start, at - low);
    start = at - low + unit;
  }
  yield bytes.subarray(start);
}

/** Decodes each line by itself. Unless the encoding `isKnown`, one that fails is Windows-1252. */
function* textLines(
  { name, bytes }: { name: string; bytes: Uint8Array },
  decoder: Decoder,
  isKnown: boolean,
  remarks: Remarks,
  options: TableOptions,
): Generator<Line, undefined> {
  const seeEncoding = hint(options, " (see --encoding)");
  let number = 0;
  for (const line of byteLines(bytes, decoder.encoding)) {
    enforceLimit(name, "rows", ++number / LINES_PER_ROW);
    if (line.length > LONGEST_LINE_BYTES) {
      yield { number, fault: `a line longer than ${LONGEST_LINE_BYTES / 1e6} MB` };
      continue;
    }
    const strict = decoder.decode(line);
    const text = strict ?? (isKnown ? undefined : WESTERN.decode(line));
    if (text === undefined) {
      yield { number, fault: `not valid ${decoder.encoding} text${seeEncoding}` };
    } else if (text.includes("\0")) {
      const utf16 = hint(options, "if it is UTF-16, pass --encoding utf-16le; ");
      const packed = "a workbook or gzip file without a header needs its usual ending, such as .gz";
      yield { number, fault: `binary data, not text; ${utf16}${packed}` };
    } else {
      if (strict === undefined) {
        remarks.assume(
          number,
          "encoding",
          () => `not UTF-8, so read as Windows-1252${seeEncoding}`,
        );
      }
      // Python's csv module on Windows is apt to write \r\r\n.
      yield { number, text: text.replace(/\r\r?$/, "") };
    }
  }
}

/** The separator that a header has most often outside quotes. Blanks count only if it has no other. */
function separatorOf(header: string): string {
  const bare = header.replace(/"[^"]*"/g, "");
  const count = (separator: string): number => bare.split(separator).length - 1;
  const [best] = SEPARATORS.filter((one) => one !== " ").sort((a, b) => count(b) - count(a));
  return count(best) > 0 ? best : " ";
}

const LONE_RETURN = "lines end in a carriage return alone; save the file with other line ends";
const UNPAIRED = "a quotation mark without its pair; under a privacy budget a row must be " +
  "one line, so remove any line breaks from cells";

/** Takes lines up to the header: that of `--header-row`, or else the first that holds something. */
function takeHeader(
  lines: Iterator<Line, undefined>,
  source: string,
  options: TableOptions,
): Omit<Cut, "body"> {
  let given = options.separator;
  for (let line; (line = lines.next().value);) {
    const { number } = line;
    const refuse = (cause: string): never => {
      throw new InputError(`${source}, row ${number}: ${cause}`);
    };
    const hinted = number === 1 && "text" in line ? SEPARATOR_HINT.exec(line.text) : null;
    given ??= hinted?.[1];
    if (number < (options.headerRow ?? 0)) continue;
    if ("fault" in line) return refuse(line.fault);
    if (line.text.includes("\r")) refuse(LONE_RETURN);
    const isBlank = hinted || /^([\s,;|]*|```\w*)$/.test(line.text);
    if (isBlank && options.headerRow === undefined) continue;
    refuseOtherText(line.text, source);
    const separator = given ?? separatorOf(line.text);
    return {
      header: { number, cells: cutLine(line.text, separator) ?? refuse(UNPAIRED) },
      separator,
    };
  }
  return {};
}

/** Settles the encoding and the separator. Without a header, the options alone do. */
export function cutText(
  file: { name: string; bytes: Uint8Array },
  remarks: Remarks,
  options: TableOptions,
): Cut {
  const { name, bytes } = file;
  const hasHeader = options.headerRow !== 0;
  const top = hasHeader ? byteLines(bytes, "utf-8").next().value : new Uint8Array();
  refuseBinary(top, name);
  const known = evidentEncoding(top) ?? options.encoding;
  const decoder = decoderFor(known ?? "utf-8", name);
  if (decoder.encoding.startsWith("utf-16") && bytes.length % 2 === 1) {
    throw new InputError(`${name}: an odd number of bytes, so it is damaged or not UTF-16`);
  }
  const lines = textLines(file, decoder, known !== undefined, remarks, options);
  const { header, separator = options.separator ?? "," } = hasHeader
    ? takeHeader(lines, name, options)
    : {};

  function* body(): Generator<Row> {
    for (const line of lines) {
      const cells = "text" in line ? cutLine(line.text, separator) : undefined;
      const fault = "fault" in line ? line.fault : UNPAIRED;
      if (cells === undefined) remarks.drop(line.number, fault, () => fault);
      else if (cells.some((cell) => cell.includes("\r"))) {
        remarks.drop(line.number, LONE_RETURN, () => LONE_RETURN);
      } else yield { number: line.number, cells };
    }
  }
  return { header, separator, body: body() };
}
