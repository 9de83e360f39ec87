import assert from "node:assert/strict";
import { measureParameters } from "../experiments/bench/parameters.ts";
import { Workspace } from "./support/testing.ts";

Deno.test("bench --json prints the promised fields, and says what was timed", async () => {
  using workspace = new Workspace();
  const { code, stdout, stderr } = await workspace.task(
    "bench --only first-phase --samples 1 --json",
  );
  assert.equal(code, 0, stderr);
  const [row] = JSON.parse(stdout);
  assert.deepEqual(Object.keys(row), ["name", "peer", "oursMs", "peerMs", "ratio"]);
  assert.deepEqual([row.name, row.peer], ["first-phase", "paillier-bigint"]);
  assert.equal(row.ratio, row.peerMs / row.oursMs);
  assert.match(stderr, /1 \+ 1 samples/);
});

Deno.test("bench shows targets and the floor", async () => {
  using workspace = new Workspace();
  const { stdout } = await workspace.call("bench --only first-phase --samples 1");
  assert.match(stdout, /^first-phase +paillier-bigint .* 6× (met|NOT MET)$/m);
  assert.match(stdout, /floor ms +distance\nfirst-phase( +[\d.,]+){3}×$/m);
});

Deno.test("bench sweeps the model's size, and a parameter takes three ciphertexts", async () => {
  using workspace = new Workspace();
  const { code, stdout, stderr } = await workspace.task(
    "bench --only parameters --parameters 20 --json",
  );
  assert.equal(code, 0, stderr);
  assert.match(stderr, /^Arithmetic runs on /);
  const [point] = JSON.parse(stdout);
  assert.equal(point.parameters, 20);
  assert.ok(point.userMs > 0 && point.serverMs > 0);

  // Most of so small a round is fixed cost, which the difference of two sizes takes away.
  const bytesEach = ((await measureParameters(40)).bytes - point.bytes) / 20;
  const ciphertexts = bytesEach / 512;
  assert.ok(ciphertexts >= 3 && ciphertexts < 3.25, `a parameter takes ${bytesEach} bytes`);
});

Deno.test("bench runs a lattice round over sockets, with a user in a process of its own", async () => {
  using workspace = new Workspace();
  const { code, stdout, stderr } = await workspace.task(
    "bench --only large --parameters 50000 --users 3 --json",
  );
  assert.equal(code, 0, stderr);
  const [{ user, server }] = JSON.parse(stdout);
  assert.ok(user.cpuMs > 0 && server.cpuMs > 0 && user.peakMB > 0);
  // The key, its mask, the sketch and the norm proof's mask are 1,536 ciphertexts.
  const fixed = user.sentBytes - 6 * 50_000;
  assert.ok(fixed > 1536 * 512 && fixed < 1.2e6, `${fixed}`);
});

Deno.test("bench refuses an unknown name in one line", async () => {
  using workspace = new Workspace();
  const { code, stderr } = await workspace.call("bench --only sign");
  assert.equal(code, 2);
  assert.match(stderr, /^error: --only takes encrypt, .*not "sign"\n$/);
});
