import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { inScratch, toys } from "../experiments/harness/testdata/toys.ts";
import { reproduceCommand } from "./reproduce.ts";
import { runInProcess } from "./support/testing.ts";
import { verifyCommand } from "./verify.ts";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const TOY = ["run", "-A", "-c", here("../deno.json"), here("./testdata/toy_commands.ts")];

const toy = (args: readonly string[]) => runInProcess(() => reproduceCommand(toys()), args);
const verify = (...args: string[]) => runInProcess(() => verifyCommand(toys()), args);
const digestOf = (folder: string) =>
  JSON.parse(Deno.readTextFileSync(`${folder}/manifest.json`)).digest;

async function uninterrupted(folder: string, data: string) {
  const { code, stdout } = await toy(["--out", `${folder}-whole`, "--data", data]);
  assert.equal(code, 0);
  assert.match(stdout, /^reproduced +first-linear/m);
  assert.ok(stdout.includes(digestOf(`${folder}-whole`)));
  return digestOf(`${folder}-whole`);
}

Deno.test("the same command resumes after Ctrl-C and after a kill, to the same digest", () =>
  inScratch(async (folder, data) => {
    const args = ["--out", folder, "--data", data];
    for (const [signal, HANG_AT] of [["SIGINT", "first/3"], ["SIGKILL", "second/2"]] as const) {
      const child = new Deno.Command(Deno.execPath(), {
        args: [...TOY, ...args],
        env: { HANG_AT },
        stdout: "piped",
        stderr: "null",
      }).spawn();
      for await (const _ of child.stdout) child.kill(signal);
      assert.equal((await child.status).signal, signal);
      assert.ok(!existsSync(`${folder}/manifest.json`));
    }
    assert.match((await toy(args)).stderr, /Reusing 5 of 8 cells/);
    assert.equal(digestOf(folder), await uninterrupted(folder, data));
  }));

Deno.test({
  name: "cells spread by GNU parallel merge to the digest of one run",
  ignore: !spawnSync("parallel", ["--version"], { encoding: "utf8" }).stdout?.includes("GNU"),
  fn: () =>
    inScratch(async (folder, data) => {
      const args = ["--out", folder, "--data", data];
      const early = await toy([...args, "--merge"]);
      assert.equal(early.code, 2);
      assert.match(early.stderr, /8 of 8 cells are not saved/);
      const cell = [Deno.execPath(), ...TOY, ...args, "--workers", "1", "--cell", "{}"];
      const input = (await toy(["--list"])).stdout;
      assert.equal(spawnSync("parallel", ["-q", "-j2", ...cell], { input }).status, 0);
      assert.equal((await toy([...args, "--merge"])).code, 0);
      assert.equal(digestOf(folder), await uninterrupted(folder, data));
    }),
});

Deno.test("bad usage exits with 2 and one line, and writes nothing", () =>
  inScratch(async (folder, data) => {
    for (
      const [args, cause] of [
        [["--only", "third"], /no experiment "third"; use first, second/],
        [["--cell", "first/9"], /no cell "first\/9"/],
        [["--merge", "--fresh"], /--merge cannot be combined with --fresh/],
        [["--redraw", "--seed", "0"], /--redraw cannot be combined with --seed/],
        [["--record", "--profile", "paper"], /--record needs --profile quick/],
        [["--redraw"], /has no manifest.json/],
        [["--data", `${data}.absent`], /no such file/],
      ] as const
    ) {
      const { code, stderr } = await toy(["--out", folder, ...args]);
      assert.deepEqual([code, stderr.trimEnd().split("\n").length], [2, 1], stderr);
      assert.match(stderr, cause);
    }
    assert.ok(!existsSync(folder));
    assert.match((await toy(["--out", data, "--data", data])).stderr, /^error: cannot write/);
  }));

Deno.test("verify exits with 0, with 1 on an edited number, and with 2 on no results", () =>
  inScratch(async (folder, data) => {
    assert.equal((await verify(folder)).code, 2);
    await toy(["--out", folder, "--data", data]);
    await uninterrupted(folder, data);
    assert.equal((await verify(folder)).code, 0);
    assert.equal((await verify("--strict", folder)).code, 1, "custom data has no committed digest");
    assert.equal((await verify("--strict", "--against", `${folder}-whole`, folder)).code, 0);
    const csv = `${folder}/first.csv`;
    Deno.writeTextFileSync(csv, Deno.readTextFileSync(csv).replace("\n3,", "\n5,"));
    const { code, stdout } = await verify(folder);
    assert.equal(code, 1);
    assert.match(stdout, /FAILED +first.csv does not match the manifest/);
  }));
