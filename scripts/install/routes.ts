// The ways of installing. Each starts from a fresh clone, and works in an empty folder of its own.
import { deepEqual, ok } from "node:assert/strict";
import { join } from "node:path";
import { readResults } from "../../experiments/harness/results.ts";
import { EXPERIMENTS } from "../../experiments/mod.ts";
import { TOLERANCE } from "../../lib/protocol/check.ts";
import { checkRounds, JOB_JSON, writeJob } from "./job.ts";
import { CommandFailed, run, Skipped } from "./shell.ts";

export interface Site {
  readonly clone: string;
  readonly folder: string;
}

const DENO = Deno.execPath();

async function checkLibrary(folder: string): Promise<void> {
  await Deno.copyFile(new URL("consumer.ts", import.meta.url), join(folder, "main.ts"));
  await Deno.writeTextFile(join(folder, "job.json"), JOB_JSON);
  checkRounds(await run(folder, [DENO, "run", "--check", "--allow-read", "main.ts", "job.json"]));
}

/** `commandFor` gives the words that start the command of a name. */
async function checkCommands(
  folder: string,
  commandFor: (name: string) => string[] | Promise<string[]>,
): Promise<void> {
  checkRounds(await run(folder, [...await commandFor("train"), ...await writeJob(folder)]));

  const flags = ["--only=learning", "--workers=2", "--out=results"];
  await run(folder, [...await commandFor("reproduce"), ...flags]);
  const { manifest, results: [{ rows }] } = await readResults(join(folder, "results"), EXPERIMENTS);
  const errors = rows.map((row) => row.model_error).filter((error) => typeof error === "number");
  ok(errors.length > 0 && Math.max(...errors) <= TOLERANCE, "reproduce differs from plaintext");
  ok(Object.keys(manifest.files).some((name) => name.endsWith(".svg")), "no figure was drawn");
}

async function gitLibrary({ clone, folder }: Site): Promise<void> {
  const { name, version } = JSON.parse(await Deno.readTextFile(join(clone, "deno.json")));
  const config = { links: [clone], imports: { [name]: `jsr:${name}@${version}` } };
  await Deno.writeTextFile(join(folder, "deno.json"), JSON.stringify(config));
  await checkLibrary(folder);
}

async function gitCommands({ clone, folder }: Site): Promise<void> {
  await checkCommands(folder, (name) => [DENO, "task", "--config", join(clone, "deno.json"), name]);
  const changed = await run(clone, ["git", "status", "--porcelain"]);
  ok(changed === "", `running changed the clone:\n${changed}`);
}

async function tarball({ clone, folder }: Site): Promise<void> {
  await run(clone, [DENO, "pack", "--output", join(folder, "library.tgz")]);
  await Deno.writeTextFile(join(folder, "package.json"), JSON.stringify({ type: "module" }));
  await run(folder, ["npm", "install", "--no-audit", "./library.tgz"]).catch((error) => {
    throw error instanceof Deno.errors.NotFound ? new Skipped("it takes npm to install it") : error;
  });
  await checkLibrary(folder);
  const installed = join(folder, "node_modules", "@secure-weighted-aggregation", "core");
  const contents = await Array.fromAsync(Deno.readDir(installed), ({ name }) => name);
  const wanted = ["LICENSE", "README.md", "lib", "mod.d.ts", "mod.js", "package.json"];
  deepEqual(contents.sort(), wanted, `the package holds ${contents.join(", ")}`);
}

async function compiled({ clone, folder }: Site): Promise<void> {
  const { tasks } = JSON.parse(await Deno.readTextFile(join(clone, "deno.json")));
  // `reproduce` hashes these sources, to know whether saved work is still good.
  const sources = ["lib", "experiments", "deno.lock"].map((path) => `--include=${path}`);
  await checkCommands(folder, async (name) => {
    const output = join(folder, name);
    // What follows `deno run` in the task: its permissions and its file.
    const task = tasks[name].split(" ").slice(2);
    const flags = [`--output=${output}`, ...name === "reproduce" ? sources : []];
    await run(clone, [DENO, "compile", ...flags, ...task]).catch((error) => {
      if (!(error instanceof CommandFailed && /request for url.*denort/.test(error.log))) {
        throw error;
      }
      throw new Skipped("Deno cannot download denort, its runtime; DENORT_BIN can name a copy");
    });
    return [output];
  });
}

export const ROUTES: Readonly<Record<string, (site: Site) => Promise<void>>> = {
  "the library, from a git URL": gitLibrary,
  "train and reproduce, from a git URL": gitCommands,
  "the library, from the tarball of `deno pack`": tarball,
  "train and reproduce, from `deno compile`": compiled,
};
