import { printable } from "../../mod.ts";

export { printable };

/** Once the reader has gone (`| head`), output is dropped, and files are still saved. */
function write(stream: Pick<typeof Deno.stdout, "writeSync">, text: string): void {
  try {
    let rest = new TextEncoder().encode(text);
    while (rest.length > 0) rest = rest.subarray(stream.writeSync(rest));
  } catch (error) {
    if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
  }
}

/** The tasks that are subcommands here, which messages then name as they are typed. */
let subcommands: readonly string[] = [];

export function nameSubcommands(names: readonly string[]): void {
  subcommands = names;
}

export function asTyped(text: string): string {
  return text.replace(
    /deno task ([\w-]+)/g,
    (task, name) => subcommands.includes(name) ? `swa ${name}` : task,
  );
}

let statusShown = false;

/** Shows a line on a terminal's stderr until the next output replaces it. "" removes it. */
export function showStatus(line: string): void {
  if (line === "" && !statusShown) return;
  const width = Deno.consoleSize().columns || 80;
  write(Deno.stderr, `\r\x1b[K${printable(line).slice(0, width - 1)}`);
  statusShown = line !== "";
}

/** Writes a result, and a line end, to stdout. Pass untrusted parts through {@link printable}. */
export function print(text: string): void {
  showStatus("");
  write(Deno.stdout, `${text}\n`);
}

/** Writes one line to stderr. */
export function notify(line: string): void {
  showStatus("");
  write(Deno.stderr, `${printable(asTyped(line))}\n`);
}

/** Lines of aligned columns. `alignment` has an `l` or an `r` for each column. */
export function alignColumns(rows: readonly (readonly string[])[], alignment: string): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0].map((_, j) => cells.reduce((w, row) => Math.max(w, row[j].length), 0));
  return cells.map((row) =>
    row.map((cell, j) => alignment[j] === "r" ? cell.padStart(widths[j]) : cell.padEnd(widths[j]))
      .join("  ").trimEnd()
  );
}

/** Until disposed of, ends the process at Ctrl-C or a polite kill, with what `lastWords` gives then. */
export function onInterrupt(lastWords: () => string): Disposable {
  const listening = new DisposableStack();
  for (const [signal, code] of [["SIGINT", 130], ["SIGTERM", 143]] as const) {
    if (signal === "SIGTERM" && Deno.build.os === "windows") continue;
    const stop = (): void => {
      notify(lastWords());
      Deno.exit(code);
    };
    Deno.addSignalListener(signal, stop);
    listening.defer(() => Deno.removeSignalListener(signal, stop));
  }
  return listening;
}
