// Numbers that are written with a unit, such as `12%`, `$1,200` and `90 kg`.

import { isNumber, type Readings, readingsOf, type Tally } from "./cells.ts";
import type { Cell } from "./types.ts";

const NUMBER = String.raw`[-+−]?[.,]?\d(?:[\d.,'’\s]*\d)?`;
const CURRENCY = String.raw`[A-Z]{0,2}\p{Sc}|` +
  "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|KRW|SGD|HKD";
/** A letter right after a number mostly makes a code, such as `3A`. These are the exceptions. */
const JOINED = "[%‰]|°[CF]?|[kmµμ]g|g|[kcm]m|m[23²³]?|m[lL]|lbs?|oz|ft|ms|min|k?Wh?|[kMGT]B|mmHg";
const SPACED = String.raw`[\p{L}°][\p{L}/²³]{0,15}[23]?`;
const BEFORE = new RegExp(`^([-+−]?)(${CURRENCY})\\s?(${NUMBER})$`, "u");
const AFTER = new RegExp(`^(${NUMBER})(?:\\s?(${CURRENCY}|${JOINED})|\\s(${SPACED}))$`, "u");
const LONGEST_QUANTITY = 60;
const NO_READINGS = { point: NaN, comma: NaN };

/** A cell's number and unit, if it is made of those. Accounts write `($5)` for `-$5`. */
export function quantityIn(cell: Cell): { number: string; unit: string } | undefined {
  if (typeof cell === "number" || cell.length > LONGEST_QUANTITY) return undefined;
  const inner = /^\((.*)\)$/.exec(cell)?.[1];
  const [before, after] = [BEFORE.exec(inner ?? cell), AFTER.exec(inner ?? cell)];
  const number = (inner ? "-" : "") + (before ? before[1] + before[3] : after?.[1] ?? "");
  return isNumber(number) ? { number, unit: before?.[2] ?? after![2] ?? after![3] } : undefined;
}

/** `Years` is `year`. In a symbol the case matters, as `mW` is not `MW`. */
function unitKey(unit: string): string {
  const text = unit.normalize("NFKC");
  return /^(\p{L}\p{Ll}{3,}|day|lbs|yrs|hrs)$/u.test(text)
    ? text.toLowerCase().replace(/s$/, "")
    : text;
}

/** A bare 0.75 in a column of percentages may be 75% or 0.75%. */
export function needsSign(unit: string | undefined): boolean {
  return unit === "%" || unit === "‰";
}

/** Reads the cells of a column that has this unit, or none. A cell may leave the unit out. */
export function readerIn(unit: string | undefined): (cell: Cell) => Readings {
  if (unit === undefined) return readingsOf;
  const key = unitKey(unit);
  return (cell) => {
    const quantity = quantityIn(cell);
    if (quantity) return unitKey(quantity.unit) === key ? readingsOf(quantity.number) : NO_READINGS;
    const bare = readingsOf(cell);
    return needsSign(unit) && bare.point !== 0 && bare.comma !== 0 ? NO_READINGS : bare;
  };
}

/** The unit that at least half of the cells have, and whether all do but for a bare 0. */
export function mainUnit(values: readonly Tally[]): { unit: string; isSole: boolean } | undefined {
  const units = new Map<string, { unit: string; count: number }>();
  let cells = 0;
  for (const { text, key, count } of values) {
    if (key === "0") continue;
    cells += count;
    const unit = quantityIn(text)?.unit;
    if (unit === undefined) continue;
    const known = units.get(unitKey(unit)) ?? { unit, count: 0 };
    units.set(unitKey(unit), { ...known, count: known.count + count });
  }
  const main = units.values().find(({ count }) => count >= cells / 2);
  return main && { unit: main.unit, isSole: main.count === cells };
}

/** Why a cell is no number in a column of this unit, and what to do, if the unit is the cause. */
export function unitFault(cell: Cell, unit: string | undefined): [string, string] | undefined {
  if (unit === undefined) return undefined;
  if (isNumber(cell)) return [`lacks the column's unit, ${unit}`, "write it as text with the sign"];
  return quantityIn(cell) && [`is not in the column's unit, ${unit}`, "convert it"];
}
