import assert from "node:assert/strict";
import { WebSocket } from "ws";
import { concatBytes } from "../../lib/math/bytes.ts";
import { Connection } from "../../lib/network/connection.ts";
import { header } from "../../lib/network/handshake.ts";
import { type Filter, relay } from "../../lib/network/testing.ts";
import { MAX_MESSAGE_BYTES } from "../../lib/wire/frame.ts";
import { assertPlaintextRun, Deployment, Hold } from "./testing.ts";

const three = ["ada", "bo", "cy"];

Deno.test({
  name: "a stalled user drops out, and rejoins when it wakes",
  ignore: Deno.build.os === "windows", // It has no SIGSTOP.
  async fn() {
    await using run = await Deployment.of(...three, "dee");
    const server = await run.serve("--rounds 2 --timeout 40", { stoppedClock: true });
    const [stalling, waking] = [new Hold("evaluate"), new Hold("unmask")];
    const users = three.map((name) => run.joinHere(name, name === "ada" ? [stalling, waking] : []));
    const dee = run.join("dee");
    await stalling.during(() => dee.signal("SIGSTOP"));
    await server.runClockUntil(server.stderr.seen(/^dee left/));
    await waking.during(() => (dee.signal("SIGCONT"), server.stderr.seen(/dee joined/, 2)));

    const [first] = assertPlaintextRun(await server.exits(0), [three, [...three, "dee"]]);
    assert.match(first.users[3].status, /^dropped in (CompE|PoKE): no reply within 40 s$/);
    await Promise.all([...users, dee.exits(0)]);
  },
});

Deno.test("whoever does not belong is refused mid-round, and the round goes on", async () => {
  await using run = await Deployment.of(...three);
  const server = await run.serve("--rounds 1");
  const midRound = new Hold("evaluate");
  const users = [run.joinHere("ada", [midRound]), run.join("bo").exits(0), run.join("cy").exits(0)];
  await midRound.during(async () => {
    const twin = run.join("bo");
    await run.start("keygen", "eve --dir outside").exits(0);
    await Deno.copyFile(
      run.workspace.path("keys/server.pub"),
      run.workspace.path("outside/server.pub"),
    );
    const stranger = run.start(
      "join",
      `${run.url} --key outside/eve.key --roster outside --data bo.csv`,
    );
    await Promise.all([twin.exits(1), stranger.exits(1)]);
    await twin.stderr.seen(/^error: .*already connected/);
    await stranger.stderr.seen(/^error: .*not on the server's roster/);

    const openings: [Uint8Array, RegExp][] = [
      [concatBytes(header(999), new Uint8Array(48)), /user speaks wire version 999/],
      [new TextEncoder().encode("hello"), /speaks another protocol/],
      [concatBytes(header(), new Uint8Array(48).fill(7)), /not for this server and run/],
      [new Uint8Array(70_000), /a frame is over the limit/],
    ];
    for (const [frame, reason] of openings) {
      const connection = new Connection(new WebSocket(run.url));
      await connection.trade();
      await assert.rejects(connection.trade(frame), { name: "Dropout" });
      await server.stderr.seen(reason);
    }
  });
  assertPlaintextRun(await server.exits(0), [three]);
  await Promise.all(users);
  assert.deepEqual(server.stderr.lines.filter((line) => line.includes(" left: ")), []);
});

Deno.test("an altered or replayed frame, or an oversized or garbled reply, costs only its user", async () => {
  const honest = [...three, "dee", "eli", "fay", "gus", "hal", "ivy"];
  const names = [...honest, "w-altered", "x-replayed", "y-oversized", "z-garbled"];
  await using run = await Deployment.of(...names);
  const server = await run.serve("--rounds 2 --protocol paper", { keyBits: 512 });
  // A user's first four frames are the handshake, its answer to the welcome, and its Setup.
  const inInit = (spoil: Filter): { up: Filter } => {
    let frames = 0;
    return { up: (frame) => ++frames === 6 ? spoil(frame) : [frame] };
  };
  await using altering = await relay(run.url, inInit((frame) => [frame.map((byte) => byte ^ 1)]));
  await using replaying = await relay(run.url, inInit((frame) => [frame, frame]));
  const replyingOnce = (name: string, length: number) => {
    let requests = 0;
    return run.joinHere(name, [], {
      wrap: (handle) => (request) =>
        ++requests === 3 ? { reply: new Uint8Array(length), ms: 0 } : handle(request),
    });
  };
  const lastStep = new Hold("unmask");
  const users = [
    ...honest.map((name) => run.joinHere(name, name === "ada" ? [lastStep] : [])),
    run.joinHere("w-altered", [], { url: altering.url }),
    run.joinHere("x-replayed", [], { url: replaying.url }),
    replyingOnce("y-oversized", MAX_MESSAGE_BYTES + 1),
    replyingOnce("z-garbled", 100),
  ];
  await lastStep.during(() => server.stderr.seen(/^[wxy]-\w+ joined/, 6));

  const [first] = assertPlaintextRun(await server.exits(0), [honest, names], "cross-entropy");
  const [altered, replayed, oversized, garbled] = first.users.slice(-4).map(({ status }) => status);
  assert.match(altered, /^dropped in Init: a frame was altered, replayed/);
  assert.match(replayed, /^dropped in Init: a frame was altered, replayed/);
  assert.match(oversized, /^dropped in Init: a message of \d+ bytes is over the limit/);
  assert.match(garbled, / in Init: .*message/);
  await Promise.all(users);
});
