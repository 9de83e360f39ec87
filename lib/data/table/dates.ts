// Tells dates and times from what only looks like them: `Decile 1`, a titre of `1:80`, version `2.0.1`.

import type { Tally } from "./cells.ts";

const MONTH = "(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|" +
  "sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)\\.?";
const NAMED = new RegExp(`^((\\d\\d?[-. ]+)?${MONTH}[-, ]+\\d|\\d\\d?[-. ]+${MONTH}$)`, "i");
const NUMERIC = /^(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})(?![\d.])/;
const YEAR_AND_MONTH = /^(?:19|20)\d\d[-/](\d\d)$/;
const CLOCK = /^(\d\d?):(\d+)(:\d\d|\s*[ap]m|$)/i;
/** Of the cells that have the shape of a date, this share must be possible ones. */
const POSSIBLE_SHARE = 0.9;

function isDay(month: string, day: string): boolean {
  return +month >= 1 && +month <= 12 && +day >= 1 && +day <= 31;
}

/** Whether a text is a possible date or time; undefined if it does not have the shape of one. */
function isPossible(text: string): boolean | undefined {
  if (NAMED.test(text)) return true;
  const [, a, , b, c] = NUMERIC.exec(text) ?? [];
  if (a !== undefined) {
    const isYear = (part: string): boolean => part.length % 2 === 0;
    return (isYear(a) && isDay(b, c)) || (isYear(c) && (isDay(a, b) || isDay(b, a)));
  }
  const [, month] = YEAR_AND_MONTH.exec(text) ?? [];
  if (month !== undefined) return isDay(month, "1");
  const [, hours, minutes] = CLOCK.exec(text) ?? [];
  return hours === undefined ? undefined : minutes.length === 2 && +minutes < 60;
}

/** Whether at least half of the cells with these values are dates or times. */
export function areDates(values: readonly Tally[]): boolean {
  if (values.every(({ text }) => /^1:[1-9]\d*$/.test(text))) return false; // Ratios.
  let [all, shaped, possible] = [0, 0, 0];
  for (const { text, count } of values) {
    const verdict = isPossible(text);
    all += count;
    if (verdict !== undefined) shaped += count;
    if (verdict) possible += count;
  }
  return possible >= all / 2 && possible >= POSSIBLE_SHARE * shaped;
}
