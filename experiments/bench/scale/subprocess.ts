import { projectPath } from "../../../lib/data/files.ts";
import { InputError } from "../../../lib/errors.ts";
import type { Job, Measurement } from "./job.ts";

const PERMISSIONS = ["--allow-read", "--allow-env", "--allow-sys", "--allow-ffi"];

/** A process's peak memory never falls, so each job gets a process of its own. */
export async function measureInSubprocess(job: Job): Promise<Measurement> {
  const program = import.meta.resolve("./job.ts");
  const config = `--config=${projectPath("deno.json")}`;
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "--quiet", config, ...PERMISSIONS, program, JSON.stringify(job)],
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
  const message = `the run of ${job.users} users with ${job.samples} samples failed: ${cause}`;
  throw code === 2 ? new InputError(message) : new Error(message);
}
