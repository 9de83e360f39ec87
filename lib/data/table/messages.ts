import type { Cell, Column, TableOptions } from "./types.ts";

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

export function emptyColumn({ name }: Pick<Column, "name">): string {
  return `column ${quote(name)} has no values, so every row counts as missing it`;
}

/** Advice that names a flag, or nothing if the command does not offer that flag. */
export function hint({ offered }: TableOptions, advice: string): string {
  const option = /--([a-z-]+)/.exec(advice)![1].replace(/-(.)/g, (_, first) => first.toUpperCase());
  return offered?.includes(option) ?? true ? advice : "";
}

/** A remedy by hand, then those of the `flags` that the command offers. */
export function remedies(options: TableOptions, byHand: string, ...flags: string[]): string {
  const usable = flags.filter((flag) => hint(options, flag));
  return usable.length > 0 ? `${byHand}, or pass ${usable.join(" or ")}` : byHand;
}

/** A flag and its value, as a shell takes them. */
export function flagWith(flag: string, value: Cell): string {
  const text = String(value);
  const isBare = /^[\p{L}\p{N}_.,=+-]+$/u.test(text);
  return `${flag} ${isBare ? text : `'${text.replaceAll("'", "'\\''")}'`}`;
}

/** Items between commas. One that holds a comma stands in quotes. */
export function listOf(items: readonly string[]): string {
  return items.map((item) => /[,"]/.test(item) ? `"${item.replaceAll('"', '""')}"` : item).join();
}

/** A flag that takes a list. */
export function flagWithList(flag: string, items: readonly string[]): string {
  return flagWith(flag, listOf(items));
}

/** Advises a flag for the benchmark. A command that reads other labelled files cannot take it. */
export function benchmarkAdvice(options: TableOptions, purpose: string, flag: string): string {
  if (hint(options, flag)) return `; ${purpose}, pass ${flag}`;
  return hint(options, "--label") && `; ${purpose}, a new run needs ${flag} for its benchmark`;
}

export function spellingAdvice(categories: readonly string[]): string {
  if (categories.length === 0) return "";
  return `; if they are other spellings, rewrite them as ${firstFew(categories.map(quote))}`;
}

export function notice(source: string, { onNotice }: TableOptions, text: string): void {
  onNotice?.(`${source}: ${text}`);
}
