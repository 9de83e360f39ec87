import assert from "node:assert/strict";
import { assertPlaintextRun, Deployment } from "./testing.ts";

const three = ["ada", "bo", "cy"];

Deno.test("users refuse terms below their minimums, and the others finish", async () => {
  const honest = [...three, "dee", "eli"];
  await using run = await Deployment.of(...honest, "keys", "many", "strict");
  const server = await run.serve("--rounds 1 --protocol paper");
  const others = honest.map((name) => run.joinHere(name, []));
  const refusers = [
    [run.join("keys", ""), /key size is 1024, below this user's minimum of 2048/],
    [run.join("many", "--min-key-bits 1024 --min-users 8"), /number of users is 7, below .* 8/],
    [run.join("strict", "--min-key-bits 1024 --min-threshold 6"), /threshold is 5, below .* 6/],
  ] as const;
  const [{ users }] = assertPlaintextRun(await server.exits(0), [honest], "cross-entropy");
  for (const [i, [user, reason]] of refusers.entries()) {
    assert.equal(await user.exits(1), "");
    assert.match(await user.stderr.seen(/^error: refused the server's terms/), reason);
    assert.match(users[honest.length + i].status, reason);
  }
  await Promise.all(others);
});

Deno.test("a user's bad file is named to that user alone, and the server starts without it", async () => {
  await using run = await Deployment.of(...three, "dee");
  await Deno.writeTextFile(run.workspace.path("dee.csv"), "age,debt,late\n1,2,0\n3,private,1\n");
  const server = await run.serve("--rounds 1 --wait 8", { stoppedClock: true });
  const dee = run.join("dee");
  await dee.exits(2);
  await dee.stderr.seen(/^error: dee.csv.*debt.*private/);
  assert.equal(await server.stderr.seen(/dee left/), "dee left: the user hung up");

  const users = three.map((name) => run.joinHere(name, []));
  await server.stderr.seen(/joined \(3 of 4\)/);
  const [round] = assertPlaintextRun(await server.runClockUntil(server.exits(0)), [three]);
  assert.equal(round.users[3].status, "not connected");
  await Promise.all(users);
});

Deno.test("a user whose server is gone for good says so and exits", async () => {
  await using run = await Deployment.of(...three);
  await (await run.serve("")).kill();
  const ada = run.join("ada", "--timeout 0.5");
  await ada.exits(1);
  await ada.stderr.seen(/^error: gave up on ws:.* after trying for 0.5 s/);
});

Deno.test("bad usage exits with 2 and one line, before any connection", async () => {
  await using run = await Deployment.of(...three);
  const serve = "--roster keys --benchmark server.csv --port 0 --key keys/server.key";
  const cases = [
    ["keygen", "ada --dir keys", /never overwritten/],
    ["keygen", "--dir keys", /NAME is required/],
    ["serve", serve.replace("server.key", "ada.key"), /needs a server's/],
    ["serve", `${serve} --min-users 4`, /the roster has 3/],
    ["serve", `${serve} --checkpoint ada.csv`, /ada.csv is not a checkpoint/],
    ["join", "localhost:1 --key keys/ada.key --roster keys --data ada.csv", /ws:\/\/HOST:PORT/],
    ["join", `${run.url} --key keys/ada.key --roster keys --data none.csv`, /cannot read none.csv/],
  ] as const;
  for (const [task, words, message] of cases) {
    const { code, stderr } = await run.workspace.call(`${task} ${words}`);
    assert.equal(code, 2, stderr);
    assert.match(stderr, /^(notice: .*\n)*error: .*\n$/);
    assert.match(stderr, message);
  }
});
