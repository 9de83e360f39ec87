import assert from "node:assert/strict";
import { loadModel } from "../../lib/training/model_file.ts";
import { decodeFrame } from "../../lib/wire/frame.ts";
import { assertPlaintextRun, Deployment, Hold } from "./testing.ts";

const three = ["ada", "bo", "cy"];
const four = [...three, "dee"];

for (
  const [flags, measure] of [["--protocol paper", "cross-entropy"], [
    "--measure gain",
    "gain",
  ]] as const
) {
  Deno.test(`${flags}: a user killed mid-round drops out, and rejoins a later round`, async () => {
    await using run = await Deployment.of(...four);
    const server = await run.serve(`${flags} --rounds 3 --out model.json --costs`);
    const [killing, restarting] = [new Hold("evaluate"), new Hold("unmask", 2)];
    const ada = run.joinHere("ada", [killing, restarting]);
    const [bo, cy, dee] = ["bo", "cy", "dee"].map((name) => run.join(name));
    await killing.during(() => dee.kill());
    await restarting.reached.promise;
    const reborn = run.join("dee", "--min-key-bits 1024 --json --out dee.json");
    await restarting.during(() => server.stderr.seen(/dee joined/, 2));

    const rounds = assertPlaintextRun(await server.exits(0), [three, three, four], measure);
    assert.match(rounds[0].users[3].status, /^dropped in (CompE|PoKE): /);
    assert.equal(rounds[1].users[3].status, "not connected");
    const { model } = rounds[2];
    assert.deepEqual((await ada).outcome.model, model);
    assert.deepEqual(JSON.parse(await reborn.exits(0)), {
      features: ["age", "debt"],
      carrier: "paillier",
      rounds: 3,
      model,
    });
    for (const user of [bo, cy]) {
      assert.match(await user.exits(0), new RegExp(`debt +${model[2].toFixed(6)}`));
    }
    const [ours, theirs] = ["model.json", "dee.json"].map((file) =>
      loadModel(run.workspace.path(file))
    );
    assert.deepEqual([await theirs, (await ours).model], [await ours, model]);
    await server.stderr.seen(/^ +WAgg( +\d+\.\d+){6}$/, 3);
  });

  Deno.test(`${flags}: a server killed between rounds resumes, and its users come back`, async () => {
    await using run = await Deployment.of(...three);
    const command = `${flags} --rounds 2`;
    const first = await run.serve(command);
    const secondRound = new Hold("enrol", 2);
    const ada = run.joinHere("ada", [secondRound]);
    const others = [run.join("bo"), run.join("cy")];
    await secondRound.during(() => first.kill());
    await others[0].stderr.seen(/not connected .* trying again/);

    const second = await run.serve(command);
    const rounds = assertPlaintextRun(await second.exits(0), [three, three], measure);
    assert.ok(rounds.every(({ costs, metrics }) => costs!.WAgg!.serverBytes > 0 && metrics));
    await second.stderr.seen(/resuming after round 1/);
    assert.deepEqual(second.stderr.lines.join("\n").match(/^Round \d/gm), ["Round 2"]);
    await Promise.all([ada, ...others.map((user) => user.exits(0))]);
    const left = [...Deno.readDirSync(run.workspace.path("keys"))].map(({ name }) => name);
    assert.deepEqual(left.filter((name) => /^checkpoint-\w+\.json$/.test(name)), []);
  });
}

Deno.test("below the threshold a round aborts, and everyone keeps the last good model", async () => {
  await using run = await Deployment.of(...three);
  const server = await run.serve(
    "--rounds 2 --out model.json --checkpoint state.json --report run.html --wait 8",
    { stoppedClock: true },
  );
  const secondRound = new Hold("evaluate", 2);
  const ada = run.joinHere("ada", [secondRound]);
  const [bo, cy] = [run.join("bo", "--min-key-bits 1024 --out bo.json"), run.join("cy")];
  await secondRound.during(() => cy.kill());
  await server.stderr.seen(/^waiting up to 8 s for 3 users/, 2);

  const [{ model }] = assertPlaintextRun(await server.runClockUntil(server.exits(1)), [three]);
  await server.stderr.seen(/^error: round 2 aborted: only 2 users .* threshold of 3 \(cy dropped/);
  const page = await Deno.readTextFile(run.workspace.path("run.html"));
  assert.match(page, /ended early: round 2 aborted.*cy dropped[^]*After 1 round/);
  await bo.exits(1);
  await bo.stderr.seen(/^error: the server stopped early: round 2 aborted/);
  assert.deepEqual((await ada).outcome.model, model);
  for (const file of ["model.json", "bo.json"]) {
    assert.deepEqual((await loadModel(run.workspace.path(file))).model, model);
  }

  const alone = await run.serve("--rounds 2 --checkpoint state.json --wait 0.1");
  assertPlaintextRun(await alone.exits(1), [three]);
  await alone.stderr.seen(/only 0 of the 3 users that a round needs are connected/);
});

Deno.test("a user caught cheating stays out, also if the server is killed in that same round", async () => {
  await using run = await Deployment.of(...four);
  const first = await run.serve("--rounds 2");
  // The false nonce makes the first round start again.
  const secondToss = new Hold("enrol", 2);
  const users = three.map((name) => run.joinHere(name, name === "ada" ? [secondToss] : []));
  const cheat = run.joinHere("dee", [], {
    timeoutMs: 15_000,
    wrap: (handle) => async (request) => {
      const answer = await handle(request);
      if (decodeFrame(request).dialogue === "reveal") answer.reply[answer.reply.length - 1] ^= 1;
      return answer;
    },
  }).catch(() => {}); // The restarted server does not wait for it, so it may come too late.
  await secondToss.during(() => first.kill());
  const second = await run.serve("--rounds 2");

  const rounds = assertPlaintextRun(await second.exits(0), [three, three]);
  for (const { users } of rounds) assert.match(users[3].status, /cheated earlier/);
  await Promise.all([...users, cheat]);
});

Deno.test("a round killed while unmasking is repeated with fewer users only on request", async () => {
  await using run = await Deployment.of(...four);
  const first = await run.serve("--rounds 1");
  const unmasking = new Hold("unmask");
  const users = three.map((name) => run.joinHere(name, name === "ada" ? [unmasking] : []));
  const dee = run.join("dee");
  await unmasking.during(() => Promise.all([first.kill(), dee.kill()]));

  const second = await run.serve("--rounds 1 --wait 8", { stoppedClock: true });
  await second.stderr.seen(/joined \(3 of 4\)/);
  assertPlaintextRun(await second.runClockUntil(second.exits(1)), []);
  await second.stderr.seen(/^error: .*would reveal those missing.*--accept-exposure$/);
  await Promise.all(users);

  const third = await run.serve("--rounds 1 --wait 8 --accept-exposure", { stoppedClock: true });
  const again = three.map((name) => run.joinHere(name, []));
  await third.stderr.seen(/joined \(3 of 4\)/);
  assertPlaintextRun(await third.runClockUntil(third.exits(0)), [three], "gain", ["dee"]);
  await Promise.all(again);
});
