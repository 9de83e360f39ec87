import assert from "node:assert/strict";
import { Workspace } from "./support/testing.ts";

const SMALL = "--samples 2 --users 3 --few-users 3 --factor 2 --workers 1 --key-bits 512";

Deno.test("scale runs each pair of sizes, close to the plaintext reference", async () => {
  using workspace = new Workspace();
  const { code, stdout, stderr } = await workspace.task(`scale ${SMALL} --json`);
  assert.equal(code, 0, stderr);
  const runs: Record<string, number | string>[] = JSON.parse(stdout);
  assert.deepEqual(runs.map((r) => [r.part, r.protocol, r.users, r.samples, r.workers].join(" ")), [
    "workers paper 3 2 1",
    "workers paper 3 2 2",
    "samples paper 3 2 1",
    "samples paper 3 4 1",
    "samples hardened 3 2 1",
    "samples hardened 3 4 1",
    "users paper 3 2 1",
    "users paper 6 2 1",
  ]);
  assert.equal(runs[0].digest, runs[1].digest);
  assert.notEqual(runs[2].digest, runs[3].digest);
  assert.ok(runs.every((run) => Number(run.error) < 1e-6 && Number(run.peakMB) > 10));
});

Deno.test("scale refuses sizes past its limits before any run", async () => {
  using workspace = new Workspace();
  for (const flags of ["--factor 101", "--samples 100000", "--key-bits 100", "--only memory"]) {
    const { code, stdout, stderr } = await workspace.call(`scale ${flags}`);
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, /^error: .*\n$/);
  }
});
