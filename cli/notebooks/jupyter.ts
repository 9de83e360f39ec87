import { delimiter, dirname, join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { InputError } from "../../lib/errors.ts";

/** The name that `deno jupyter --install` gives too, so the notebooks open under either. */
const KERNEL = "deno";

/** The Jupyter subcommands in use, each named like its pip package. */
type Tool = "nbconvert" | "notebook" | "lab";

export async function hasJupyter(tool: Tool): Promise<boolean> {
  try {
    return (await new Deno.Command("jupyter", { args: [tool, "--version"] }).output()).success;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return false;
    throw error;
  }
}

/** The first of `tools` that is installed. With none, the error says how to get the last. */
export async function requireJupyter(...tools: Tool[]): Promise<Tool> {
  for (const tool of tools) if (await hasJupyter(tool)) return tool;
  const wanted = tools.at(-1);
  throw new InputError(
    `\`jupyter ${wanted}\` is not installed; get it with \`pip install ${wanted}\`, ` +
      `or on Debian and Ubuntu with \`apt install jupyter-${wanted}\``,
  );
}

/**
 * Jupyter with a kernel spec that lasts for one run and names this very Deno by its full path.
 * So nothing is installed, and Deno need not be on the PATH, as under `npx` it may not be.
 */
export class Jupyter implements Disposable {
  readonly #folder = Deno.makeTempDirSync({ prefix: "deno-kernel-" });

  constructor() {
    const kernel = join(this.#folder, "kernels", KERNEL);
    const spec = {
      argv: [Deno.execPath(), "jupyter", "--kernel", "--conn", "{connection_file}"],
      display_name: "Deno",
      language: "typescript",
      // One of danfo's dependencies draws a deprecation warning, which would land in a cell.
      env: { NO_COLOR: "1", NODE_NO_WARNINGS: "1" },
    };
    Deno.mkdirSync(kernel, { recursive: true });
    Deno.writeTextFileSync(join(kernel, "kernel.json"), JSON.stringify(spec));
  }

  /** Runs every cell, and gives the notebook with its new outputs. Throws if a cell does. */
  async execute(path: string, cellSeconds: number): Promise<string> {
    const { success, stdout, stderr } = await this.#command(dirname(path), [
      ...["nbconvert", "--to=notebook", "--execute", "--stdout", "--log-level=ERROR"],
      `--ExecutePreprocessor.kernel_name=${KERNEL}`,
      `--ExecutePreprocessor.timeout=${cellSeconds}`,
      "--ExecutePreprocessor.record_timing=False",
      path,
    ]).output();
    const decoder = new TextDecoder();
    if (success) return decoder.decode(stdout);
    const log = stripVTControlCharacters(decoder.decode(stderr)).trim();
    // nbclient's exception tells of the cell. The Python traceback above it is of no use.
    throw new Error(log.split(/^nbclient\.exceptions\./m).at(-1));
  }

  /** Serves `folder` until the user stops the server, and gives its exit code. */
  async serve(tool: Tool, folder: string, args: readonly string[]): Promise<number> {
    // Ctrl-C is the server's to handle. This process outlives it, to remove the kernel spec.
    const ignore = (): void => {};
    Deno.addSignalListener("SIGINT", ignore);
    try {
      return (await this.#command(folder, [tool, ...args]).spawn().status).code;
    } finally {
      Deno.removeSignalListener("SIGINT", ignore);
    }
  }

  [Symbol.dispose](): void {
    Deno.removeSync(this.#folder, { recursive: true });
  }

  #command(cwd: string, args: string[]): Deno.Command {
    const search = [this.#folder, Deno.env.get("JUPYTER_PATH")].filter(Boolean).join(delimiter);
    return new Deno.Command("jupyter", { args, cwd, env: { JUPYTER_PATH: search } });
  }
}
