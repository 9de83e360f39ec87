// `serve`, `join` and `train` on models that need the lattice carrier, or could use it.

import assert from "node:assert/strict";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join, serve } from "../../network.ts";
import { train } from "../../training.ts";
import { Hub } from "../network/hub.ts";
import { identityOf, rosterWith } from "../network/testing.ts";
import { folder, intercept, THREE } from "./testing.ts";

const firstModel = (length) => Array.from({ length }, (_, j) => Math.fround(Math.sin(j) / 10));
/** Goes half of the way to a model of all ones. */
const trainer = (start) => ({ model: start.map((x) => Math.fround((x + 1) / 2)), samples: 10 });

function assertHalvings(model, rounds) {
  const first = firstModel(model.length);
  assert.ok(model.every((x, j) => Math.abs(1 - x - (1 - first[j]) / 2 ** rounds) < 1e-4));
}

/** Runs a server of a model of `length`, and its users. */
async function run(length, options, names = THREE, own = {}) {
  const [roster, lines, joined] = [rosterWith(names), [], []];
  let ending;
  const model = await serve({
    ...{ identity: identityOf("server"), roster, workers: 0, settings: { keyBits: 512 } },
    ...{ trainer, benchmark: "server", init: firstModel(length) },
    log: (line) => lines.push(line),
    onBegin: ({ description }) => lines.push(...description),
    onEnd: (end) => ending = end,
    onListening(url) {
      for (const name of options.resend ?? names) {
        const user = { url, identity: identityOf(name), roster, minKeyBits: 512, timeoutMs: 2000 };
        joined.push(join({ ...user, trainer, data: name, ...own }).catch((error) => error));
      }
    },
    ...options,
  }).catch((error) => error);
  return { model, ending, log: lines.join("\n"), ofUsers: await Promise.all(joined) };
}

Deno.test("a large model travels and is kept in pieces, and only its last round is held", async () => {
  using here = folder();
  const [length, checkpoint, seen, ofUser] = [140_000, here.at("run.json"), [], new Set()];
  // A file where the folder of uploads belongs stands in for a full disk.
  const onRound = () => writeFileSync(here.at("run.uploads"), "", { flag: "wx" });
  const failed = await run(length, { checkpoint, rounds: 2, onRound });
  assert.match(failed.model.message, /cannot keep the round's uploads.*model of round 1 stands/);

  Deno.removeSync(here.at("run.uploads"));
  Deno.mkdirSync(here.at("run.uploads"));
  for (const left of ["run.uploads/1.upload", `.run.json.${crypto.randomUUID()}`]) {
    writeFileSync(here.at(left), "left by a crash");
  }
  const { model, ending, log, ofUsers } = await run(
    length,
    { checkpoint, rounds: 2, workers: 1, onProgress: ({ transfer }) => seen.push(transfer) },
    THREE,
    { onProgress: ({ round, of, part, parts }) => ofUser.add(`${round} ${of} ${part}/${parts}`) },
  );
  assert.match(log, /resuming after round 1[^]*by the lattice carrier/);
  assertHalvings(model, 2);
  assert.ok(ofUsers.every((theirs) => theirs.every((x, j) => x === model[j])));
  assert.deepEqual(ending.rounds.map((round) => round.model === model), [false, true]);
  assert.deepEqual(Object.keys(ending.rounds[0]).sort(), ["costs", "metrics", "users"]);
  assert.deepEqual(readdirSync(here.path), ["run.finished.json"]);
  assert.ok(Deno.statSync(here.at("run.finished.json")).size < 5.5 * length);
  assert.ok(seen.findLast(Boolean).update > 0.999);
  assert.deepEqual(
    [...ofUser],
    ["2 model", "2 update", "undefined model"].flatMap((what) => [`${what} 1/2`, `${what} 2/2`]),
  );

  const again = await run(length, { checkpoint, resend: ["bo"] });
  assert.ok(again.ofUsers[0].every((x, j) => x === model[j]));
});

Deno.test("train checks a large model's rounds, with its users on a worker", async () => {
  const [length, seen] = [140_000, []];
  const { model, carrier, rounds, notices } = await train({
    ...{ trainer, benchmark: "server", users: THREE, init: firstModel(length) },
    ...{ rounds: 2, workers: 1, settings: { keyBits: 512 } },
    onProgress: ({ transfer }) => seen.push(transfer),
  });
  assertHalvings(model, 2);
  assert.deepEqual([carrier, rounds.map((round) => "model" in round)], ["lattice", [false, true]]);
  assert.ok(seen.some((transfer) => transfer?.model > 0 && transfer.model < 1));
  assert.match(notices.join(), /not converged after 2 rounds/);
});

/** Until it is disposed of, the server takes this user for one of the last release. */
function posingAsOlder(older) {
  return intercept(
    Hub,
    "statedBy",
    (statedBy, name) => name === older ? { edition: 2, insists: false } : statedBy(name),
  );
}

Deno.test("an older user turns a run that names no carrier to Paillier, for good", async () => {
  using here = folder();
  const options = { checkpoint: here.at("run.json"), rounds: 1 };
  // The choice is made before any round, so the server's trainer may end the run at once.
  const failing = { ...options, trainer: () => Promise.reject(new Error("enough")) };
  const terms = [];
  {
    using _ = posingAsOlder("cy");
    const { log, ending } = await run(10_001, failing, THREE, { log: (line) => terms.push(line) });
    assert.match(log, /notice: this run goes by the paillier carrier.* for the sake of cy/);
    assert.equal(ending.carrier, "paillier");
  }
  assert.match(terms.join("\n"), /carrier +paillier: /);
  assert.match((await run(10_001, failing)).log, /travel by the paillier carrier/);
  assert.ok(!existsSync(here.at("run.uploads")));
});

Deno.test("an older user is left out of a lattice run, and still gets its model", async () => {
  using here = folder();
  using _ = posingAsOlder("dee");
  const settings = { keyBits: 512, carrier: "lattice" };
  const options = { checkpoint: here.at("run.json"), rounds: 1, settings };
  const { model, log, ending, ofUsers } = await run(5, options, [...THREE, "dee"]);
  assert.match(log, /dee will be left out.* upgrade; or restart .* `carrier: "paillier"`/);
  assert.deepEqual(ending.rounds[0].users[3].absence, { kind: "left out", code: "edition" });
  assert.deepEqual(ofUsers[3], model);
});
