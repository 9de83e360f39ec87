import { InputError } from "../../lib/errors.ts";
import type { TableOptions } from "../../lib/data/table/mod.ts";
import { choice, integer, list, type Option, text, type Values } from "./options.ts";
import { notify } from "./terminal.ts";

const NAMED_SEPARATORS = new Map([
  ["tab", "\t"],
  ["\\t", "\t"],
  ["space", " "],
  ["comma", ","],
  ["semicolon", ";"],
]);

const separator: Option<string | undefined> = {
  ...text("CHAR", "between cells: one character, tab or space (default: detected)"),
  parse: (text, flag) => {
    const character = NAMED_SEPARATORS.get(text) ?? text;
    if (/^[^"\r\n]$/.test(character)) return character;
    throw new InputError(`${flag} must be one character, tab or space, not "${text}"`);
  },
};

/** How a file is written. */
export const FORMAT_OPTIONS = {
  decimal: choice(["point", "comma"], "the decimal mark (default: detected)"),
  separator,
  encoding: text("NAME", "such as shift_jis (default: Unicode, or else Windows-1252)"),
  sheet: text("NAME", "a workbook's sheet (default: the largest)"),
  headerRow: integer("the row with the column names, 0 for none (default: detected)", { min: 0 }),
};

export const MISSING_OPTION = choice(
  ["error", "drop", "mean"],
  "on a missing cell: stop, drop the row, or use the benchmark's mean (default: error)",
);

/** The flags of every command that reads labelled samples. */
export const TABLE_OPTIONS = {
  label: text("COLUMN", "the label column (default: the benchmark's last)"),
  positive: text("VALUE", "the label that counts as 1, if not 1, yes or true"),
  ignore: list("COLUMN,...", "columns to leave out"),
  keep: list("COLUMN,...", "columns to use although they are named like an ID"),
  missing: MISSING_OPTION,
  ...FORMAT_OPTIONS,
};

export function notice(text: string): void {
  notify(`notice: ${text}`);
}

/** The reader's options from parsed flags, with notices going to stderr. */
export function tableOptions(values: Partial<Values<typeof TABLE_OPTIONS>> = {}): TableOptions {
  return { ...values, onNotice: notice };
}
