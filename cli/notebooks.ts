import { basename, join, resolve } from "node:path";
import { ensureWritable, projectPath, readFileWithin, writeFileAtomic } from "../lib/data/files.ts";
import { InputError } from "../lib/errors.ts";
import { formatNotebook, isNotebook } from "./notebooks/ipynb.ts";
import { Jupyter, requireJupyter } from "./notebooks/jupyter.ts";
import * as cli from "./support/mod.ts";

const FOLDER = projectPath("notebooks");
const MAX_NOTEBOOK_BYTES = 100e6;

const OPTIONS = {
  write: cli.flag("save the new outputs in each notebook that passes"),
  out: cli.text("DIR", "save them in a copy in this folder"),
  timeout: cli.withDefault(cli.integer("the seconds that one cell may take", { min: 1 }), 600),
  open: cli.flag("run nothing, and open the notebooks in Jupyter with the Deno kernel"),
  port: cli.integer("with --open: serve on this port, and start no browser", {
    min: 1,
    max: 65_535,
  }),
};
type Flags = cli.Values<typeof OPTIONS>;

/** The files meant by `names`: paths, or the numbers of the project's own. With none, all those. */
async function select(names: readonly string[]): Promise<string[]> {
  const own = (await Array.fromAsync(Deno.readDir(FOLDER), ({ name }) => name))
    .filter((name) => name.endsWith(".ipynb")).sort();
  return await Array.fromAsync(names.length > 0 ? names : own, async (name) => {
    const known = own.find((file) =>
      names.length > 0 ? file.split("-")[0] === name : file === name
    );
    if (!known && /^\d+$/.test(name)) {
      throw new InputError(`there is no notebook ${name}; they are ${own.join(", ")}`);
    }
    const path = known ? join(FOLDER, known) : name;
    if (!isNotebook(new TextDecoder().decode(await readFileWithin(path, MAX_NOTEBOOK_BYTES)))) {
      throw new InputError(`${path} is not a Jupyter notebook of format 4`);
    }
    return resolve(path);
  });
}

/** Done first, so that no cell waits for a download and no kernel rewrites the lock file. */
async function fetchPackages(): Promise<void> {
  cli.notify("Checking the notebooks' packages. The first time, they are downloaded.");
  const args = ["install", "--frozen", "--quiet"];
  const install = new Deno.Command(Deno.execPath(), { args, cwd: FOLDER, stdin: "null" });
  if ((await install.spawn().status).success) return;
  throw new Error("cannot install the notebooks' packages; run `deno install` in notebooks/");
}

async function run(jupyter: Jupyter, path: string, { write, out, timeout }: Flags): Promise<void> {
  const executed = formatNotebook(await jupyter.execute(path, timeout));
  if (out !== undefined) await writeFileAtomic(join(out, basename(path)), executed);
  if (write) await writeFileAtomic(path, executed);
}

async function runAll(names: readonly string[], flags: Flags): Promise<number> {
  if (flags.port) throw new InputError("--port needs --open");
  const paths = await select(names);
  for (const path of paths) {
    if (flags.write) await ensureWritable(path);
    if (flags.out === undefined) continue;
    const copy = resolve(flags.out, basename(path));
    if (paths.includes(copy)) throw new InputError(`--out would replace ${copy}; use --write`);
    await ensureWritable(copy);
  }
  await requireJupyter("nbconvert");
  if (paths.some((path) => path.startsWith(FOLDER))) await fetchPackages();
  using jupyter = new Jupyter();
  let failures = 0;
  // One at a time, because some of them measure time.
  for (const [i, path] of paths.entries()) {
    const [name, start] = [basename(path), performance.now()];
    cli.notify(`[${i + 1}/${paths.length}] running ${name}`);
    try {
      await run(jupyter, path, flags);
      cli.print(
        cli.printable(`ok      ${name} (${cli.formatDuration(performance.now() - start)})`),
      );
    } catch (error) {
      failures++;
      const lines = [`FAILED  ${name}`, ...(error as Error).message.split("\n")];
      cli.print(lines.map(cli.printable).join("\n  "));
    }
  }
  return failures > 0 ? 1 : 0;
}

async function open(names: readonly string[], { write, out, port }: Flags): Promise<number> {
  if (names.length > 0 || write || out !== undefined) {
    throw new InputError("--open shows all the notebooks, and takes no option but --port");
  }
  const tool = await requireJupyter("lab", "notebook");
  await fetchPackages();
  using jupyter = new Jupyter();
  return await jupyter.serve(tool, FOLDER, port ? [`--port=${port}`, "--no-browser"] : []);
}

export function main(): Promise<never> {
  return cli.runCommand({
    name: "notebooks",
    summary: "Runs the notebooks with no display, and fails if a cell throws.",
    usage: ["[--write] [--out DIR] [NUMBER | FILE]...", "--open [--port N]"],
    options: OPTIONS,
    maxPositionals: Infinity,
    notes: "Needs Jupyter. No notebook is changed without --write. See docs/reproducing.md.",
  }, (flags, names) => flags.open ? open(names, flags) : runAll(names, flags));
}

if (import.meta.main) await main();
