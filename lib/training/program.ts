/**
 * Runs another program, and leaves nothing of it behind.
 *
 * @module
 */
import { constants } from "node:os";

/** How much of the end of each output is kept. */
const KEPT_CHARACTERS = 65_536;
/** A longer line is passed over. */
const MAX_LINE_CHARACTERS = 1 << 20;
/** How long a process that has left the program's group may keep its outputs open. */
const LINGER_MS = 1000;
const HAS_GROUPS = Deno.build.os !== "windows";
const STOP_SIGNALS = HAS_GROUPS ? ["SIGINT", "SIGTERM", "SIGHUP"] as const : ["SIGINT"] as const;

export interface Ending {
  /** What went wrong, if anything did. */
  readonly failure?: string;
  readonly stdout: string;
  readonly stderr: string;
}

const cleanUps = new Set<() => void>();
const HANDLERS = STOP_SIGNALS.map((signal) =>
  [signal, (): void => Deno.exit(128 + constants.signals[signal])] as const
);
const cleanUpAll = (): void => [...cleanUps].reverse().forEach((cleanUp) => cleanUp());

/** Runs `cleanUp` at the end of the scope, or if this process exits or is interrupted before that. */
function atEnd(cleanUp: () => void): Disposable {
  if (cleanUps.size === 0) HANDLERS.forEach((handler) => Deno.addSignalListener(...handler));
  addEventListener("unload", cleanUpAll); // Adding it again does nothing.
  cleanUps.add(cleanUp);
  return {
    [Symbol.dispose](): void {
      cleanUps.delete(cleanUp);
      if (cleanUps.size === 0) HANDLERS.forEach((handler) => Deno.removeSignalListener(...handler));
      cleanUp();
    },
  };
}

/**
 * Runs the shell `script` on `argument` if this process dies within the scope, even by SIGKILL, which
 * no handler sees. A shell waits for the end of a pipe that only this process holds. Where no shell
 * can be started, nothing is done.
 */
export function ifKilled(script: string, argument: string): Disposable | undefined {
  if (!HAS_GROUPS || Deno.permissions.querySync({ name: "run" }).state !== "granted") return;
  let shell: Deno.ChildProcess;
  try {
    shell = new Deno.Command("/bin/sh", {
      args: ["-c", `read -r line || { ${script}; }`, "sh", argument],
      ...{ stdin: "piped", stdout: "null", stderr: "null", detached: true },
    }).spawn();
  } catch {
    return;
  }
  shell.unref();
  return {
    [Symbol.dispose](): void {
      try {
        shell.kill("SIGKILL");
      } catch { /* It has gone already. */ }
      shell.stdin.close().catch(() => {});
    },
  };
}

/** Gives the end of an output, and tells `onLine` of all its lines. */
async function endOf(
  stream: ReadableStream<BufferSource>,
  signal: AbortSignal,
  onLine?: (line: string) => void,
): Promise<string> {
  let [text, open] = ["", ""];
  const tell = (line: string): void => void (line.length <= MAX_LINE_CHARACTERS && onLine?.(line));
  function write(chunk: string): void {
    text = (text + chunk).slice(-KEPT_CHARACTERS);
    const lines = chunk.split(/[\r\n]/);
    lines[0] = open.length > MAX_LINE_CHARACTERS ? open : open + lines[0];
    open = lines.pop()!;
    lines.forEach(tell);
  }
  await stream.pipeThrough(new TextDecoderStream()).pipeTo(new WritableStream({ write }), {
    signal,
  })
    .catch(() => {});
  tell(open);
  return text;
}

/**
 * Starts `program` with no shell and no input. It and its children are killed after `seconds`.
 * `onLine` is given each line of its standard output.
 */
export async function runProgram(
  [program, ...args]: readonly string[],
  seconds: number,
  { env, onLine }: { env?: Record<string, string>; onLine?: (line: string) => void } = {},
): Promise<Ending> {
  let child: Deno.ChildProcess;
  try {
    // In a group of its own, so that a wrapper script's children can be stopped with it.
    const options = {
      args,
      env,
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
      detached: HAS_GROUPS,
    } as const;
    child = new Deno.Command(program, options).spawn();
  } catch (error) {
    const cause = error instanceof Deno.errors.NotFound
      ? "no such program"
      : (error as Error).message;
    return { failure: `cannot start ${program}: ${cause}`, stdout: "", stderr: "" };
  }
  function kill(): void {
    try {
      Deno.kill(HAS_GROUPS ? -child.pid : child.pid, "SIGKILL");
    } catch { /* Nothing of it is left. */ }
  }
  const reading = new AbortController();
  const outputs = Promise.all([
    endOf(child.stdout, reading.signal, onLine),
    endOf(child.stderr, reading.signal),
  ]);
  let [late, status]: [boolean, Deno.CommandStatus?] = [false];
  {
    using _guard = ifKilled('kill -s KILL -- "-$1"', String(child.pid));
    using _ = atEnd(kill);
    const deadline = setTimeout(() => (late = true, kill()), 1000 * seconds);
    status = await child.status;
    clearTimeout(deadline);
  }
  const linger = setTimeout(() => reading.abort(), LINGER_MS);
  const [stdout, stderr] = await outputs;
  clearTimeout(linger);
  if (status.success) return { stdout, stderr };
  const failure = late
    ? `it was stopped after ${seconds} s (see --trainer-timeout)`
    : status.signal
    ? `it was killed by ${status.signal}`
    : `it exited with code ${status.code}`;
  return { failure, stdout, stderr };
}
