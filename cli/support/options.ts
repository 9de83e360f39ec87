import { InputError } from "../../mod.ts";

/** One `--flag` of a command: its help, and how its text becomes a value of type `T`. */
export interface Option<T> {
  /** What stands for the value in the help. A switch has none. */
  readonly placeholder?: string;
  readonly help: string;
  /** The value where the flag is absent. */
  readonly fallback: T;
  readonly parse: (text: string, flag: string) => T;
  /** Whether a repeated flag adds to the list, instead of being an error. */
  readonly repeatable?: boolean;
  readonly required?: boolean;
}

/** A command's options, keyed in camel case: `keyBits` is `--key-bits`. */
export type Options = Record<string, Option<unknown>>;

/** The parsed values of a set of options. */
export type Values<O extends Options> = { [K in keyof O]: O[K]["fallback"] };

interface Range {
  readonly min?: number;
  readonly max?: number;
}

/** A switch. */
export function flag(help: string): Option<boolean> {
  return { help, fallback: false, parse: () => true };
}

/** Any text. Paths too: a command runs in the folder where the user stands. */
export function text(placeholder: string, help: string): Option<string | undefined> {
  return { placeholder, help, fallback: undefined, parse: (text) => text };
}

/** Comma-separated items. The flag may be repeated. */
export function list(placeholder: string, help: string): Option<string[]> {
  const parse = (text: string): string[] => text.split(",").map((s) => s.trim()).filter(Boolean);
  return { placeholder, help, fallback: [], parse, repeatable: true };
}

/** One of a few words. */
export function choice<const C extends string>(
  choices: readonly C[],
  help: string,
): Option<C | undefined> {
  const parse = (text: string, flag: string): C => {
    const found = choices.find((choice) => choice === text);
    if (found !== undefined) return found;
    throw new InputError(`${flag} must be one of ${choices.join(", ")}, not "${text}"`);
  };
  return { placeholder: choices.join("|"), help, fallback: undefined, parse };
}

/** A whole number, with both ends of the range allowed. */
export function integer(help: string, range: Range = {}): Option<number | undefined> {
  return numeric("N", "a whole number", Number.isSafeInteger, help, range);
}

/** A finite number, with both ends of the range allowed. */
export function number(help: string, range: Range = {}): Option<number | undefined> {
  return numeric("X", "a number", Number.isFinite, help, range);
}

/** A duration of up to `max` seconds: by default, twelve hours. */
export function seconds(help: string, max = 43_200): Option<number | undefined> {
  return { ...number(help, { min: 0.1, max }), placeholder: "SECONDS" };
}

function numeric(
  placeholder: string,
  kind: string,
  accepts: (value: number) => boolean,
  help: string,
  { min = -Infinity, max = Infinity }: Range,
): Option<number | undefined> {
  const bounds = max < Infinity
    ? (min > -Infinity ? ` from ${min} to ${max}` : ` of at most ${max}`)
    : (min > -Infinity ? ` of at least ${min}` : "");
  const parse = (text: string, flag: string): number => {
    const value = /^[-+.\de]+$/i.test(text) ? Number(text) : NaN;
    if (accepts(value) && value >= min && value <= max) return value;
    throw new InputError(`${flag} must be ${kind}${bounds}, not "${text}"`);
  };
  return { placeholder, help, fallback: undefined, parse };
}

/** Gives `option` a default, which the help shows. */
export function withDefault<T>(option: Option<T | undefined>, fallback: NoInfer<T>): Option<T> {
  return { ...option, help: `${option.help} (default: ${fallback})`, fallback } as Option<T>;
}

/** Makes the absence of `option` an error. */
export function required<T>(option: Option<T | undefined>): Option<T> {
  return { ...option, required: true } as Option<T>;
}
