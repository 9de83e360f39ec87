/**
 * What every command shares: options, help, exit codes, output and progress.
 * @module
 */
export { runCommand } from "./command.ts";
export * from "./options.ts";
export { formatDuration, Progress } from "./progress.ts";
export { alignColumns, notify, onInterrupt, print, printable } from "./terminal.ts";
