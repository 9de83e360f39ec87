import assert from "node:assert/strict";
import { simulateRigged } from "../../experiments/shared/rigged.ts";
import { simulate, simulateFederation } from "../federation/simulation.ts";
import { TrainingFailed } from "../learning/training.ts";
import { toyParties } from "../test_support.ts";
import { decodeFrame, encodeFrame } from "../wire/frame.ts";
import { checkAgainstReference } from "./check.ts";
import { resolveSettings } from "./resolve.ts";
import { sentForm } from "./settings.ts";
import { createUser } from "./user.ts";

const keyBits = 512;

function relabelled(labelOf) {
  const { benchmark, users } = toyParties(3, 6);
  const relabel = ({ rows }) => ({ rows, labels: rows.map(labelOf) });
  return {
    benchmark: relabel(benchmark),
    users: users.map(({ name, data }) => ({ name, data: relabel(data) })),
  };
}

Deno.test("each built-in learner matches plaintext under encryption, on a worker", async () => {
  const [third, value] = [([x]) => Math.floor((x + 2) * 3 / 4), ([x, y]) => x * y];
  for (
    const [learner, labelOf] of [
      [{ name: "softmax", classes: 3 }, third],
      [{ name: "linear" }, value],
      [{ name: "network", hidden: 2 }, value],
    ]
  ) {
    const inputs = { ...relabelled(labelOf), settings: { learner, keyBits } };
    using simulation = await simulate({ ...inputs, seed: 1, workers: 1 });
    const globalModel = simulation.model;
    const round = await simulation.round();
    checkAgainstReference(round, { ...inputs, globalModel });
    assert.equal(round.sets.U6.length, 3);
    assert.notDeepEqual(round.model, globalModel);
  }
});

Deno.test("logistic regression stays out of the settings, and equal learners are sent alike", () => {
  const sent = (learner) => JSON.stringify(sentForm(resolveSettings({ learner })));
  assert.equal(sent({ name: "logistic" }), sent(undefined));
  assert.equal(
    sent({ classes: undefined, hidden: 2, name: "network" }),
    sent({ name: "network", hidden: 2 }),
  );
  assert.throws(
    () => resolveSettings({ measure: "cross-entropy", learner: { name: "linear" } }),
    /cross-entropy stays with logistic regression/,
  );
  for (const learner of ["linear", null, { name: "half", train() {} }]) {
    assert.throws(() => resolveSettings({ learner }), /must be a description/);
  }
});

Deno.test("labels must suit the learner", async () => {
  const settings = { learner: { name: "softmax", classes: 3 } };
  await assert.rejects(
    simulate({ ...relabelled(() => 3), settings }),
    /other than 0 to 2 in row 1/,
  );
  await assert.rejects(simulate(relabelled(() => 2)), /other than 0 or 1/);
});

/** Users whose messages pass through `edit`, in either direction. */
function tampered(edit) {
  return (options) => {
    const user = createUser(options);
    const pass = (bytes) => encodeFrame(edit(decodeFrame(bytes), options.name));
    return { ...user, handle: async (request) => pass(await user.handle(pass(request))) };
  };
}

Deno.test("a user refuses a description of a model that is too large", async () => {
  const learner = { name: "network", hidden: 10_000, classes: 1000 };
  using federation = await simulateRigged(
    { ...toyParties(3), settings: { keyBits, measure: "gain" } },
    tampered((frame) => {
      if (frame.body.settings) frame.body.settings.learner = learner;
      if (frame.body.settings) frame.body.parameters = 10_031_000;
      return frame;
    }),
  );
  assert.match((await federation.setup()).get("u0").reason, /up to 100000 parameters/);
});

