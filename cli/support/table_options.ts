import { parse } from "csv-parse/sync";
import { InputError } from "../../mod.ts";
import type { TableOptions } from "../../data.ts";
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

/** Items between commas. One that holds a comma stands in double quotes. */
function items(text: string, flag: string): string[] {
  try {
    return parse(text, { relax_quotes: true, ltrim: true }).flat().map((item) => item.trim())
      .filter(Boolean);
  } catch {
    throw new InputError(`${flag} has a quotation mark that is never closed`);
  }
}

function columns(help: string): Option<string[]> {
  return { ...list("COLUMN,...", help), parse: items };
}

const categories: Option<{ name: string; categories: string[] }[]> = {
  placeholder: "COLUMN=VALUE,...",
  help: "a column's categories, in place of the benchmark's; repeat it for more columns or values",
  fallback: [],
  repeatable: true,
  parse: (text, flag) => {
    const [, name, values = ""] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    const categories = items(values, flag);
    if (categories.length > 0) return [{ name: name.trim(), categories }];
    throw new InputError(`${flag} must be like region=north,south, not "${text}"`);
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
  "on a missing number: stop, drop the row, or use the benchmark's mean (default: error)",
);

export const MISSING_VALUES_OPTION: Option<string[]> = {
  ...list(
    "VALUE,...",
    "further values that mean missing, such as -999; age=99 for one column alone",
  ),
  parse: items,
};

export const SAVED_MISSING_OPTION = {
  ...MISSING_OPTION,
  help: MISSING_OPTION.help.replace("error)", "mean if the model was trained so, else error)"),
};

/** The flags of every command that reads labelled samples. */
export const USER_TABLE_OPTIONS = {
  label: text("COLUMN", "the label column (default: the benchmark's last)"),
  positive: text("VALUE", "which of two label values counts as 1"),
  negative: text("VALUE", "the label that counts as 0; without --positive, all others are 1"),
  ignore: columns("columns to leave out"),
  keep: columns("columns to use although they are named like an ID"),
  missing: MISSING_OPTION,
  missingValues: MISSING_VALUES_OPTION,
  ...FORMAT_OPTIONS,
};

/** The flags of a command that reads the benchmark too. */
export const TABLE_OPTIONS = {
  categorical: columns("columns of codes to read as categories, not as numbers"),
  categories,
  classes: {
    ...list("VALUE,...", "all classes of the label, in place of the benchmark's"),
    parse: items,
  },
  ...USER_TABLE_OPTIONS,
};

/** The reader's options from parsed flags, with notices going to stderr. */
export function tableOptions(values: Partial<Values<typeof TABLE_OPTIONS>> = {}): TableOptions {
  return { ...values, offered: Object.keys(values), onNotice: (text) => notify(`notice: ${text}`) };
}
