import { InputError } from "../../errors.ts";
import type { Cell, Column, Row, Sheet, TableOptions } from "./types.ts";

/** A name or value in quotes, cut short if long. */
export function quote(cell: Cell): string {
  const text = String(cell);
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

/** The first few items, and how many more there are. */
export function firstFew(items: readonly (string | number)[]): string {
  return items.slice(0, 5).join(", ") + (items.length > 5 ? ` and ${items.length - 5} more` : "");
}

/** `1 row`, `2 rows`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function columnTitle({ name, index }: Column): string {
  return name === "" ? `column ${index + 1}` : `column ${quote(name)}`;
}

export function cellError(sheet: Sheet, row: Row, column: Column, cause: string): InputError {
  return new InputError(`${sheet.source}, row ${row.number}, ${columnTitle(column)}: ${cause}`);
}

export function notice(source: string, { onNotice }: TableOptions, text: string): void {
  onNotice?.(`${source}: ${text}`);
}
