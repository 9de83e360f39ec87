import { existsSync } from "node:fs";
import { join, sep } from "node:path";
import { projectPath } from "../../lib/data/files.ts";
import { replaceHost } from "./command.ts";

/** What a finished command left behind. */
export interface Outcome {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** Thrown in place of ending the process. */
class Exit {
  constructor(readonly code: number) {}
}

/**
 * Runs a command's `main` in the test's own process, which saves starting one for each case of bad
 * input. The command has the test's permissions and working folder, and one may run at a time.
 */
export async function runInProcess(
  main: () => Promise<never>,
  words: readonly string[],
): Promise<Outcome> {
  const output = { stdout: "", stderr: "" };
  using undo = new DisposableStack();
  for (const name of ["stdout", "stderr"] as const) {
    const [stream, { writeSync }] = [Deno[name], Deno[name]];
    undo.defer(() => void (stream.writeSync = writeSync));
    stream.writeSync = (bytes) => (output[name] += new TextDecoder().decode(bytes), bytes.length);
  }
  const exit = (code: number): never => {
    throw new Exit(code);
  };
  undo.adopt(replaceHost({ words, prepare() {}, exit }), replaceHost);
  const end = await main().catch((error) => error);
  if (!(end instanceof Exit)) throw end;
  return { code: end.code, ...output };
}

/** A temporary folder of files in which a test stands to run tasks, as a user would. */
export class Workspace implements Disposable {
  readonly #folder = Deno.makeTempDirSync();

  constructor(files: Record<string, string | Uint8Array> = {}) {
    for (const [name, content] of Object.entries(files)) {
      if (typeof content === "string") Deno.writeTextFileSync(this.path(name), content);
      else Deno.writeFileSync(this.path(name), content);
    }
  }

  path(name = ""): string {
    return join(this.#folder, name);
  }

  /** Runs `deno task` with these space-separated words. */
  async task(words: string): Promise<Outcome> {
    const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
      args: ["task", "--quiet", "--config", projectPath("deno.json"), ...words.split(" ")],
      cwd: this.#folder,
      env: { INIT_CWD: this.#folder, NO_COLOR: "1" },
    }).output();
    const decoder = new TextDecoder();
    return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
  }

  /**
   * As {@link task}, by {@link runInProcess}. Test files that run in parallel share one working
   * folder, so here a word with an extension, or the name of an entry, is given as a full path. The
   * output has the short form again.
   */
  async call(words: string): Promise<Outcome> {
    const [name, ...rest] = words.split(" ");
    const { main } = await import(`../${name}.ts`);
    const located = rest.map((word) =>
      /^[^-].*\.[a-z]+$/.test(word) || existsSync(this.path(word)) ? this.path(word) : word
    );
    const { code, stdout, stderr } = await runInProcess(main, located);
    const shorten = (text: string): string => text.replaceAll(this.#folder + sep, "");
    return { code, stdout: shorten(stdout), stderr: shorten(stderr) };
  }

  [Symbol.dispose](): void {
    Deno.removeSync(this.#folder, { recursive: true });
  }
}
