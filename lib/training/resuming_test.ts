// What befalls a run between its start and its end: a second server, other members, other data.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { loadModel } from "../../data.ts";
import { join, serve } from "../../network.ts";
import { Dropout } from "../errors.ts";
import { Hub } from "../network/hub.ts";
import { writeKeyFiles } from "../network/keys.ts";
import { MOST_ATTEMPTS } from "../network/server.ts";
import { StoppedClock } from "../network/testdata/clock.ts";
import { Lines } from "../network/testdata/lines.ts";
import { identityOf, rosterWith, samplesOf } from "../network/testing.ts";
import { decodeFrame } from "../wire/frame.ts";
import { folder, intercept, openRun, SCHEMA, THREE } from "./testing.ts";

const FOUR = [...THREE, "dee"];

/** A folder with everyone's keys, in which servers run one after another. */
async function site() {
  const here = folder();
  for (const name of ["server", ...FOUR]) await writeKeyFiles(here.path, identityOf(name));
  const optionsFor = (names) => ({
    ...{ identity: here.at("server.key"), roster: rosterWith(names), out: here.at("model.json") },
    ...{ benchmark: samplesOf("server"), schema: SCHEMA, settings: { keyBits: 512 } },
    ...{ rounds: 3, workers: 0, asCommand: true },
  });
  /** `users` has the options of each user that differ; one who is `false` does not come. */
  async function run(names, more = {}, users = {}) {
    const [lines, rounds, joined] = [[], [], []];
    const options = optionsFor(names);
    const log = (who) => (line) => void lines.push(`${who}: ${line}`);
    const [{ value: model, reason: error }] = await Promise.allSettled([serve({
      ...options,
      log: log("server"),
      onListening: (url) =>
        joined.push(
          ...names.filter((name) => users[name] !== false).map((name) =>
            join({
              ...{ url, identity: here.at(`${name}.key`), roster: options.roster },
              ...{ minKeyBits: 512, load: () => samplesOf(name), log: log(name), ...users[name] },
            }).catch((error) => error)
          ),
        ),
      ...more,
      onRound: (round) => (rounds.push(round), more.onRound?.(round)),
    })]);
    const ofUsers = await Promise.all(joined);
    const summed = rounds.map(({ round, sets }) => `${round} ${sets.U6}`);
    return { model, error, summed, ofUsers, log: lines.join("\n") };
  }
  const checkpoint = () =>
    here.at(
      [...Deno.readDirSync(here.path)].find(({ name }) => /^checkpoint.*json$/.test(name)).name,
    );
  return { ...here, optionsFor, run, checkpoint };
}

/** Until it is disposed of, the server gets no reply to the requests that `isLost` picks. */
function losing(isLost) {
  return intercept(
    Hub,
    "ask",
    (ask, name, request) =>
      isLost(decodeFrame(request).exchange, name)
        ? Promise.reject(new Dropout("the connection was lost"))
        : ask(name, request),
  );
}

/** Spoils unmasking while `isDue`. The connections hold, so the server does not try again. */
function garbling(isDue) {
  return intercept(
    Hub,
    "ask",
    (ask, name, request) =>
      isDue() && decodeFrame(request).exchange === "unmask"
        ? Promise.resolve({ reply: new Uint8Array(9), ms: 0 })
        : ask(name, request),
  );
}

/** Leaves a checkpoint whose first round is finished, and whose second was being unmasked. */
async function cutOffWhileUnmasking(here, names, more = {}, users = {}) {
  let finished = 0;
  using _ = garbling(() => finished === 1);
  const { error } = await here.run(names, { ...more, onRound: () => void finished++ }, users);
  assert.match(error.message, /round 2 aborted.*Unmasking had begun/);
}

