import { basename } from "node:path";
import { stripVTControlCharacters } from "node:util";

/** Something that this machine cannot check. It is reported, and is no failure. */
export class Skipped extends Error {}

/** A command that ran and failed. */
export class CommandFailed extends Error {
  constructor(command: readonly string[], readonly log: string) {
    super(`${basename(command[0])} ${command[1]} failed:\n${log}`);
  }
}

/** Runs a command in `cwd`, and gives what it printed. */
export async function run(cwd: string, command: readonly string[]): Promise<string> {
  const [program, ...args] = command;
  const env = { INIT_CWD: cwd, NO_COLOR: "1" };
  const { success, stdout, stderr } = await new Deno.Command(program, { args, cwd, env }).output();
  const decoder = new TextDecoder();
  if (success) return decoder.decode(stdout);
  const lines = stripVTControlCharacters(decoder.decode(stderr)).trim().split("\n");
  throw new CommandFailed(command, lines.slice(-20).join("\n"));
}
