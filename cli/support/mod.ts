/**
 * What every command shares: options, help, exit codes, output and progress.
 *
 * ```ts ignore
 * await runCommand({
 *   name: "greet",
 *   summary: "Says hello.",
 *   usage: ["[--times N] NAME"],
 *   options: { times: withDefault(integer("how often", { min: 1 }), 1) },
 *   maxPositionals: 1,
 * }, ({ times }, [name]) => print(`Hello, ${printable(name)}. `.repeat(times)));
 * ```
 * @module
 */
export { runCommand } from "./command.ts";
export * from "./options.ts";
export { formatDuration, Progress } from "./progress.ts";
export { alignColumns, notify, print, printable } from "./terminal.ts";
