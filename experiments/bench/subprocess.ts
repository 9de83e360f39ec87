/**
 * A process's peak memory never falls, so whatever reports one gets a process of its own.
 *
 * @module
 */
import { projectPath } from "../../lib/data/files.ts";
import { InputError } from "../../lib/errors.ts";

const PERMISSIONS = [
  "--allow-read",
  "--allow-env",
  "--allow-sys",
  "--allow-ffi",
  "--allow-net=127.0.0.1",
];

/** As the commands run. By default the heap may grow to four times what is in use. */
export const HEAP = "--v8-flags=--heap-growing-percent=25";

/** Runs the module `program`, which calls {@link serveJob}. `what` names the job if it fails. */
export async function inSubprocess<Result>(
  program: string,
  job: object,
  what: string,
): Promise<Result> {
  const config = `--config=${projectPath("deno.json")}`;
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "--quiet", config, HEAP, ...PERMISSIONS, program, JSON.stringify(job)],
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const { code, signal, stdout, stderr } = await child.output();
  await child.stdin.close();
  const decoder = new TextDecoder();
  if (code === 0) return JSON.parse(decoder.decode(stdout));
  const cause = signal
    ? `it was ended by ${signal}, perhaps for want of memory`
    : decoder.decode(stderr).trim();
  throw new (code === 2 ? InputError : Error)(`${what} failed: ${cause}`);
}

/** Takes a job as JSON from the arguments, and prints what `work` makes of it. */
export async function serveJob<Job>(work: (job: Job) => Promise<unknown>): Promise<never> {
  // The parent holds this pipe open, so a killed parent leaves no job running.
  Deno.stdin.readable.pipeTo(new WritableStream()).then(() => Deno.exit(1));
  try {
    console.log(JSON.stringify(await work(JSON.parse(Deno.args[0]))));
    Deno.exit(0);
  } catch (error) {
    console.error((error as Error).message);
    Deno.exit((error as Error).name === "InputError" ? 2 : 1);
  }
}
