import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { simulate, simulateFederation } from "../../federation/simulation.ts";
import { isSingle } from "../../learning/vectors.ts";
import { fractionsFrom, seededRandom } from "../../math/random.ts";
import { toyParties } from "../../test_support.ts";
import { folder } from "../../training/testing.ts";
import { checkAgainstReference } from "../check.ts";
import { resolveSettings, withCarrier } from "../resolve.ts";

const SETTINGS = { carrier: "lattice", keyBits: 512 };

/** Trainers that all pull one way, but for `u0`, with noise of their own. */
function trainers(parameters, round = Math.fround) {
  const fraction = fractionsFrom(seededRandom("trainers"));
  const way = Array.from({ length: parameters }, () => fraction() - 0.5);
  const trainer = (sign) => (start) =>
    Promise.resolve({
      model: start.map((x, j) => round(x + (sign * way[j] + (fraction() - 0.5) / 2) / 100)),
      samples: 100,
    });
  return {
    benchmark: trainer(1),
    users: [-1, 1, 1].map((sign, i) => ({ name: `u${i}`, data: trainer(sign) })),
    settings: { keyBits: 512, learner: { name: "outside", parameters } },
    model: way.map(round),
    seed: 1,
  };
}

async function checkedRound(server, inputs, options) {
  const globalModel = server.model;
  const report = await server.round(options);
  const check = (result) => checkAgainstReference(result, { ...inputs, globalModel, trained });
  const trained = await server.trained(globalModel);
  check(report);
  return { ...report, check, report };
}

Deno.test("a large model goes by lattice, through workers and files, and matches plaintext", async () => {
  using here = folder();
  const [inputs, uploadFolder] = [trainers(140_000), here.at("uploads")];
  mkdirSync(uploadFolder);
  writeFileSync(`${uploadFolder}/7.upload`, "left by a crash");
  let sizes;
  const onProgress = ({ step }) => {
    if (step !== "PoKM") return;
    sizes = readdirSync(uploadFolder).map((name) => statSync(`${uploadFolder}/${name}`).size);
  };
  using server = await simulateFederation({ ...inputs, workers: 1, uploadFolder, onProgress });
  const { users, model, costs, check, report } = await checkedRound(server, inputs);
  assert.deepEqual([sizes, existsSync(uploadFolder)], [[840_008, 840_008, 840_008], false]);
  assert.ok(users[0].level < -4 && users[1].level > 1 && users[0].weight < users[1].weight / 2);
  assert.ok(isSingle(model) && server.saved.carrier === "lattice");
  assert.ok(costs.CompE.userBytes < 10 * 140_000 + 400_000, "4 bytes down and 6 up");

  assert.throws(() => check({ ...report, model: model.with(9, model[9] + 3e-6) }), /model/);
  const altered = users.with(1, { ...users[1], level: users[1].level - 1 });
  assert.throws(() => check({ ...report, users: altered }), /level/);
});

Deno.test("a user who undoes what was learnt is scored low, and one who follows the path gains nothing", async () => {
  // The run has come along the first axis, and the server's own step goes along the second.
  const moving = (move) => (start) =>
    Promise.resolve({ model: start.map((x, j) => x + move[j]), samples: 1 });
  const inputs = {
    benchmark: moving([0, 0.1, 0]),
    users: [[-0.02, 0, 0.04], [0, 0, 0.045], [0.02, 0, 0.04]].map((move, i) => ({
      name: `u${i}`,
      data: moving(move),
    })),
    settings: { ...SETTINGS, learner: { name: "outside", parameters: 3 } },
  };
  const resumed = { model: [5.1, 1.1, 1.1], firstModel: [0.1, 1.1, 1.1], completedRounds: 9 };
  using server = await simulateFederation({ ...inputs, ...resumed, seed: 1, workers: 0 });
  const { users } = await checkedRound(server, inputs);
  // Without a sketch, 8·score is −0.2 for all by the step, and −6.2, −0.2 and 5.8 with the path.
  const [undoing, , following] = users.map(({ level }) => level);
  assert.ok(undoing <= -4 && (following === -1 || following === 0), `${[undoing, following]}`);
});

