// A user against servers that change their terms or never stop.

import assert from "node:assert/strict";
import { decodeFrame } from "../wire/frame.ts";
import { attemptsFor, Consent } from "./consent.ts";
import { RemoteServer } from "./server.ts";
import { identityOf, Log, PATIENCE_MS, rosterWith, samplesOf } from "./testing.ts";
import { runRemoteUser } from "./user.ts";

const names = ["ada", "bo", "cy"];
const common = { roster: rosterWith(names), timeoutMs: PATIENCE_MS, log() {} };
const SCHEMA = { features: ["a", "b"], label: "y", scaling: { means: [0, 0], deviations: [1, 1] } };

function open({ settings = {}, schema = {}, ...more } = {}) {
  return RemoteServer.open({
    ...common,
    identity: identityOf("server"),
    benchmark: samplesOf("server"),
    settings: { measure: "gain", keyBits: 512, ...settings },
    schema: { ...SCHEMA, rounds: 1, ...schema },
    workers: 0,
    host: "127.0.0.1",
    port: 0,
    waitMs: PATIENCE_MS,
    minUsers: 3,
    ...more,
  });
}

/** Three users. Gives how each ends, and the exchange of every reply that they send. */
function joinAll(url, options = {}) {
  const sent = [];
  const ends = Promise.all(names.map((name) =>
    runRemoteUser({
      ...common,
      url,
      identity: identityOf(name),
      minimums: { keyBits: 0, users: 0, threshold: 0 },
      load: () => samplesOf(name),
      wrap: (handle) => async (request) => {
        const answer = await handle(request);
        sent.push(decodeFrame(answer.reply).exchange);
        return answer;
      },
      ...options,
    }).then(() => "finished", ({ message }) => message)
  ));
  return { ends, sent };
}

Deno.test("what a user rules out is refused before anything is uploaded", async () => {
  for (const conditions of [{ protocol: "hardened" }, { measure: "gain" }, { graph: "secagg" }]) {
    const server = await open({ settings: { protocol: "paper", measure: "cross-entropy" } });
    const { ends, sent } = joinAll(server.url, { conditions });
    await server.gather();
    const reason = new RegExp(`takes only ${Object.values(conditions)}`);
    await assert.rejects(server.round(), reason);
    for (const end of await ends) assert.match(end, reason);
    assert.deepEqual(sent, ["refusal", "refusal", "refusal"]);
    await server.close();
  }
});

Deno.test("a restarted server may change its number of rounds, and nothing else", async () => {
  const cases = [
    [{ schema: { rounds: 9 } }, /^finished$/],
    [
      { settings: { protocol: "paper", measure: "cross-entropy" } },
      /(protocol|measure) has changed/,
    ],
    [{ settings: { steps: 11 } }, /steps has changed since this user first joined/],
    [{ schema: { scaling: { means: [0, 0], deviations: [1, 9] } } }, /scaling has changed/],
  ];
  for (const [change, expected] of cases) {
    const first = await open();
    const { ends, sent } = joinAll(first.url);
    await first.gather();
    await first.round();
    await first.close();
    sent.length = 0;
    const second = await open({ ...change, port: Number(new URL(first.url).port) });
    const serving = second.gather().then(() => second.round()).catch(() => {});
    if (!change.schema?.scaling) await serving;
    else await ends;
    await second.close({ rounds: 1 });
    for (const end of await ends) assert.match(end, expected);
    assert.equal(sent.includes("register"), expected.test("finished"));
  }
});

Deno.test("a user hears of each repeat, and leaves at its limit, whatever is announced later", async () => {
  const log = new Log();
  let server = await open();
  const { ends, sent } = joinAll(server.url, { log: log.add });
  const limit = attemptsFor(1, 3);
  for (let attempt = 1; attempt <= limit; attempt++) {
    await server.gather();
    await assert.rejects(server.round({ dropouts: { ada: "CompE", bo: "CompE", cy: "CompE" } }));
    if (attempt > 1) continue;
    await server.close();
    server = await open({ schema: { rounds: 500 }, port: Number(new URL(server.url).port) });
  }
  sent.length = 0;
  await assert.rejects(server.round(), /limit of 12 attempts/);
  for (const end of await ends) assert.match(end, /limit of 12 attempts/);
  assert.deepEqual([...new Set(sent)], ["enrol", "reveal", "refusal"]);
  const repeats = log.lines.filter((line) =>
    /^warning: round 1 of 500 is being repeated/.test(line)
  );
  assert.equal(repeats.length, 3 * (limit - 1));
  await server.close();
});

Deno.test("an old model under a new number is a repeat, and a silent server gets the longest run", () => {
  const consent = new Consent({}, 3);
  consent.toWelcome({ kind: "welcome", rosterDigest: "", ...SCHEMA });
  assert.equal(consent.maxAttempts, 20_010);
  const attempts = [[1, 7], [2, 8], [3, 7], [3, 9], [4, 10]];
  assert.deepEqual(
    attempts.map(([round, model]) => consent.toAttempt({ round, topic: Uint8Array.of(model) })),
    [false, false, true, true, false],
  );
});
