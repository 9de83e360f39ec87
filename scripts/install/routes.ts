// The ways of installing. Each starts from a fresh clone, and works in an empty folder of its own.
import { equal, match, ok, rejects } from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import config from "../../deno.json" with { type: "json" };
import { readResults } from "../../experiments/harness/results.ts";
import { HEAP } from "../../experiments/bench/subprocess.ts";
import { EXPERIMENTS } from "../../experiments/mod.ts";
import { WIRE_EDITION } from "../../lib/compat/wire.ts";
import { activeBackend } from "../../lib/math/backends/choice.ts";
import { checkRounds, JOB_JSON, writeJob } from "./job.ts";
import { run, Skipped } from "./shell.ts";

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

/** `swa` is the words that start the program. */
async function checkProgram({ clone, folder }: Site, swa: readonly string[]): Promise<void> {
  // With an empty cache and this machine's best back end forced, the kernel must build and run on
  // the workers too, or the commands fail.
  const env = { XDG_CACHE_HOME: join(folder, "cache"), SWA_BACKEND: activeBackend().name };
  const call = (...words: string[]): Promise<string> => run(folder, [...swa, ...words], env);
  equal(await call("--version"), `swa ${config.version}\nwire edition ${WIRE_EDITION}\n`);

  const job = await writeJob(folder);
  checkRounds(await call("train", "--measure=cross-entropy", ...job));
  match(await call("train", "--out=model.json", ...job), /"level":-?\d/);
  ok(existsSync(join(folder, "model.json")), "train saved no model where the user stands");

  await call("reproduce", "--only=learning", "--workers=2");
  const { manifest } = await readResults(join(folder, "results", "quick"), EXPERIMENTS);
  equal(manifest.machine.backend, env.SWA_BACKEND);
  ok(Object.keys(manifest.files).some((name) => name.endsWith(".svg")), "no figure was drawn");
  await call("verify", "--strict");

  await Deno.copyFile(join(clone, "examples", "key_generation.ts"), join(folder, "own.ts"));
  await call("reproduce", "--experiment=own.ts", "--set=keyBits=512", "--out=own");
  await call("verify", "--experiment=own.ts", "own");

  const changed = await run(clone, ["git", "status", "--porcelain", "--ignored"]);
  ok(changed === "", `the clone has changed:\n${changed}`);
}

async function gitLibrary({ clone, folder }: Site): Promise<void> {
  const { name, version } = config;
  const linked = { links: [clone], imports: { [name]: `jsr:${name}@${version}` } };
  await Deno.writeTextFile(join(folder, "deno.json"), JSON.stringify(linked));
  await checkLibrary(folder);
}

async function gitProgram(site: Site): Promise<void> {
  const [settings, program] = ["deno.json", "cli/main.ts"].map((file) => join(site.clone, file));
  const install = [DENO, "install", "-g", "-A", "-n", "swa", "--root", site.folder];
  await run(site.folder, [...install, HEAP, "--config", settings, program]);
  await checkProgram(site, [join(site.folder, "bin", "swa")]);
}

async function tarball(site: Site): Promise<void> {
  const { clone, folder } = site;
  await run(clone, [DENO, "task", "pack", "--out", join(folder, "package.tgz")]);
  await Deno.writeTextFile(join(folder, "package.json"), JSON.stringify({ type: "module" }));
  await run(folder, ["npm", "install", "--no-audit", "./package.tgz"]).catch((error) => {
    throw error instanceof Deno.errors.NotFound ? new Skipped("it takes npm to install it") : error;
  });
  await checkLibrary(folder);
  await checkProgram(site, [DENO, "run", "-A", `npm:${config.name}/cli`]);

  await Deno.writeTextFile(join(folder, "node.js"), `import { simulate } from "${config.name}";`);
  await rejects(run(folder, ["node", "node.js"]), /runs on Deno/);
}

export const ROUTES: Readonly<Record<string, (site: Site) => Promise<void>>> = {
  "the library, from a git URL": gitLibrary,
  "the program, from a git URL": gitProgram,
  "the library and the program, from the tarball": tarball,
};