Deno.test("only a run with a learner lets a user count its samples anew, and within range", async () => {
  for (const [learner, samples] of [[undefined, 9], [{ name: "linear" }, 0]]) {
    using federation = await simulateRigged(
      { ...toyParties(4), settings: { keyBits, learner, protocol: "hardened" } },
      tampered((frame, name) =>
        name === "u0" && frame.exchange === "encrypted model" && frame.body.model
          ? { ...frame, body: { ...frame.body, samples } }
          : frame
      ),
    );
    assert.match((await federation.round()).users[0].status, /cheated.*number of samples/);
  }
});

/** Trainers that never give the same result twice. */
function randomTrainers(samples, fails = () => false) {
  const calls = [];
  const trainerOf = (party) => (start) => {
    calls.push(party);
    if (fails(party)) return Promise.reject(new TrainingFailed("row 7 is private"));
    const model = start.map((x) => x + 1 + Math.random() / 100);
    return Promise.resolve({ model, samples: samples[party] ?? 1 });
  };
  return {
    calls,
    benchmark: trainerOf("server"),
    users: samples.map((_, i) => ({ name: `u${i}`, data: trainerOf(i) })),
    settings: { keyBits, learner: { name: "outside", parameters: 3 } },
  };
}

Deno.test("trainers' samples reach the weights, and one that fails is a dropout", async () => {
  for (const workers of [0, 1]) {
    const options = randomTrainers([100, 300, 300, 300], (party) => party === 3);
    using federation = await simulateFederation({ ...options, workers });
    const [globalModel, round] = [federation.model, await federation.round()];
    assert.deepEqual(round.users.map(({ samples }) => samples), [100, 300, 300, 1]);
    assert.deepEqual(round.users.map(({ weight }) => weight), [3 / 19, 8 / 19, 8 / 19, 0]);
    assert.equal(round.users[3].status, "refused in CompE: its trainer failed");
    assert.deepEqual(round.users[3].absence, { kind: "refused", step: "CompE", code: "training" });
    const trained = await federation.trained(globalModel);
    checkAgainstReference(round, { ...options, globalModel, trained });
    assert.throws(
      () => checkAgainstReference(round, { ...options, globalModel }),
      /pass `trained`/,
    );
  }
});

Deno.test("a server whose own training fails aborts the round", async () => {
  const options = randomTrainers([1, 1, 1], (party) => party === "server");
  using federation = await simulateFederation({ ...options, workers: 0 });
  await assert.rejects(federation.round(), { name: "Abort", code: "training" });
});

Deno.test("nobody trains again for a round that is repeated, even a restarted server", async () => {
  const options = randomTrainers([1, 1, 1]);
  using federation = await simulateFederation({ ...options, workers: 0 });
  await assert.rejects(federation.round({ dropouts: { u0: { step: "WAgg", after: 1 } } }));
  assert.deepEqual(options.calls, ["server", 0, 1, 2]);
  const { saved } = federation;
  assert.deepEqual(saved.benchmarkModel, (await federation.trained([0, 0, 0])).server.model);

  await federation.round();
  assert.equal(options.calls.length, 4);
  assert.equal(federation.saved.benchmarkModel, undefined);
  await federation.round();
  assert.equal(options.calls.length, 8);

  using restarted = await simulateFederation({ ...options, ...saved, workers: 0 });
  await restarted.round();
  assert.deepEqual(options.calls.slice(8), [0, 1, 2]);
});

Deno.test("a learner that is random is trained once a round, and checked by what it gave", async () => {
  let calls = 0;
  const train = (start) => (calls++, start.map((x) => x + Math.random()));
  const learner = { name: "random", initial: () => [0, 0], train };
  const inputs = { ...toyParties(3), settings: { keyBits, learner }, globalModel: [0, 0] };
  using simulation = await simulate(inputs);
  await assert.rejects(simulation.round({ dropouts: { u0: "PoKM" } }));
  const round = await simulation.round();
  checkAgainstReference(round, { ...inputs, trained: await simulation.trained([0, 0]) });
  assert.equal(calls, 4);
  assert.throws(() => checkAgainstReference(round, inputs), { code: "mismatch" });
});
