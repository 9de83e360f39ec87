import { InputError } from "../mod.ts";
import { createIdentity, writeKeyFiles } from "../network.ts";
import { notify, print, printable, required, runCommand, text } from "./support/mod.ts";

export function main(): Promise<never> {
  return runCommand({
    name: "keygen",
    summary: "Makes one party's keys for `serve` and `join`.",
    usage: ["NAME --dir KEYS"],
    options: { dir: required(text("KEYS", "the folder for NAME.key and NAME.pub")) },
    maxPositionals: 1,
    notes: "The server's NAME is `server`. A roster is a folder with everyone's .pub file.",
  }, async ({ dir }, [name]) => {
    if (name === undefined) throw new InputError("NAME is required; see `deno task keygen --help`");
    const { secretPath, publicPath } = await writeKeyFiles(dir, createIdentity(name));
    print(`${printable(secretPath)}  secret: it stays on this machine, and git ignores it`);
    print(`${printable(publicPath)}  public: copy it into everyone's roster`);
    if (Deno.build.os === "windows") {
      notify(
        "warning: on Windows the key is as open as its folder: keep it under your own profile",
      );
    }
  });
}

if (import.meta.main) await main();
