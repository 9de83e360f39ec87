import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { WebSocket } from "ws";
import { seededRandom } from "../math/random.ts";
import { attend, type AttendOptions } from "./attend.ts";
import { Connection } from "./connection.ts";
import { header } from "./handshake.ts";
import { Hub } from "./hub.ts";
import { createIdentity, memberOf } from "./keys.ts";
import { StoppedClock } from "./testdata/clock.ts";
import { Lines } from "./testdata/lines.ts";
import { identityOf, Log, relay, rosterWith } from "./testing.ts";

const roster = rosterWith(["ada", "bo"]);
const schema = { features: ["x"], label: "y", scaling: { means: [0], deviations: [1] } };
const outcome = { rounds: 1, model: [0.5, -1] };
const LONG_MS = 60_000;

async function start({ timeoutMs = LONG_MS, port = 0 } = {}) {
  const log = new Log();
  const identity = identityOf("server");
  const hub = await Hub.open({
    identity,
    roster,
    host: "127.0.0.1",
    port,
    schema,
    timeoutMs,
    log: log.add,
  });
  const users: Promise<unknown>[] = [];
  /** A user who answers each request with its reverse. */
  const join = (name: string, options: Partial<AttendOptions> = {}) => {
    const user = attend({
      url: hub.url,
      identity: identityOf(name),
      roster,
      timeoutMs: LONG_MS,
      prepare: () => (request) => ({ reply: request.toReversed(), ms: 0 }),
      log() {},
      ...options,
    });
    users.push(user.catch(() => {}));
    return user;
  };
  const answers = async (name: string) => {
    hub.enlist();
    assert.deepEqual((await hub.ask(name, Uint8Array.of(1, 2))).reply, Uint8Array.of(2, 1));
  };
  const stop = async () => {
    await hub.close(outcome);
    await Promise.all(users);
  };
  return { hub, log, join, answers, [Symbol.asyncDispose]: stop };
}

Deno.test("requests and replies cross whole and in turn, and the outcome ends the run", async () => {
  await using run = await start();
  const ada = run.join("ada");
  await run.hub.waitUntil(() => run.hub.present.length === 1, LONG_MS);
  assert.deepEqual([run.hub.enlist(), run.hub.enlist()], [["ada"], []]);
  const requests = [5_000_000, 0, 3].map((length) => seededRandom(length).bytes(length));
  const replies = await Promise.all(requests.map((request) => run.hub.ask("ada", request)));
  assert.deepEqual(replies.map(({ reply }) => reply), requests.map((bytes) => bytes.toReversed()));
  await assert.rejects(run.hub.ask("bo", requests[2]), { name: "Dropout" });
  await run.hub.close(outcome);
  assert.deepEqual((await ada).outcome, { kind: "outcome", ...outcome });
});

Deno.test("a user who stalls is a dropout, and comes back only for a new Setup", async () => {
  using clock = new StoppedClock();
  await using run = await start({ timeoutMs: 2000 });
  const stall = Promise.withResolvers<{ reply: Uint8Array; ms: number }>();
  run.join("ada", { prepare: () => () => stall.promise });
  await run.log.seen(/ada joined/);
  run.hub.enlist();
  const unanswered = run.hub.ask("ada", Uint8Array.of(1));
  const seconds = await clock.runUntil(
    assert.rejects(unanswered, { name: "Dropout", message: /within 2 s/ }),
  );
  stall.resolve({ reply: Uint8Array.of(7), ms: 0 });
  assert.equal(seconds, 3, "a deadline passes at the first tick after its time");
  await run.log.seen(/ada joined/, 2);
  await assert.rejects(run.hub.ask("ada", Uint8Array.of(1)), { name: "Dropout" });
  assert.deepEqual(run.hub.enlist(), ["ada"]);
  assert.deepEqual((await run.hub.ask("ada", Uint8Array.of(1))).reply, Uint8Array.of(7));
});

Deno.test("a user takes over from its connection that no longer answers, and not from one that does", async () => {
  using clock = new StoppedClock();
  using lines = new Lines();
  await using run = await start({ timeoutMs: 120_000 });
  run.join("ada", { url: await lines.open("ada", run.hub.url) });
  await run.log.seen(/ada joined/);
  await assert.rejects(run.join("ada"), /already connected/);
  await run.answers("ada");

  lines.halfOpen("ada", true);
  const asked = run.hub.ask("ada", Uint8Array.of(1));
  await lines.runUntil(clock, assert.rejects(asked, /it has connected anew/));
  await run.log.seen(/ada joined/, 2);
  await run.answers("ada");
});

