import { parseArgs } from "node:util";
import { InputError } from "../../mod.ts";
import type { Options, Values } from "./options.ts";

/** What a command accepts, and what its `--help` says. */
export interface Command<O extends Options> {
  /** The task's name. */
  readonly name: string;
  readonly summary: string;
  /** Each way to call it, without the leading `deno task NAME`. */
  readonly usage: readonly string[];
  readonly options: O;
  /** The most arguments that may stand without a flag. None by default. */
  readonly maxPositionals?: number;
  /** Shown below the options. */
  readonly notes?: string;
}

const HELP_COLUMN = 30;
const HELP_WIDTH = 100;

/** `keyBits` becomes `key-bits`. */
function flagName(key: string): string {
  return key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** Parses and checks `args`. Anything unknown, repeated, missing or out of range is refused. */
export function parseArguments<O extends Options>(
  { name, options, maxPositionals = 0 }: Command<O>,
  args: readonly string[],
): { values: Values<O>; positionals: string[] } {
  const refuse = (cause: string): InputError =>
    new InputError(`${cause}; see \`deno task ${name} --help\``);
  const keys = new Map(Object.keys(options).map((key) => [flagName(key), key]));
  // Not strict, because its own messages span lines and it rejects negative numbers.
  const { tokens, positionals } = parseArgs({
    args: [...args],
    options: Object.fromEntries(
      [...keys].map(([flag, key]) => [flag, {
        type: options[key].placeholder === undefined ? "boolean" as const : "string" as const,
      }]),
    ),
    strict: false,
    tokens: true,
  });

  const given: Record<string, unknown> = {};
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const [key, flag] = [keys.get(token.name), token.rawName];
    if (key === undefined) throw refuse(`unknown option ${flag}`);
    const { placeholder, parse, repeatable } = options[key];
    if (placeholder === undefined && token.value !== undefined) {
      throw refuse(`${flag} takes no value`);
    }
    if (placeholder !== undefined && (!token.value || token.value.startsWith("--"))) {
      throw refuse(`${flag} needs a value (${placeholder})`);
    }
    if (key in given && !repeatable) throw refuse(`${flag} is given twice`);
    const value = parse(token.value ?? "", flag);
    given[key] = key in given ? [given[key], value].flat() : value;
  }
  for (const [flag, key] of keys) {
    const { required, placeholder, fallback } = options[key];
    if (required && !(key in given)) throw refuse(`--${flag} ${placeholder} is required`);
    given[key] ??= fallback;
  }
  if (positionals.length > maxPositionals) {
    throw refuse(`unexpected argument "${positionals[maxPositionals]}"`);
  }
  return { values: given as Values<O>, positionals };
}

/** The text of `--help`. */
export function helpText({ name, summary, usage, options, notes }: Command<Options>): string {
  const indent = `\n${" ".repeat(HELP_COLUMN)}`;
  const fitting = new RegExp(`\\S.{0,${HELP_WIDTH - HELP_COLUMN - 1}}(?= |$)|\\S+`, "g");
  const entry = (flag: string, help: string): string =>
    (flag.length + 4 > HELP_COLUMN ? `  ${flag}${indent}` : `  ${flag}`.padEnd(HELP_COLUMN)) +
    (help.match(fitting) ?? []).join(indent);
  return [
    summary,
    "\nUsage:",
    ...usage.map((form) => `  deno task ${name} ${form}`.trimEnd()),
    "\nOptions:",
    ...Object.entries(options).map(([key, { placeholder = "", help }]) =>
      entry(`--${flagName(key)} ${placeholder}`.trimEnd(), help)
    ),
    entry("-h, --help", "show this help"),
    ...notes ? [`\n${notes}`] : [],
  ].join("\n");
}
