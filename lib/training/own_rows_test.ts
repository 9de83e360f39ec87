// `join --epsilon` on loopback: what leaves the user, and what its ledger keeps.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join, serve } from "../../network.ts";
import { writeKeyFiles } from "../network/keys.ts";
import { identityOf, rosterWith, samplesOf } from "../network/testing.ts";
import { decodeFrame } from "../wire/frame.ts";
import { inOptionNames } from "./advice.ts";
import { OwnRows } from "./own_rows.ts";
import { folder, listenTo, openRun, SCHEMA, tableOf, THREE } from "./testing.ts";

const rowsOf = (count) =>
  Array.from({ length: count }, (_, i) => `${i % 5}.125,${i * 3 % 4},${Number(i % 5 > i * 3 % 4)}`);
const fileOf = (rows) => tableOf("cy.csv", ["age,debt,late", ...rows]);
const read = (path) => JSON.parse(Deno.readTextFileSync(path));

/** One round, in which cy has these options. Gives the report or the abort, and how cy ended. */
async function oneRound(options, terms) {
  await using run = await openRun(terms);
  const [cy] = [run.join("cy", options), run.join("ada"), run.join("bo")];
  await run.server.gather();
  const report = await run.server.round().catch((error) => error);
  await run.close();
  return { report, ...await cy };
}

Deno.test("neighbouring files give the same exchanges, of the same sizes, with no time or count", async () => {
  using here = folder();
  // Which level a user names shapes its proof. That follows from its noisy model, so here there is
  // little noise, and too few rows to lift the count above its floor.
  const files = [
    rowsOf(10),
    ...['"1,5",1e308,maybe', "1e14,-1e14,1", '"unclosed,\0'].map((row) => [row, ...rowsOf(10)]),
    ["?,?,?"],
    [],
  ];
  const seen = [];
  for (const [i, rows] of files.entries()) {
    const sent = [];
    using _ = listenTo("cy", ({ reply, ms }) => {
      const { dialogue, exchange } = decodeFrame(reply);
      sent.push({ dialogue, exchange, bytes: reply.length, ms });
    });
    const { report, error } = await oneRound({
      data: fileOf(rows),
      epsilon: 1000,
      ledger: here.at(`${i}.json`),
    });
    assert.equal(error, undefined);
    assert.deepEqual([report.users[2].status, report.users[2].samples], ["aggregated", 20]);
    seen.push(sent);
  }
  assert.ok(seen[0].length > 10);
  assert.ok(seen[0].every(({ exchange, ms }) => exchange !== "refusal" && ms === 0));
  for (const sent of seen) assert.deepEqual(sent, seen[0]);
});

Deno.test("without a budget the same listener does see the time and the count", async () => {
  let total = 0;
  using _ = listenTo("cy", ({ ms }) => total += ms);
  const { report, log } = await oneRound({ data: fileOf(rowsOf(10)) });
  assert.ok(total > 0 && report.users[2].samples === 10);
  assert.match(log, /^notice: there is no privacy budget, so rows are not protected/);
});

Deno.test("a spent budget is a refusal that says what to do, and a larger one goes on", async () => {
  using here = folder();
  const options = { data: fileOf(rowsOf(3000)), epsilon: 0.02, ledger: here.at("l.json") };
  const first = await oneRound(options);
  assert.deepEqual(first.ending.privacy, { epsilon: 0.02, delta: 1e-5 });
  assert.match(first.log, /1\.03 times as likely[^]*The ledger is new[^]*in all runs: ε = 0\.02,/);
  const paid = read(options.ledger);
  assert.deepEqual([paid.samples, paid.models], [first.report.users[2].samples, []]);

  const second = await oneRound(options);
  assert.equal(second.error.code, "budget");
  assert.match(second.error.message, /budget is spent: .*l\.json holds ε = 0\.02.*raise --epsilon/);
  assert.match(second.log, /Nothing is left/);
  assert.match(second.report.message, /cy: .*privacy budget is spent/);
  assert.deepEqual(read(options.ledger), paid);

  const third = await oneRound({ ...options, epsilon: 2 });
  assert.match(third.log, /Earlier runs have spent ε = 0\.02\./);
  assert.deepEqual([third.ending.privacy.epsilon, third.report.users[2].samples], [
    2,
    paid.samples,
  ]);
});

Deno.test("ledgers lie beside the keys, hold noisy counts, and when spent still allow --resend", async () => {
  using here = folder();
  for (const name of ["server", ...THREE]) await writeKeyFiles(here.path, identityOf(name));
  const user = (name, url, more) =>
    join({
      ...{ url, identity: here.at(`${name}.key`), roster: here.path, minKeyBits: 512 },
      ...{ data: fileOf(rowsOf(3000)), epsilon: 0.1, strict: true, ...more },
    });
  async function served(more, start) {
    let users;
    const model = await serve({
      ...{ identity: here.at("server.key"), roster: here.path, rounds: 1, workers: 0 },
      ...{ benchmark: samplesOf("server"), schema: SCHEMA, settings: { keyBits: 512 }, ...more },
      onListening: (url) => users = Promise.all(start(url)),
    });
    for (const own of await users) assert.deepEqual(own, model);
    return model;
  }
  const model = await served({
    onRound: () => assert.rejects(user("cy", "ws://127.0.0.1:0"), /in use by another run/),
  }, (url) => THREE.map((name) => user(name, url)));
  // The noise has a deviation of 240, so three exact counts have a chance of 5·10⁻⁹.
  const counts = THREE.map((name) => read(here.at(`${name}.ledger.json`)).samples);
  assert.ok(counts.some((n) => n !== 3000) && counts.every((n) => Math.abs(n - 3000) < 2000));

  assert.deepEqual(await served({ resend: ["cy"] }, (url) => [user("cy", url)]), model);
  const log = [];
  const unguarded = { epsilon: undefined, log: (line) => log.push(line) };
  await served({ resend: ["cy"] }, (url) => [user("cy", url, unguarded)]);
  assert.match(log.join("\n"), /warning: this run voids the budget in .*cy\.ledger\.json/);
});

