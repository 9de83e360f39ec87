import type { Cell } from "./types.ts";

/** What a cell is worth if the decimal mark is a point, and if it is a comma. NaN if nothing. */
export type Readings = Readonly<Record<"point" | "comma", number>>;

const MISSING = /^(|[-–—?.]|--|n\/?a|<na>|[-+]?nan|null|none|nil|missing|\\n|#n\/a)$/i;
const TRUTH = new Map([
  ...["true", "t", "yes", "y"].map((word) => [word, 1] as const),
  ...["false", "f", "no", "n"].map((word) => [word, 0] as const),
]);

/** Thousands come in threes, or in India's twos and a three, after a first digit that is not 0. */
function numberPattern(mark: string, groupMark: string): RegExp {
  const grouped =
    `[1-9]\\d{0,2}(?:(?:[${groupMark} ']\\d{3})+|(?:[${groupMark}]\\d\\d)+[${groupMark}]\\d{3})`;
  const fraction = `[${mark}]\\d+`;
  return new RegExp(
    `^[-+]?(?:\\d+(?:[${mark}]\\d*)?|${fraction}|${grouped}(?:${fraction})?)$`,
  );
}
const SCIENTIFIC = /^[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)e[-+]?\d+$/i;
const WITH_POINT = numberPattern(".", ",");
const WITH_COMMA = numberPattern(",", ".");

/** Folds typographic minus signs, spaces, apostrophes and full-width forms to ASCII. */
function toAscii(text: string): string {
  if (/^[ -~]*$/.test(text)) return text;
  return text.replace(/[\uff01-\uff5e\u00a0\u2009\u202f]/g, (form) => form.normalize("NFKC"))
    .replace(/^[−–]/, "-").replaceAll("’", "'");
}

/** Reads a cell as a number under both conventions. */
export function readingsOf(cell: Cell): Readings {
  if (typeof cell === "number" || /^-?\d+$/.test(cell)) return { point: +cell, comma: +cell };
  const text = toAscii(cell);
  // 5.00E+05 is clear by itself, and no evidence of how the cells around it were written.
  if (SCIENTIFIC.test(text)) {
    const value = Number(text.replace(",", "."));
    return { point: value, comma: value };
  }
  return {
    point: WITH_POINT.test(text) ? Number(text.replace(/[, ']/g, "")) : NaN,
    comma: WITH_COMMA.test(text) ? Number(text.replace(/[. ']/g, "").replace(",", ".")) : NaN,
  };
}

/** Whether a cell is empty, or one of the usual words for no value. */
export function isMissing(cell: Cell): boolean {
  return typeof cell === "string" && MISSING.test(cell);
}

/** 1 for true or yes, 0 for false or no, and otherwise undefined. */
export function truthOf(cell: Cell): number | undefined {
  return TRUTH.get(String(cell).toLowerCase());
}

/** Whether a cell looks like data rather than a name. A lone `y` or `t` may well be a name. */
export function isValue(cell: Cell): boolean {
  return isNumber(cell) || (String(cell).length > 1 && truthOf(cell) !== undefined);
}

/** Whether a cell is a number under either convention. */
export function isNumber(cell: Cell): boolean {
  const { point, comma } = readingsOf(cell);
  return !Number.isNaN(point) || !Number.isNaN(comma);
}

/** One spelling for a category or label: without case or spare blanks, and `1` for `1.0` or `1,0`. */
export function keyOf(cell: Cell): string {
  const { point, comma } = readingsOf(cell);
  // 1,000 is more likely a code with three decimals than a thousand.
  const number = Math.abs(comma) === 1 || Number.isNaN(point) ? comma : point;
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return String(number);
  return String(cell).normalize("NFKC").toUpperCase().toLowerCase().replace(/\s+/g, " ").trim()
    .replace(/^[−–—]$/, "-");
}

/** One of a column's distinct values, as it is first written. */
export interface Tally {
  readonly text: string;
  readonly key: string;
  /** The position of its first cell. */
  readonly first: number;
  count: number;
}

/** A column's distinct values in order of appearance, and for each cell the position of its own. */
export function tally(
  cells: readonly Cell[],
  keyFor: (cell: Cell) => string = keyOf,
): { values: Tally[]; codes: Float64Array } {
  const values: Tally[] = [];
  const [byCell, byKey] = [new Map<Cell, number>(), new Map<string, number>()];
  const codes = new Float64Array(cells.length);
  cells.forEach((cell, first) => {
    let code = byCell.get(cell);
    if (code === undefined) {
      const key = keyFor(cell);
      code = byKey.get(key) ?? values.push({ text: String(cell), key, first, count: 0 }) - 1;
      byKey.set(key, code);
      byCell.set(cell, code);
    }
    values[codes[first] = code].count++;
  });
  return { values, codes };
}

/**
 * Tells whether a text is a value, in a column that has these. `-` beside `+` is a value, as is
 * `none` beside other words, and `NA` among codes such as `EU`.
 */
export function presenceAmong(texts: readonly string[]): (text: string) => boolean {
  const hasPlus = texts.includes("+");
  const words = texts.filter((text) => !isMissing(text) && !isValue(text));
  const areCodes = words.every((text) => /^[A-Z]{2}$/.test(text));
  return (text) =>
    !isMissing(text) || (hasPlus && keyOf(text) === "-") ||
    (words.length > 0 && (/^(none|nil)$/i.test(text) || (areCodes && text === "NA")));
}

/** The values that are not missing. */
export function presentValues<T extends { readonly text: string }>(values: readonly T[]): T[] {
  const isPresent = presenceAmong(values.map(({ text }) => text));
  return values.filter(({ text }) => isPresent(text));
}

/** What a workbook's formula reads as, if no program has worked out its value. */
export const UNCALCULATED = "#UNCALCULATED!";

/** Why a cell is of no use in a column of any kind, if that is so. */
export function spreadsheetFault(cell: Cell): string | undefined {
  if (typeof cell === "number" || cell[0] !== "#") return undefined;
  if (cell === UNCALCULATED) {
    return "a formula that was never calculated; open the workbook in a spreadsheet program, " +
      "recalculate it and save it";
  }
  return /^#([A-Z/0]+[!?]|ERROR)$/.test(cell)
    ? `"${cell}" is a spreadsheet error; correct the formula`
    : undefined;
}
