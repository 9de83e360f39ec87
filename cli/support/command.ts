import { resolve } from "node:path";
import { InputErrors } from "../../mod.ts";
import { type Command, helpText, parseArguments } from "./arguments.ts";
import type { Options, Values } from "./options.ts";
import { asTyped, nameSubcommands, notify, print, showStatus } from "./terminal.ts";

/** What a command needs of the process that it runs in. */
export interface Host {
  /** What the user typed after the command's name. */
  readonly words: readonly string[];
  /** Sets the process up, before the command's first step. */
  prepare(): void;
  exit(code: number): never;
}

let host: Host = {
  words: Deno.args,
  prepare(): void {
    addEventListener("unhandledrejection", (event) => fail(event.reason));
    addEventListener("error", (event) => fail(event.error ?? event.message));
    returnToUsersFolder();
  },
  exit: (code) => Deno.exit(code),
};

/** For tests, which run a command inside their own process. Gives the host that was there. */
export function replaceHost(other: Host): Host {
  const before = host;
  host = other;
  return before;
}

/** For `swa`, whose first word chose the command among `names`. */
export function takeSubcommand(names: readonly string[]): void {
  host = { ...host, words: host.words.slice(1) };
  nameSubcommands(names);
}

/**
 * `deno task` moves to the project's root: ours, or for an installed package the user's own. Moving
 * back lets paths mean what the user typed.
 */
function returnToUsersFolder(): void {
  const origin = Deno.env.get("INIT_CWD");
  const { dirname, url } = import.meta;
  const installed = dirname === undefined || url.includes("/node_modules/");
  if (origin && (installed || Deno.cwd() === resolve(dirname, "../.."))) Deno.chdir(origin);
}

/** A line a problem and no stack, unless `DEBUG_STACK` is set. Bad input exits with 2, the rest with 1. */
export function fail(error: unknown): never {
  const { name, message } = error instanceof Error ? error : new Error(String(error));
  for (const problem of error instanceof InputErrors ? error.problems : [message]) {
    notify(`error: ${problem.replace(/\s*\n\s*/g, " ")}`);
  }
  if (Deno.env.get("DEBUG_STACK")) console.error(error);
  // By name, because an error from a worker has lost its class.
  return host.exit(name === "InputError" ? 2 : 1);
}

/**
 * Runs `main` as the whole process, in the folder where the user stands, and exits with the code
 * that it returns, or 0. Defaults that lie inside the project need `projectPath`.
 */
export async function runCommand<O extends Options>(
  command: Command<O>,
  main: (values: Values<O>, positionals: string[]) => Promise<number | void> | number | void,
): Promise<never> {
  // `npm run` habits put a `--` first, which `deno task` passes on.
  const args = host.words.slice(host.words[0] === "--" ? 1 : 0);
  let code: number | void = 0;
  try {
    host.prepare();
    if (args.includes("--help") || args.includes("-h")) print(asTyped(helpText(command)));
    else {
      const { values, positionals } = parseArguments(command, args);
      code = await main(values, positionals);
      showStatus("");
    }
  } catch (error) {
    fail(error);
  }
  return host.exit(code ?? Deno.exitCode);
}