Deno.test("a lattice round survives a dropout at each stage, with a budget or without", async () => {
  const { benchmark, users: [first, ...rest] } = toyParties(7, 200);
  const inputs = {
    benchmark,
    users: [{ ...first, privacy: { epsilon: 4 } }, ...rest],
    settings: SETTINGS,
  };
  using server = await simulate({ ...inputs, seed: 1, workers: 0 });
  // Its replies in CompE: the model, the key and the upload; ten for the sketch; three for the link.
  const inCompE = (after) => ({ step: "CompE", after });
  for (const [u1, u2] of [[inCompE(2), inCompE(4)], [inCompE(14), "PoKM"]]) {
    const { sets, culprits, sketch } = await checkedRound(server, inputs, {
      dropouts: { u1, u2 },
    });
    assert.deepEqual([sets.U6, culprits], [["u0", "u3", "u4", "u5", "u6"], []]);
    assert.equal(sketch.seed.length, 64);
  }
});

Deno.test("a repeated lattice sum keeps its weights and its float64 model across a restart", async () => {
  const inputs = {
    ...toyParties(4),
    settings: SETTINGS,
    model: [0.1, 0.2, 0.3],
    seed: 1,
    workers: 0,
  };
  using first = await simulateFederation(inputs);
  const silent = { step: "WAgg", after: 1 };
  await assert.rejects(first.round({ dropouts: { u0: silent, u1: silent } }), /shares/);
  const settings = { measure: "gain", keyBits: 512 };
  using second = await simulateFederation({ ...inputs, ...first.saved, settings, seed: 2 });
  const { users, weightsKept, sketch, model } = await checkedRound(second, inputs);
  const kept = first.saved.exposedWeights.map(([, weight]) => weight);
  const total = kept.reduce((a, b) => a + b);
  assert.deepEqual(users.map(({ weight }) => Math.round(weight * total)), kept);
  assert.ok(weightsKept && sketch && !isSingle(model));
});

Deno.test("uploads that cannot be written fail the round clearly, and keep the model", async () => {
  using here = folder();
  const uploadFolder = here.at("taken/uploads");
  writeFileSync(here.at("taken"), "");
  using server = await simulateFederation({
    ...toyParties(3),
    settings: SETTINGS,
    workers: 0,
    uploadFolder,
  });
  await assert.rejects(server.round(), {
    name: "InputError",
    message: /cannot keep the round's uploads/,
  });
  assert.deepEqual(server.model, [0, 0, 0]);
});

Deno.test("an upload that the disk has damaged fails the round, and its user is not blamed", async () => {
  using here = folder();
  const [uploadFolder, path] = [here.at("uploads"), here.at("uploads/0.upload")];
  const onProgress = ({ step, done }) => {
    if (step === "CompE" && done === 3) writeFileSync(path, "x", { flag: "r+" });
  };
  const inputs = { ...toyParties(3), settings: SETTINGS, workers: 0, seed: 1 };
  using server = await simulateFederation({ ...inputs, uploadFolder, onProgress });
  await assert.rejects(server.round(), /0.upload has changed since it was written/);
  assert.deepEqual(server.banned, []);
});

Deno.test("the carrier goes by size unless it is named, and refuses what is past its limits", () => {
  const chosen = (parameters, users, settings) =>
    withCarrier(resolveSettings({ measure: "gain", keyBits: 2048, ...settings }), parameters, users)
      .carrier;
  assert.deepEqual([chosen(10_000, 3), chosen(10_001, 3), chosen(3e7, 1000)], [
    undefined,
    "lattice",
    "lattice",
  ]);
  assert.equal(chosen(100_000, 3, { carrier: "paillier" }), "paillier");
  // What worked before there was a lattice still does.
  assert.deepEqual([chosen(100_000, 1001), chosen(100_000, 900, { keyBits: 1024 })], [
    undefined,
    undefined,
  ]);
  assert.throws(() => chosen(100_001, 1001), /up to 1000 users, not 1001/);
  assert.throws(() => chosen(100_001, 3, { carrier: "paillier" }), /up to 100000 parameters/);
  assert.throws(
    () => chosen(3, 3, { carrier: "lattice", measure: "cross-entropy" }),
    /needs the measure gain/,
  );
  assert.throws(() => chosen(3, 3, { carrier: "rsa" }), /carrier must be one of paillier, lattice/);
});
