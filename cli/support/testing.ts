import { join } from "node:path";
import { projectPath } from "../../lib/data/files.ts";

/** What a finished command left behind. */
export interface Outcome {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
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

  [Symbol.dispose](): void {
    Deno.removeSync(this.#folder, { recursive: true });
  }
}
