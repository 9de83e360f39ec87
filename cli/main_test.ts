import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import config from "../deno.json" with { type: "json" };
import { WIRE_EDITION } from "../lib/compat/wire.ts";
import { projectPath } from "../lib/data/files.ts";
import { Workspace } from "./support/testing.ts";

Deno.test("swa lists its commands, and each has help that names it as it is typed", async () => {
  using here = new Workspace();
  assert.equal(
    (await here.task("swa --version")).stdout,
    `swa ${config.version}\nwire edition ${WIRE_EDITION}\n`,
  );
  const names = [...(await here.task("swa --help")).stdout.matchAll(/^ {2}([a-z]+) {2}/gm)];
  assert.equal(names.length, 12);
  for (const [, name] of names) {
    const { code, stdout } = await here.task(`swa ${name} --help`);
    assert.equal(code, 0);
    assert.match(stdout, new RegExp(`^ {2}swa ${name}\\b`, "m"));
  }
  const { code, stderr } = await here.task("swa train --bogus");
  assert.deepEqual([code, stderr], [2, "error: unknown option --bogus; see `swa train --help`\n"]);
  assert.match(
    (await here.task("swa constructor")).stderr,
    /no command "constructor"; use reproduce/,
  );
});

Deno.test("an experiment from outside the project runs at custom sizes, resumes and verifies", async () => {
  using here = new Workspace({
    "own.ts": Deno.readTextFileSync(projectPath("examples", "key_generation.ts")),
    "empty.ts": "export const x = 1;",
    "tiny.csv": "a,label\n1,0\n2,1\n",
  });
  const command = "reproduce --experiment own.ts --data tiny.csv --set keyBits=576,512";
  const { code, stdout, stderr } = await here.task(command);
  assert.equal(code, 0, stderr);
  const [, folder] = stdout.match(/^report +(results.own-quick-custom-\w+)/m)!;
  const bits = Deno.readTextFileSync(here.path(`${folder}/keys.csv`)).match(/^\d+/gm);
  assert.deepEqual(bits, ["512", "512", "512", "576", "576", "576"]);
  assert.match(
    Deno.readTextFileSync(here.path(`${folder}/keys.svg`)),
    /Custom scale: keyBits=512,576/,
  );
  assert.match((await here.task(command)).stderr, /Reusing 2 of 2 cells/);
  assert.equal((await here.task(`verify --experiment own.ts ${folder}`)).code, 0);

  const empty = await here.task("reproduce --experiment empty.ts");
  assert.deepEqual([empty.code, existsSync(here.path("results/empty-quick"))], [2, false]);
  assert.match(empty.stderr, /empty.ts exports no experiment/);
});
