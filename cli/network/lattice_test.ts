import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { Deployment, Hold } from "./testing.ts";

for (const budget of ["", "--epsilon 3"]) {
  Deno.test(`a lattice run resumes after a kill, with the uploads on disk ${budget}`, async () => {
    await using run = await Deployment.of("ada", "bo", "cy");
    const [flags, short] = ["--rounds 2 --workers 0 --checkpoint run.json", { keyBits: 512 }];
    const killed = await run.serve(`${flags} --carrier lattice`, short);
    const hold = new Hold("sketch", 2);
    const here = [run.joinHere("ada", [hold]), run.joinHere("bo", [])];
    const cy = run.join("cy", `--min-key-bits 512 --json ${budget}`.trim());
    await hold.during(() => killed.kill());
    assert.equal(readdirSync(run.workspace.path("run.uploads")).length, 3);

    // The checkpoint knows the carrier.
    const server = await run.serve(flags, short);
    const [{ carrier, rounds }, own] = [await server.exits(0), await cy.exits(0)]
      .map((text) => JSON.parse(text));
    await Promise.all(here);
    await server.stderr.seen(/resuming after round 1/);
    await cy.stderr.seen(/carrier +lattice: .* approximate, and scores are noisy/);
    assert.deepEqual([carrier, own.carrier, own.model], ["lattice", "lattice", rounds[1].model]);
    assert.ok(rounds.every(({ users }) => users.every(({ status }) => status === "aggregated")));
    assert.ok(rounds[1].metrics.loss < Math.LN2);
    assert.equal(own.privacy?.epsilon, budget ? 3 : undefined);
    assert.ok(!readdirSync(run.workspace.path()).includes("run.uploads"));
  });
}
