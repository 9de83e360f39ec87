/**
 * `swa`: every command in one program. Each is also a task of the checkout, which asks Deno for
 * just the permissions that it needs.
 *
 * @module
 */
import config from "../deno.json" with { type: "json" };
import { WIRE_EDITION } from "../lib/compat/wire.ts";
import { InputError } from "../lib/errors.ts";
import { fail, takeSubcommand } from "./support/command.ts";
import { alignColumns, print } from "./support/terminal.ts";

type Command = { main(): Promise<never> };

/** Loaded on demand, so that a short command starts quickly. */
const COMMANDS = {
  reproduce: (): Promise<Command> => import("./reproduce.ts"),
  verify: (): Promise<Command> => import("./verify.ts"),
  data: (): Promise<Command> => import("./data.ts"),
  train: (): Promise<Command> => import("./train.ts"),
  predict: (): Promise<Command> => import("./predict.ts"),
  evaluate: (): Promise<Command> => import("./evaluate.ts"),
  compare: (): Promise<Command> => import("./compare.ts"),
  keygen: (): Promise<Command> => import("./keygen.ts"),
  serve: (): Promise<Command> => import("./serve.ts"),
  join: (): Promise<Command> => import("./join.ts"),
  measure: (): Promise<Command> => import("./measure.ts"),
  bench: (): Promise<Command> => import("./bench.ts"),
};
type Name = keyof typeof COMMANDS;

function helpText(): string {
  const names = Object.keys(COMMANDS) as Name[];
  return [
    "Secure Weighted Aggregation for Federated Learning.",
    "\nUsage:\n  swa COMMAND [OPTIONS]\n  swa COMMAND --help\n  swa --version",
    "\nCommands:",
    ...alignColumns(names.map((name) => [`  ${name}`, config.tasks[name].description]), "ll"),
  ].join("\n");
}

async function dispatch(name = "--help"): Promise<void> {
  if (["--help", "-h", "help"].includes(name)) return print(helpText());
  if (["--version", "-V"].includes(name)) {
    return print(`swa ${config.version}\nwire edition ${WIRE_EDITION}`);
  }
  if (!Object.hasOwn(COMMANDS, name)) {
    throw new InputError(`there is no command "${name}"; use ${Object.keys(COMMANDS).join(", ")}`);
  }
  takeSubcommand(Object.keys(COMMANDS));
  await (await COMMANDS[name as Name]()).main();
}

if (import.meta.main) await dispatch(Deno.args[0]).catch(fail);
