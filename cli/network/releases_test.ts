import assert from "node:assert/strict";
import { projectPath } from "../../lib/data/files.ts";
import { assertPlaintextRun, Deployment } from "./testing.ts";

const three = ["ada", "bo", "cy"];

/** Written by the first release, whose `serve --rounds 2` was killed while unmasking round 2. */
const CHECKPOINT = "checkpoint-69de9ef39beb.json";

for (
  const [saveAs, flag] of [[`keys/${CHECKPOINT}`, ""], ["state.json", " --checkpoint state.json"]]
) {
  Deno.test(`a version 1 checkpoint resumes under cross-entropy with the same command${flag}`, async () => {
    await using run = await Deployment.of(...three);
    await Deno.copyFile(
      projectPath("lib/network/testdata", CHECKPOINT),
      run.workspace.path(saveAs),
    );
    const server = await run.serve(`--rounds 2 --report run.html${flag}`);
    const users = [run.joinHere("ada", []), run.joinHere("bo", [])];
    const cy = run.join("cy");
    const rounds = assertPlaintextRun(await server.exits(0), [three, three], "cross-entropy");
    assert.equal(rounds[0].users[0].entropy, 1.0540923647398124);
    assert.deepEqual(rounds.map(({ costs }) => costs === null), [true, false]);
    assert.ok(rounds.every(({ metrics }) => metrics!.loss! > 0));
    const page = await Deno.readTextFile(run.workspace.path("run.html"));
    assert.match(page, /After 2 rounds[^]*no costs for round 1\./);
    await server.stderr.seen(/resuming after round 1/);
    await server.stderr.seen(/keeps its measure, cross-entropy/);
    await server.stderr.seen(/keeps its graph, secagg\+/);
    await Promise.all([...users, cy.exits(0)]);
    for (const party of [server, cy]) await party.stderr.seen(/^warning: with only 3 users/);
  });
}
