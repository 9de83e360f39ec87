import { CsvError, type Options, parse } from "csv-parse/sync";
import { InputError } from "../../errors.ts";
import { isValue } from "./cells.ts";
import { inPieces } from "./encoding.ts";
import { enforceTextLimits, HEAD_ROWS } from "./limits.ts";
import { Rows, type Sheet } from "./rows.ts";
import type { TableOptions } from "./types.ts";

/** In order of preference: a comma or a space may also stand inside a number. */
export const SEPARATORS = ["\t", ";", "|", ",", " "];
const SAMPLE_CHARACTERS = 200_000;

/** Where blanks separate, a run of them is one separator. */
function squeezed(text: string, separator: string): string {
  if (separator !== " ") return text;
  const single = inPieces(text, /[^ \t]/, (piece) => piece.split(/[ \t]{2,}|\t/).join(" "));
  return inPieces(single, /\n/, (piece) => piece.split(/^ | $/m).join(""));
}

function dialect(separator: string): Options {
  return {
    delimiter: separator,
    record_delimiter: "\n",
    relax_column_count: true,
    relax_quotes: true,
    ltrim: true,
  };
}

/** Hands over one record at a time, so that they are never all in memory. */
function eachRecord(text: string, separator: string, take: (record: string[]) => void): void {
  const lastQuote = text.lastIndexOf('"');
  const plain = lastQuote < 0 ? 0 : text.indexOf("\n", lastQuote) + 1 || text.length;
  parse(text.slice(0, plain), { ...dialect(separator), on_record: (record) => void take(record) });
  // Past the last quotation mark there is nothing to parse, and cutting is several times faster.
  for (let start = plain, end; start < text.length; start = end + 1) {
    end = text.indexOf("\n", start);
    if (end < 0) end = text.length;
    take(text.slice(start, end).split(separator));
  }
}

/** The parser leaves the quotes on a quoted cell that has blanks after it. */
function tidy(cell: string): string {
  const trimmed = cell.trim();
  return trimmed === cell ? cell : trimmed.replace(/^"(.*)"$/s, "$1").trim();
}

function sampleRecords(sample: string, separator: string): string[][] {
  if (!sample.includes(separator)) return [];
  // A sample may end in the middle of a quoted cell.
  const lenient = { to: 2 * HEAD_ROWS, skip_records_with_error: true, skip_empty_lines: true };
  return parse(squeezed(sample, separator), { ...dialect(separator), ...lenient });
}

/** The share of cells that are numbers, or -1 if no row was cut at all. */
function shareOfValues(records: readonly string[][]): number {
  const rows = records.map((row) => row.map(tidy).filter(Boolean));
  // Titles say nothing of the separator, so only rows that it cuts a value from are counted.
  const cut = rows.filter((row) => row.length > 1 && row.some(isValue));
  const uncut = rows.filter((row) => row.length === 1);
  if (cut.length === 0) return rows.some((row) => row.length > 1) ? 0 : -1;
  return cut.flat().filter(isValue).length / [...cut, ...uncut].flat().length;
}

/** Whether nearly all rows, and a row of names among them, were cut into equally many cells. */
function isRegular(records: readonly string[][]): boolean {
  const width = records[records.length >> 1]?.length ?? 0;
  const alike = records.filter(({ length }) => length === width);
  return width > 1 && alike.length >= 0.9 * records.length &&
    (alike[0] === records[0] || !alike[0].some((cell) => /\d/.test(cell)));
}

/**
 * The separator that cuts the top of the file into the largest share of numbers. Text cells may
 * hold any separator, so one that gives a regular table goes before the others.
 */
function detectSeparator(text: string): string {
  const sample = text.slice(0, SAMPLE_CHARACTERS);
  const trials = SEPARATORS.map((separator) => {
    const records = sampleRecords(sample, separator);
    return { separator, share: shareOfValues(records), regular: isRegular(records) };
  });
  const regular = trials.filter(({ separator, regular }) => regular && separator !== " ");
  const [best] = (regular.length > 0 ? regular : trials).toSorted((a, b) => b.share - a.share);
  const isBlind = best.share < 0 || (best.share === 0 && best.separator === " " && !best.regular);
  return isBlind ? "," : best.separator;
}

/** The cells of a line that stands by itself; undefined if its quotation marks do not pair up. */
export function cutLine(line: string, separator: string): string[] | undefined {
  const text = squeezed(line, separator);
  const pieces = text.split(separator).map((piece) => piece.trim());
  if (!text.includes('"')) return pieces;
  // Starting the parser costs more than the rest of a line's work, and few lines need it.
  if (pieces.every((piece) => /^("[^"]*"|[^"]*)$/.test(piece))) {
    return pieces.map((piece) => piece.replaceAll('"', "").trim());
  }
  if (text.split('"').length % 2 === 0) return undefined;
  try {
    return parse(text, dialect(separator))[0]?.map(tidy);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
  }
}

/** Excel's way to name the separator, on a line above the table. */
export const SEPARATOR_HINT = /^"?sep=(.)"?[,;\t]*$/im;

/** Cuts CSV, or text with any other usual separator, into rows. */
export function parseDelimited(text: string, source: string, options: TableOptions): Sheet {
  const hint = SEPARATOR_HINT.exec(text.slice(0, text.indexOf("\n")));
  // Excel's hint and Markdown's fences become blank rows, so that rows keep their numbers.
  const rest = text.slice(hint?.[0].length);
  const body = rest.includes("```")
    ? inPieces(rest, /\n/, (piece) => piece.split(/^```\w*$/m).join(""))
    : rest;
  const separator = options.separator ?? hint?.[1] ?? detectSeparator(body);
  const content = squeezed(body, separator);
  enforceTextLimits(source, content, separator);

  const rows = new Rows(source);
  let number = 0;
  try {
    eachRecord(content, separator, (record) => rows.add(++number, record.map(tidy)));
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const cause = error.code === "CSV_QUOTE_NOT_CLOSED" ? "is never closed" : "is out of place";
    const [row, column] = [Number(error.records) + 1, Number(error.column) + 1];
    throw new InputError(`${source}, row ${row}, column ${column}: a quotation mark ${cause}`);
  }
  return { source, rows, separator };
}
