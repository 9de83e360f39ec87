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
  const { point, comma } = readingsOf(cell);
  return !Number.isNaN(point) || !Number.isNaN(comma) ||
    (String(cell).length > 1 && truthOf(cell) !== undefined);
}
