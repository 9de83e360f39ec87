/**
 * Messages advise an option by its flag, such as `--accept-exposure`. A program has no flags, so on
 * their way out to one they are respelled as it would write them: `acceptExposure`.
 *
 * @module
 */
import { InputErrors } from "../data/table/problems.ts";
import { DEFAULT_SETTINGS } from "../protocol/settings.ts";
import { CHOICES } from "./defaults.ts";

/** Where a function's messages go. The library itself never prints. */
export interface LogOptions {
  /**
   * Takes a line for each thing that happens, as a command writes to stderr. What was assumed, left
   * out or clipped begins with `notice: `, and a doubt about the result with `warning: `.
   */
  log?(line: string): void;
  /**
   * Set by the commands. Messages then name flags (`--min-users`) and not options (`minUsers`), and
   * naming a protocol without a measure selects cross-entropy, as `--protocol` does.
   */
  readonly asCommand?: boolean;
}

export type Log = (line: string) => void;

/** A flag and the word after it. Quoted text is a user's own, and `--allow-…` is Deno's. */
const FLAG = /"(?:[^"\\]|\\.)*"|(?<=^|[\s(])--(?!allow-)([a-z]+(?:-[a-z]+)*)( [a-z][a-z+-]*)?/g;

/** `settingsIn` names the option that holds the settings. */
export function inOptionNames(text: string, settingsIn: "settings" | "terms"): string {
  return text.replace(FLAG, (match, flag?: string, next: string = "") => {
    if (flag === undefined) return match;
    const name = flag.replace(/-(.)/g, (_, first) => first.toUpperCase());
    const path = Object.hasOwn(DEFAULT_SETTINGS, name)
      ? `${settingsIn}.${name}`
      : name.replace(/(timeout|wait)$/i, "$1Ms");
    const choices: readonly string[] = Object.hasOwn(CHOICES, name)
      ? CHOICES[name as keyof typeof CHOICES]
      : [];
    return choices.includes(next.trim()) ? `\`${path}: "${next.trim()}"\`` : `\`${path}\`${next}`;
  });
}

/**
 * Runs `work`, and spells the advice in its log and its error as the caller needs it. `notices` grows
 * by the log's notices and warnings.
 */
export async function advising<T>(
  options: LogOptions,
  settingsIn: "settings" | "terms",
  work: (log: Log, notices: readonly string[]) => Promise<T>,
): Promise<T> {
  const spell = (text: string): string =>
    options.asCommand ? text : inOptionNames(text, settingsIn);
  const notices: string[] = [];
  function log(line: string): void {
    if (/^(notice|warning): /.test(line)) notices.push(spell(line));
    options.log?.(spell(line));
  }
  try {
    return await work(log, notices);
  } catch (error) {
    if (!(error instanceof Error) || spell(error.message) === error.message) throw error;
    const message = spell(error.message);
    throw Object.assign(error, {
      message,
      stack: error.stack?.replace(error.message, () => message),
      ...error instanceof InputErrors && { problems: error.problems.map(spell) },
    });
  }
}
