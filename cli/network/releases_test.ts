import assert from "node:assert/strict";
import { projectPath } from "../../lib/data/files.ts";
import { Workspace } from "../support/testing.ts";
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
      projectPath("lib/compat/testdata/release-1", CHECKPOINT),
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

const SECOND = projectPath("lib/compat/testdata/release-2");

Deno.test("a version 2 checkpoint, killed while unmasking, repeats its sum with the same weights", async () => {
  await using run = await Deployment.of(...three, "dee");
  const name = "checkpoint-2c218bb62b0e.json";
  await Deno.copyFile(`${SECOND}/${name}`, run.workspace.path(`keys/${name}`));
  const server = await run.serve("--rounds 2 --workers 0");
  const users = [...three, "dee"].map((name) => run.joinHere(name, []));
  const [first, second] = JSON.parse(await server.exits(0)).rounds;
  assert.deepEqual(first.model, [0.12919907267617178, 0.7203877486886481, -0.8476876716733586]);
  assert.deepEqual(first.users[3].absence, { kind: "not connected" });
  assert.deepEqual(second.users.map(({ weight }) => Math.round(28 * weight)), [16, 4, 8, 0]);
  assert.deepEqual(second.users[3].absence, { kind: "left out", code: "repeat" });
  await Promise.all(users);
});

Deno.test("a model file of version 2 predicts what it did under its release", async () => {
  using here = new Workspace();
  const { stdout } = await here.task(`predict --model ${SECOND}/model.json ${SECOND}/rows.csv`);
  assert.equal(stdout, Deno.readTextFileSync(`${SECOND}/scores.csv`));
});
