import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { flag, notify, print, runCommand } from "../cli/support/mod.ts";
import { projectPath } from "../lib/data/files.ts";
import { ROUTES } from "./install/routes.ts";
import { run, Skipped } from "./install/shell.ts";

/** Tries every route, and gives what came of each. */
async function tryRoutes(scratch: string): Promise<string[]> {
  const clone = join(scratch, "clone");
  await run(scratch, ["git", "clone", "--quiet", pathToFileURL(projectPath()).href, clone]);
  const commit = await run(clone, ["git", "rev-parse", "--short", "HEAD"]);
  notify(`Installing commit ${commit.trim()}. Uncommitted changes are not checked.`);
  return await Array.fromAsync(Object.entries(ROUTES), async ([name, check]) => {
    const [outcome, reason] = await check({
      clone,
      folder: await Deno.makeTempDir({ dir: scratch }),
    })
      .then(
        () => ["ok", ""],
        (error) => [error instanceof Skipped ? "skipped" : "FAILED", `: ${error.message}`],
      );
    print(`${outcome.padEnd(8)} ${name}${reason}`);
    return outcome;
  });
}

await runCommand({
  name: "check-install",
  summary: "Installs the last commit elsewhere, runs it on workers, and compares with plaintext.",
  usage: ["[--strict]"],
  options: { strict: flag("fail too if this machine cannot check one of the ways to install") },
  notes: "Needs git and the npm registry. Every package is fetched anew, into an empty cache.",
}, async ({ strict }) => {
  const scratch = await Deno.makeTempDir({ prefix: "check-install-" });
  Deno.env.set("DENO_DIR", join(scratch, "cache"));
  try {
    const outcomes = await tryRoutes(scratch);
    return outcomes.includes("FAILED") || (strict && outcomes.includes("skipped")) ? 1 : 0;
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
});