Deno.test("a run has one server, a private checkpoint, and its latest model", async () => {
  using here = await site();
  const saving = { ada: { out: here.at("ada.json") } };
  await cutOffWhileUnmasking(here, THREE, {}, saving);
  const copy = here.at("copy.json");
  Deno.copyFileSync(here.checkpoint(), copy);
  Deno.chmodSync(here.checkpoint(), 0o644);
  const { model, error } = await here.run(THREE, {
    async onRound() {
      await assert.rejects(serve({ ...here.optionsFor(THREE), onListening: assert.fail }), {
        name: "InputError",
        message: /the checkpoint .* is in use by another run/,
      });
    },
  }, saving);
  assert.ifError(error);
  if (Deno.build.os !== "windows") {
    assert.equal(Deno.statSync(here.checkpoint()).mode & 0o777, 0o600);
  }

  const nobody = { ada: false, bo: false, cy: false };
  const late = await here.run(THREE, { checkpoint: copy, waitMs: 1 }, nobody);
  assert.equal(late.error.code, "too-few-users");
  const modelIn = async (name) => (await loadModel(here.at(name))).model;
  assert.deepEqual(await modelIn("model.json"), model);

  // The copy gets as far as round 2, and both sides have round 3 already.
  let second;
  using _ = garbling(() => second !== undefined);
  await here.run(THREE, { checkpoint: copy, onRound: (round) => second = round.model }, saving);
  assert.notDeepEqual(second, model);
  const files = ["model.json", "ada.json", "ada.round-2.json"];
  assert.deepEqual(await Promise.all(files.map(modelIn)), [model, model, second]);
});

Deno.test("a run that stops again replaces the model with which it stopped before", async () => {
  using here = await site();
  const saving = { ada: { out: here.at("ada.json") } };
  await cutOffWhileUnmasking(here, THREE, {}, saving);
  let second;
  using _ = garbling(() => second !== undefined);
  await here.run(THREE, { onRound: (round) => second = round.model }, saving);
  for (const name of ["model.json", "ada.json"]) {
    assert.deepEqual((await loadModel(here.at(name))).model, second);
  }
});

Deno.test("a user with a random trainer sends its earlier model into a repeated sum", async () => {
  using here = await site();
  const rounds = [];
  function trainer(start, data, { round }) {
    if (data === "bo") rounds.push(round);
    return { model: start.map((x) => x + 1 + Math.random()), samples: 10 };
  }
  const more = { trainer, benchmark: "mine", schema: undefined, init: [0, 0, 0], out: undefined };
  const users = Object.fromEntries(THREE.map((data) => [data, { trainer, data, load: undefined }]));
  await cutOffWhileUnmasking(here, THREE, more, users);
  if (Deno.build.os !== "windows") {
    assert.equal(Deno.statSync(here.at("bo.upload.json")).mode & 0o777, 0o600);
  }
  const { summed, log } = await here.run(THREE, more, users);
  assert.deepEqual([summed, rounds], [["2 ada,bo,cy", "3 ada,bo,cy"], [1, 2, 3]]);
  assert.doesNotMatch(log, /sent another model/);
  assert.ok(!existsSync(here.at("bo.upload.json")));
});

