import { cpus, totalmem } from "node:os";
import process from "node:process";
import { fileURLToPath } from "node:url";
import * as v from "valibot";

/** What timings depend on. It names no host and no path. */
export const Machine = v.object({
  cpu: v.string(),
  cores: v.number(),
  memoryGB: v.number(),
  system: v.string(),
  deno: v.string(),
});
export type Machine = v.InferOutput<typeof Machine>;

export function thisMachine(): Machine {
  return {
    cpu: cpus()[0]?.model.trim() || "unknown processor",
    cores: navigator.hardwareConcurrency,
    memoryGB: Math.round(totalmem() / 1e9),
    system: `${Deno.build.os} ${Deno.build.arch}`,
    deno: Deno.version.deno,
  };
}

export function describeMachine({ cpu, cores, memoryGB, system, deno }: Machine): string {
  return `${cpu}, ${cores} cores, ${memoryGB} GB, ${system}, Deno ${deno}`;
}

export function distinctMachines(machines: readonly Machine[]): Machine[] {
  return [...new Map(machines.map((machine) => [describeMachine(machine), machine])).values()];
}

/** The most memory that this process, workers included, has held so far. */
export function peakMemoryMB(): number {
  return Math.round(process.resourceUsage().maxRSS * 1024 / 1e6);
}

/** The checkout's commit, with `-dirty` if its code was edited; null with no git or no checkout. */
export async function currentCommit(): Promise<string | null> {
  const git = async (...args: string[]): Promise<string> => {
    const { success, stdout } = await new Deno.Command("git", {
      // Naming the folder stops git from finding some other repository further up.
      args: ["--no-optional-locks", "--git-dir=.git", ...args],
      cwd: fileURLToPath(new URL("../..", import.meta.url)),
      // Deno will not start a program under LD_LIBRARY_PATH, which clusters often set.
      clearEnv: true,
      env: { PATH: Deno.env.get("PATH") ?? "" },
    }).output();
    if (!success) throw new Error("git failed");
    return new TextDecoder().decode(stdout).trim();
  };
  try {
    if (Deno.build.standalone) return null;
    const edits = await git(
      "status",
      "--porcelain",
      "--",
      "lib",
      "experiments",
      "mod.ts",
      "deno.*",
    );
    return `${await git("rev-parse", "HEAD")}${edits ? "-dirty" : ""}`;
  } catch {
    return null;
  }
}
