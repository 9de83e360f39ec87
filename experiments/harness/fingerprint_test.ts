import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { writeFileAtomic } from "../../lib/data/files.ts";
import { fingerprintOf } from "./fingerprint.ts";
import { inScratch } from "./testdata/toys.ts";

const FILES = {
  "deno.lock": "{}",
  "lib/deep/code.ts": "1\n",
  "lib/deep/code_test.ts": "2",
  "lib/deep/README.md": "5",
  "experiments/x/run.ts": 'import "./helper.ts"; new URL("../worker.ts", import.meta.url);',
  "experiments/x/helper.ts": 'import "./run.ts";',
  "experiments/worker.ts": "3",
  "experiments/x/present.ts": 'import "./run.ts";',
  "experiments/y/run.ts": "4",
};

Deno.test("the fingerprint covers the code that computes rows, wherever it lies, and no other", () =>
  inScratch(async (folder) => {
    let copies = 0;
    const fingerprint = async (edits: Record<string, string>) => {
      const root = `${folder}/copy #${copies++}/`;
      for (const [name, text] of Object.entries({ ...FILES, ...edits })) {
        await writeFileAtomic(root + name, text);
      }
      return fingerprintOf(pathToFileURL(`${root}experiments/x/run.ts`).href, pathToFileURL(root));
    };
    const original = await fingerprint({});
    for (const [name, text] of Object.entries(FILES)) {
      const counts = !/_test|README|present|\/y\//.test(name);
      assert.equal(await fingerprint({ [name]: `${text};` }) !== original, counts, name);
    }
    assert.equal(await fingerprint({ "lib/deep/code.ts": "1\r\n" }), original);
  }));
