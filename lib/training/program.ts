/**
 * Runs another program, and leaves nothing of it behind.
 *
 * @module
 */
import { constants } from "node:os";

/** How much of the end of each output is kept. */
const KEPT_CHARACTERS = 65_536;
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
export function atEnd(cleanUp: () => void): Disposable {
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

async function endOf(stream: ReadableStream<BufferSource>, signal: AbortSignal): Promise<string> {
  let text = "";
  const write = (chunk: string): void => void (text = (text + chunk).slice(-KEPT_CHARACTERS));
  await stream.pipeThrough(new TextDecoderStream()).pipeTo(new WritableStream({ write }), {
    signal,
  })
    .catch(() => {});
  return text;
}

/** Starts `program` with no shell and no input. It and its children are killed after `seconds`. */
export async function runProgram(
  [program, ...args]: readonly string[],
  seconds: number,
  env: Record<string, string> = {},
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
  const outputs = Promise.all(
    [child.stdout, child.stderr].map((out) => endOf(out, reading.signal)),
  );
  let [late, status]: [boolean, Deno.CommandStatus?] = [false];
  {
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