/** Puts a file in the place of the ledger's folder, which stops even the superuser from writing. */
function spoil(here) {
  Deno.renameSync(here.at("kept"), here.at("moved"));
  Deno.writeTextFileSync(here.at("kept"), "");
}

Deno.test("a model that the ledger cannot record is not sent", async () => {
  using here = folder();
  const sent = [];
  using _ = listenTo("cy", ({ reply }) => {
    if (sent.push(decodeFrame(reply).dialogue) === 2) spoil(here);
  });
  const { report, error } = await oneRound({ epsilon: 1, ledger: here.at("kept/l.json") });
  assert.match(error.message, /^the ledger cannot record a charge, so nothing more is sent .*kept/);
  assert.equal(report.code, "too-few-users");
  assert.doesNotMatch(report.message, /ledger|kept/);
  assert.ok(sent.includes("enrol") && !sent.includes("evaluate"), `${sent}`);
  assert.deepEqual(read(here.at("moved/l.json")).models, []);
});

Deno.test("a ledger that fails after its last charge does not cost the user its model", async () => {
  using here = folder();
  using _ = listenTo("cy", ({ reply }) => decodeFrame(reply).dialogue === "unmask" && spoil(here));
  const out = here.at("model.json");
  const { error, log } = await oneRound({ epsilon: 1, ledger: here.at("kept/l.json"), out });
  assert.ok(error === undefined && existsSync(out));
  assert.match(log, /notice: the ledger keeps this run's noisy models/);
});

Deno.test("options that cannot keep a budget are refused before any connection", async () => {
  using here = folder();
  const ledger = here.at("l.json");
  const good = { identity: identityOf("cy"), roster: rosterWith(THREE), data: fileOf(rowsOf(9)) };
  await using run = await openRun();
  for (
    const [change, message] of [
      [{ ledger: undefined }, /needs a `ledger` file/],
      [{ epsilon: undefined }, /`ledger`.* without `epsilon`/],
      [{ epsilon: 0 }, /epsilon must be a number from 0.01/],
      [{ out: ledger }, /must be different files/],
      [{ terms: { measure: "cross-entropy" } }, /needs the measure gain/],
      [{ maxRows: 8 }, /more than 8 rows/],
      [{ data: tableOf("cy.csv", rowsOf(9)) }, /the header is not guessed/],
    ]
  ) {
    const joining = join({ url: run.server.url, ...good, epsilon: 1, ledger, ...change });
    await assert.rejects(joining, { name: "InputError", message });
  }
  assert.equal(run.log(), "");
});

Deno.test("under a budget, no notice about a row can fail the loading", async () => {
  using here = folder();
  const log = (line) => {
    if (/hiv/.test(line)) throw new Error("the disk is full");
  };
  const data = tableOf("cy.csv", ["age,debt,late", "1,1,flu", "2,2,cold", "3,3,hiv"]);
  using own = await OwnRows.open({ data, epsilon: 1, ledger: here.at("ledger") }, log);
  const schemaOf = (classes) => ({
    ...SCHEMA,
    target: { task: "multiclass", classes },
    learner: { name: "softmax", classes: classes.length },
  });
  await own.load(schemaOf(["flu", "cold", "other"]));
  assert.equal(own.data.rows.length, 2);
  assert.equal(inOptionNames("x --constructor", "terms"), "x `constructor`");
  await assert.rejects(own.load(schemaOf(["flu", "hiv".padEnd(1001)])), /over 1000 characters/);
});

Deno.test("no category or marker of the server's keeps a row of totals", async () => {
  using here = folder();
  const data = tableOf("cy.csv", ["name,age,debt,late", "a,1,1,0", "b,2,2,1", "Total,3,3,1"]);
  const options = { data, ignore: ["name"], epsilon: 1, ledger: here.at("ledger") };
  using own = await OwnRows.open(options, () => {});
  await own.load({ ...SCHEMA, missingValues: ["Total"] });
  assert.equal(own.data.rows.length, 2);
});

Deno.test("under a budget, a model that does not fit the announced columns is refused", async () => {
  using here = folder();
  const scaling = { means: [0], deviations: [1] };
  await using run = await openRun({ schema: { features: ["age"], scaling } });
  const data = tableOf("cy.csv", ["age,late", "1,0", "2,1"]);
  const cy = run.join("cy", { data, epsilon: 1, ledger: here.at("ledger") });
  for (const name of ["ada", "bo"]) run.join(name);
  await run.server.gather();
  await assert.rejects(run.server.round(), { code: "too-few-users" });
  assert.match((await cy).error.message, /takes 2 features, and the rows have 1/);
});