Deno.test("members leave and join, and an exposed sum is given up only on request", async () => {
  using here = await site();
  await cutOffWhileUnmasking(here, THREE);
  {
    using clock = new StoppedClock();
    const waiting = here.run(THREE, { waitMs: 20_000 }, { cy: false });
    await clock.runUntil(waiting);
    assert.match((await waiting).error.message, /will not come back.*new member's key/);
  }
  const others = ["ada", "bo", "dee"];
  assert.match((await here.run(others)).error.message, /unmasked with cy.*--accept-exposure$/);
  // An acceptance that led to no sum leaves the exposure on record.
  await here.run(others, { acceptExposure: true, waitMs: 1 }, {
    dee: false,
    ada: false,
    bo: false,
  });
  assert.match((await here.run(others)).error.message, /unmasked with cy/);

  const { summed, log, model } = await here.run(others, { acceptExposure: true });
  assert.deepEqual(summed, ["2 ada,bo,dee", "3 ada,bo,dee"]);
  assert.match(log, /resuming after round 1/);
  const again = await here.run(others, { resend: ["dee"] }, { ada: false, bo: false });
  assert.deepEqual(again.ofUsers, [model]);
});

Deno.test("a newcomer waits out a repeat, and a run on other terms names the unfinished one", async () => {
  using here = await site();
  await cutOffWhileUnmasking(here, THREE);
  const other = await here.run(THREE, { rounds: 1, penalty: 3, out: undefined });
  assert.match(other.log, /warning: this is a new run.*unfinished one in .*checkpoint-/);
  const { summed, log } = await here.run(FOUR);
  assert.deepEqual(summed, ["2 ada,bo,cy", "3 ada,bo,cy,dee"]);
  assert.match(log, /changed roster \(dee joined\)/);
});

Deno.test("a user whose data has changed keeps out of a repeated sum, until it accepts that", async () => {
  using here = await site();
  await cutOffWhileUnmasking(here, THREE);
  const changed = { bo: { load: () => samplesOf("another bo") } };
  const refused = await here.run(THREE, {}, changed);
  assert.deepEqual([refused.summed, refused.ofUsers[1].code], [[], "changed"]);
  assert.match(refused.ofUsers[1].message, /Join with the earlier data.*bo\.upload\.json/);

  const accepted = await here.run(THREE, { acceptExposure: true }, changed);
  assert.equal(accepted.summed.length, 2);
  assert.deepEqual(accepted.log.match(/^\w+(?=: warning: this user sent another model)/gm), ["bo"]);
  assert.ok(!existsSync(here.at("bo.upload.json")));
});

Deno.test("a flaky user of three is told of its pause, which the run waits out", async () => {
  using here = await site();
  let losses = 4;
  using _ = losing((exchange, name) => name === "bo" && exchange === "level" && losses-- > 0);
  using clock = new StoppedClock();
  const running = here.run(THREE, { rounds: 1 });
  await clock.runUntil(running);
  const { summed, log } = await running;
  assert.deepEqual(summed, ["1 ada,bo,cy"]);
  assert.deepEqual(log.match(/(?<=^bo: warning: .*needs it, waits )\d+/gm), ["2", "4"]);
});

Deno.test("a stall of the server is not held against the one user whose proof it cuts off", async () => {
  using clock = new StoppedClock();
  using lines = new Lines();
  const answered = Promise.withResolvers();
  let [others, stalls] = [2, 0];
  using _ = intercept(Hub, "ask", async (ask, name, request) => {
    if (stalls > 0 || decodeFrame(request).exchange !== "zero respond") {
      return await ask(name, request);
    }
    if (name !== "ada") {
      return await ask(name, request).finally(() => --others || answered.resolve());
    }
    await answered.promise;
    stalls++;
    lines.stall(70);
    return await ask(name, request);
  });
  await using run = await openRun();
  for (const name of THREE) run.join(name, { url: await lines.open(name, run.server.url) });
  await run.server.gather();
  await lines.runUntil(clock, run.server.persist());
  assert.match(run.log(), /tried again/);
  assert.deepEqual([stalls, run.server.federation.saved.departures], [1, []]);
});

Deno.test("retries are bounded, and an accepted exposure does not cover a later sum", async () => {
  using here = await site();
  let sums = 0;
  using _ = losing((exchange, name) => {
    if (exchange === "unmask") return sums += Number(name === "ada"), true;
    return sums > 0 && name === "dee" && exchange === "masked model";
  });
  const { error, log } = await here.run(FOUR, { acceptExposure: true });
  assert.deepEqual([error.code, sums], ["exposure", 1]);
  assert.equal(log.match(/tried again/g).length, MOST_ATTEMPTS - 1);
});

Deno.test("a new key under an old name does not repeat a sum that was being unmasked", async () => {
  using here = await site();
  await cutOffWhileUnmasking(here, THREE);
  const roster = rosterWith(THREE);
  const users = roster.users.with(2, { ...rosterWith(FOUR).users[3], name: "cy" });
  const options = { ...here.optionsFor(THREE), roster: { ...roster, users }, log() {} };
  await assert.rejects(
    serve({ ...options, onListening: assert.fail }),
    /with cy, whose key is now/,
  );
});
