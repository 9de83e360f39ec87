import { CsvError, parse } from "csv-parse/sync";
import { InputError } from "../../errors.ts";
import { isValue } from "./cells.ts";
import { enforceLimit, enforceTextLimits, HEAD_ROWS } from "./limits.ts";
import type { Row, Sheet, TableOptions } from "./types.ts";

/** In order of preference: a comma or a space may also stand inside a number. */
const SEPARATORS = ["\t", ";", "|", ",", " "];
const SAMPLE_CHARACTERS = 200_000;

/** Where blanks separate, a run of them is one separator. */
function squeezed(text: string, separator: string): string {
  return separator === " " ? text.replace(/[ \t]{2,}|\t/g, " ").replace(/^ | $/gm, "") : text;
}

function records(text: string, separator: string, isSample: boolean): string[][] {
  return parse(squeezed(text, separator), {
    delimiter: separator,
    record_delimiter: "\n",
    relax_column_count: true,
    relax_quotes: true,
    ltrim: true,
    // A sample may end in the middle of a quoted cell.
    ...isSample && { to: 2 * HEAD_ROWS, skip_records_with_error: true, skip_empty_lines: true },
  });
}

/** The parser leaves the quotes on a quoted cell that has blanks after it. */
function tidy(cell: string): string {
  const trimmed = cell.trim();
  return trimmed === cell ? cell : trimmed.replace(/^"(.*)"$/s, "$1").trim();
}

/** The separator that cuts the top of the file into the largest share of numbers. */
function detectSeparator(text: string): string {
  const sample = text.slice(0, SAMPLE_CHARACTERS);
  const shares = SEPARATORS.map((separator) => {
    if (!sample.includes(separator)) return -1;
    const rows = records(sample, separator, true).map((row) => row.map(tidy).filter(Boolean));
    // Titles say nothing of the separator, so only rows that it cuts a value from are counted.
    const cut = rows.filter((row) => row.length > 1 && row.some(isValue));
    const uncut = rows.filter((row) => row.length === 1);
    const cells = [...cut, ...uncut].flat();
    if (cut.length === 0) return rows.some((row) => row.length > 1) ? 0 : -1;
    return cut.flat().filter(isValue).length / cells.length;
  });
  const best = Math.max(...shares);
  const separator = SEPARATORS[shares.indexOf(best)];
  return best < 0 || (best === 0 && separator === " ") ? "," : separator;
}

/** Cuts CSV, or text with any other usual separator, into rows. */
export function parseDelimited(text: string, source: string, options: TableOptions): Sheet {
  if (/^\s*(<[?!a-z]|\[\s*[[{]|\{\s*")/i.test(text.slice(0, 1000))) {
    throw new InputError(`${source}: this is HTML, XML or JSON, not a table; save it as CSV`);
  }
  const hint = /^"?sep=(.)"?[,;\t]*$/im.exec(text.slice(0, text.indexOf("\n")));
  // Excel's hint and Markdown's fences become blank rows, so that rows keep their numbers.
  const body = text.slice(hint?.[0].length).replace(/^```\w*$/gm, "");
  const separator = options.separator ?? hint?.[1] ?? detectSeparator(body);
  enforceTextLimits(source, squeezed(body, separator), separator);

  const rows: Row[] = [];
  try {
    records(body, separator, false).forEach((record, i) => {
      const cells = record.map(tidy);
      enforceLimit(source, "columns", cells.findLastIndex(Boolean) + 1);
      if (cells.some(Boolean)) rows.push({ number: i + 1, cells });
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const cause = error.code === "CSV_QUOTE_NOT_CLOSED" ? "is never closed" : "is out of place";
    const [row, column] = [Number(error.records) + 1, Number(error.column) + 1];
    throw new InputError(`${source}, row ${row}, column ${column}: a quotation mark ${cause}`);
  }
  return { source, rows, separator };
}