Deno.test("a connection that goes dead in its handshake does not use up a user's time", async () => {
  using clock = new StoppedClock();
  using lines = new Lines();
  await using run = await start();
  lines.onTraffic = () => {
    lines.halfOpen("ada", false);
    lines.onTraffic = undefined;
  };
  const ada = run.join("ada", { url: await lines.open("ada", run.hub.url) });
  ada.finally(() => lines.forget("ada")).catch(() => {});
  await lines.runUntil(clock, Promise.race([ada, run.log.seen(/ada joined/)]));
  await run.answers("ada");
});

Deno.test("a user refuses a false server, and a roster with an invented user", async () => {
  await using run = await start();
  const server = memberOf(createIdentity("server"));
  await assert.rejects(run.join("ada", { roster: { ...roster, server } }), /copies of server.pub/);
  await assert.rejects(run.join("ada", { roster: rosterWith(["ada"]) }), /roster differs/);
  assert.deepEqual(run.hub.present, []);
});

Deno.test("a replayed handshake neither takes a name nor evicts its holder", async () => {
  await using run = await start();
  const recorded: Uint8Array[] = [];
  await using tap = await relay(run.hub.url, { up: (frame) => (recorded.push(frame), [frame]) });
  run.join("ada", { url: tap.url });
  await run.log.seen(/ada joined/);
  const replay = async (url: string) => {
    const connection = new Connection(new WebSocket(url));
    await connection.trade();
    await connection.trade(recorded[0]);
    await connection.trade(recorded[1]);
  };
  await assert.rejects(replay(run.hub.url), /altered, replayed/);
  await using otherRun = await start();
  await assert.rejects(replay(otherRun.hub.url), /not for this server and run/);
  await run.answers("ada");
  await run.hub.close(outcome);
});

Deno.test("a user names a server of another wire version", async () => {
  await using run = await start();
  const down = (frame: Uint8Array) => (frame.set(header(999)), [frame]);
  await using newer = await relay(run.hub.url, { down });
  await assert.rejects(run.join("ada", { url: newer.url }), /server speaks wire version 999/);
});

Deno.test("idle connections are displaced, and do not keep a user out", async () => {
  await using run = await start();
  const idle = [];
  for (let i = 0; i < 2 + 64 + 1; i++) {
    idle.push(
      connect(Number(new URL(run.hub.url).port), "127.0.0.1").on("error", () => {}).resume(),
    );
    await once(idle[i], "connect");
  }
  run.join("ada");
  await run.log.seen(/ada joined/);
  assert.deepEqual([idle[0].closed, idle.at(-1)!.closed], [true, false]);
  await run.answers("ada");
  idle.forEach((socket) => socket.destroy());
});

Deno.test("a user outwaits a stall of the server, but not for ever, and not its absence", async () => {
  using clock = new StoppedClock();
  using lines = new Lines();
  await using run = await start();
  const log = new Log();
  const url = await lines.open("ada", run.hub.url);
  const ada = run.join("ada", { url, timeoutMs: 10_000, log: log.add });
  ada.finally(() => lines.forget("ada")).catch(() => {});
  await run.log.seen(/ada joined/);
  await clock.runUntil(run.hub.waitUntil(() => false, 15_000));
  await run.answers("ada");
  assert.doesNotMatch(log.lines.join(), /silent/, "heartbeats keep a user waiting");
  lines.stall(50);
  await lines.runUntil(clock, Promise.race([ada, run.log.seen(/ada joined/, 2)]));
  await log.seen(/the server was silent for 10 s/);
  await run.answers("ada");
  lines.stall(Infinity);
  await lines.runUntil(
    clock,
    assert.rejects(ada, /gave up on ws:.* after trying for 600 s: the server did not answer/),
  );
  await run.hub.close();
  await assert.rejects(run.join("bo", { timeoutMs: 200 }), /gave up .*ECONNREFUSED/);
});

Deno.test("a port in use is bad input", async () => {
  await using run = await start();
  const port = Number(new URL(run.hub.url).port);
  await assert.rejects(start({ port }), { name: "InputError", message: /port is in use/ });
});

Deno.test("a user outwaits its timeout once the server has warned of long work", async () => {
  using clock = new StoppedClock();
  await using run = await start();
  const [heard, log] = [Promise.withResolvers<void>(), new Log()];
  let silent = false;
  const down = (frame: Uint8Array) => {
    if (silent) return [];
    if (frame.length === 17) heard.resolve();
    return [frame];
  };
  await using line = await relay(run.hub.url, { down });
  run.join("ada", { url: line.url, timeoutMs: 10_000, log: log.add });
  await run.log.seen(/ada joined/);
  await run.hub.warnOfWork();
  await heard.promise;
  await new Promise((resolve) => setTimeout(resolve, 200));
  silent = true;
  for (let second = 0; second < 60; second++) clock.step();
  silent = false;
  await run.answers("ada");
  assert.doesNotMatch(log.lines.join(), /silent/);
  await run.hub.close(outcome);
});
