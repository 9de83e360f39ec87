import assert from "node:assert/strict";
import { simulateRigged } from "../../experiments/shared/rigged.ts";
import { Dropout } from "../errors.ts";
import { readmit } from "../federation/memory.ts";
import { simulateFederation } from "../federation/simulation.ts";
import { toyParties } from "../test_support.ts";
import { decodeFrame, encodeFrame, encodeRefusal } from "../wire/frame.ts";
import { createUser } from "./user.ts";

const parties = toyParties(4, 2, 1);
const silence = () => {
  throw new Dropout("it went silent");
};

/** A run in which u1 leaves, by `leave`, whenever it gets the request `exchange`. */
function withLeaver(settings, exchange, leave = silence, more = {}) {
  const options = { ...parties, settings: { keyBits: 512, ...settings }, seed: 1, ...more };
  return simulateRigged(options, (user) => {
    const honest = createUser(user);
    return {
      ...honest,
      handle: (request) =>
        user.name === "u1" && decodeFrame(request).exchange === exchange
          ? leave()
          : honest.handle(request),
    };
  });
}

Deno.test("a user who keeps leaving a proof sits out ever longer, unblamed, across restarts", async () => {
  let [saved, story] = [{}, ""];
  for (let round = 0; round < 11; round++) {
    using server = await withLeaver({ protocol: "hardened" }, "zero commit", silence, saved);
    const { users: [, { status }], culprits } = await server.round();
    assert.deepEqual([culprits, server.banned], [[], []]);
    story += /^left out: it left [34] proofs unfinished, and is back after/.test(status)
      ? "-"
      : status[0];
    saved = JSON.parse(JSON.stringify(server.saved));
  }
  assert.equal(story, "ddd--d----d");

  using server = await withLeaver(
    { protocol: "hardened" },
    "none",
    silence,
    readmit(saved, ["u1"]),
  );
  assert.equal((await server.round()).users[1].status, "aggregated");
  assert.deepEqual(server.saved.departures, [["u1", { count: 5, pause: 0, credit: 1 }]]);
});

Deno.test("any way of leaving counts, from the first request that tells the user anything", async () => {
  const [gain, hardened] = [{ measure: "gain" }, { protocol: "hardened" }];
  const cases = [
    [gain, "level", silence, 1],
    [gain, "norm open", () => encodeRefusal("not today"), 1],
    [gain, "inner product open", () => new Uint8Array(9), 1],
    [gain, "encrypted model", silence, undefined],
    [gain, "masked model", silence, undefined],
    [hardened, "entropy", () => encodeRefusal("its entropy is out of bounds"), undefined],
    // A failed proof costs nothing lasting there, so nor does dodging one.
    [{ protocol: "paper" }, "zero commit", silence, undefined],
  ];
  for (const [settings, exchange, leave, count] of cases) {
    let midRound;
    using server = await withLeaver(settings, exchange, leave, {
      onSavedChange: () => void (midRound ??= server.saved),
    });
    await server.round();
    for (const { departures } of [midRound, server.saved]) {
      assert.equal(new Map(departures).get("u1")?.count, count, exchange);
    }
    if (count) assert.equal(midRound.exposed, undefined);
  }
});

Deno.test("a ban made in Setup is saved even in a repeat, whose sum is saved already", async () => {
  const bans = [];
  const options = {
    ...parties,
    settings: { keyBits: 512, protocol: "hardened" },
    exposed: ["u0", "u1", "u2", "u3"],
    onSavedChange: () => void bans.push(server.saved.banned),
  };
  using server = await simulateRigged(options, (user) => {
    const honest = createUser(user);
    return {
      ...honest,
      async handle(request) {
        const reply = decodeFrame(await honest.handle(request));
        if (user.name === "u3" && reply.exchange === "register") reply.body.modulus.fill(254);
        return encodeFrame(reply);
      },
    };
  });
  await server.round();
  // Once after Setup, and once more as unmasking begins.
  assert.deepEqual(bans, [["u3"], ["u3"]]);
});

Deno.test("a dropout that the server stages is not the user's departure", async () => {
  using server = await withLeaver({ measure: "gain" }, "none");
  await server.round({ dropouts: { u1: { step: "PoKE", after: 2 } } });
  assert.deepEqual(server.saved.departures, []);
});

Deno.test("a sum that must be repeated takes a paused user, and does not wait for a banned one", async () => {
  using server = await simulateFederation({
    ...toyParties(5, 2, 1),
    settings: { keyBits: 512, protocol: "hardened" },
    workers: 0,
    exposed: ["u0", "u1", "u2", "u3", "u4"],
    banned: ["u4"],
    departures: [["u0", { count: 3, pause: 2 }]],
  });
  assert.deepEqual(server.exposed, ["u0", "u1", "u2", "u3"]);
  assert.deepEqual((await server.round()).sets.U6, ["u0", "u1", "u2", "u3"]);
  assert.deepEqual((await server.round()).users.map(({ absence }) => absence?.code), [
    "paused",
    undefined,
    undefined,
    undefined,
    "banned",
  ]);
});

Deno.test("an outage counts against nobody, unless the round could have finished had the cheats stayed", async () => {
  for (const [users, leavers, counted] of [[3, 3, 0], [3, 2, 0], [3, 1, 1], [7, 4, 4], [7, 5, 0]]) {
    const options = { ...toyParties(users, 2, 1), settings: { keyBits: 512, measure: "gain" } };
    using server = await simulateRigged(options, (user) => {
      const honest = createUser(user);
      const leaves = (request) =>
        Number(user.name.slice(1)) < leavers && decodeFrame(request).exchange === "level";
      return {
        ...honest,
        handle: (request) => leaves(request) ? silence() : honest.handle(request),
      };
    });
    await assert.rejects(server.round(), { code: "too-few-users" });
    assert.equal(server.saved.departures.length, counted, `${leavers} of ${users}`);
  }
});

Deno.test("a round takes the paused users that it cannot do without, shortest pause first", async () => {
  const departures = [8, 2, 4].map((pause, i) => [`u${i}`, { count: 5, pause }]);
  using server = await withLeaver({ protocol: "hardened" }, "none", silence, { departures });
  assert.deepEqual((await server.round()).sets.U6, ["u1", "u2", "u3"]);
});

Deno.test("leaving after a projection is kept apart, unless the line was dead before it", async () => {
  const settings = { measure: "gain", carrier: "lattice" };
  const cases = [["projection", false, 1], ["projection", true], ["link", false, 1], [
    "link",
    true,
    1,
  ]];
  for (const [exchange, cutOff, sketches] of cases) {
    const isCutOff = (name) => cutOff && name === "u1";
    using server = await withLeaver(settings, exchange, silence, { isCutOff });
    await server.round();
    const [[name, left]] = server.saved.departures;
    assert.deepEqual([name, left.count, left.sketches], ["u1", 1, sketches]);
  }
});
