import assert from "node:assert/strict";
import { simulateRigged } from "../../../experiments/shared/rigged.ts";
import type { RoundOptions } from "../../federation/federation.ts";
import {
  simulate,
  simulateFederation,
  type SimulationOptions,
} from "../../federation/simulation.ts";
import { LOGISTIC } from "../../learning/logistic.ts";
import { Site } from "../../learning/training.ts";
import { checkAgainstReference } from "../../protocol/check.ts";
import { createUser } from "../../protocol/user.ts";
import { toyParties } from "../../test_support.ts";
import { decodeFrame, encodeFrame, type Frame } from "../../wire/frame.ts";
import { packFloats, unpackFloats } from "../../wire/packing.ts";

const GAIN = { measure: "gain", keyBits: 512 } as const;

async function run(options: SimulationOptions, rounds: RoundOptions[]) {
  const settings = { ...GAIN, ...options.settings };
  using simulation = await simulate({ seed: 1, workers: 0, ...options, settings });
  const reports = [];
  for (const round of rounds) {
    const globalModel = simulation.model;
    reports.push(await simulation.round(round));
    checkAgainstReference(reports.at(-1)!, { ...options, globalModel, settings });
  }
  return reports;
}

/** The last of `count` users labels everything 0. */
function withZeros(count: number) {
  const { benchmark, users } = toyParties(count, 30);
  const { name, data } = users.pop()!;
  return {
    benchmark,
    users: [...users, { name, data: { ...data, labels: data.labels.map(() => 0) } }],
  };
}

/** A federation in which `edit` may rewrite what each user hears. */
function edited(users: number, edit: (frame: Frame, user: string) => object | undefined) {
  return simulateRigged({ ...withZeros(users), seed: 1, settings: GAIN }, (options) => {
    const user = createUser(options);
    return {
      ...user,
      handle(request) {
        const frame = decodeFrame(request);
        const body = { ...frame.body as object, ...edit(frame, options.name) };
        return user.handle(encodeFrame({ ...frame, body }));
      },
    };
  });
}

Deno.test("gain matches plaintext with and without a Hessian, and sinks a user who labels all 0", async () => {
  const flat = { ...LOGISTIC, name: "flat", curvature: undefined };
  for (const learner of [undefined, flat]) {
    const reports = await run({ ...withZeros(4), settings: { learner } }, [{}, {}, {}]);
    const { users } = reports[2];
    assert.ok(users.every(({ entropy, level }) => entropy === null && Number.isInteger(level)));
    assert.ok(users[3].standing! < -1 && users[3].weight < 0.08, JSON.stringify(users));
  }
});

Deno.test("gain survives a dropout at each step, and gives the same on workers", async () => {
  const rounds = (["Init", "CompE", "PoKE", "PoKM", "WAgg"] as const)
    .map((step) => ({ dropouts: { u1: step } }));
  const [here, there] = [
    await run(withZeros(4), rounds),
    await run({ ...withZeros(4), workers: 2 }, rounds),
  ];
  assert.deepEqual(here.map(({ users }) => users[1].weight > 0), [
    false,
    false,
    false,
    false,
    true,
  ]);
  assert.deepEqual(there.map(({ model }) => model), here.map(({ model }) => model));
  // Absent until the fourth round's PoKE, it enters that as a newcomer.
  assert.equal(here[3].users[1].standing, 0);
});

Deno.test("gain uploads nothing at Setup, however much data a user has", async () => {
  const bytes = async (samples: number, features: number) => {
    using simulation = await simulate({
      ...toyParties(3, samples, features),
      settings: GAIN,
      workers: 0,
    });
    return simulation.setupCosts.Setup!.userBytes;
  };
  assert.equal(await bytes(20, 20), await bytes(2, 1));
});

Deno.test("a benchmark with nothing to learn lets the model move, but only a little", async () => {
  const benchmark = { rows: [[1, 1], [1, 1]], labels: [0, 1] };
  const [{ model }] = await run({ ...toyParties(3), benchmark }, [{}]);
  assert.ok(Math.hypot(...model) > 1e-4 && Math.hypot(...model) < 0.01, `${model}`);
});

Deno.test("the plaintext check notices a wrong level, weight or model", async () => {
  const parties = withZeros(3);
  const [report] = await run(parties, [{}]);
  const check = (change: object) => () =>
    checkAgainstReference({ ...report, ...change }, {
      ...parties,
      globalModel: [0, 0, 0],
      settings: GAIN,
    });
  const first = (change: object) => ({
    users: report.users.with(0, { ...report.users[0], ...change }),
  });
  assert.throws(check(first({ level: report.users[0].level! - 2 })), /encrypted level/);
  assert.throws(check(first({ standing: -3 })), /encrypted weight/);
  assert.throws(check({ model: report.model.with(1, report.model[1] + 1e-4) }), /encrypted model/);
});

Deno.test("a user accepts no weight outside 1 to 16", async () => {
  for (const weight of [0, 17]) {
    using server = await edited(
      4,
      ({ exchange }, user) => exchange === "masked model" && user === "u0" ? { weight } : undefined,
    );
    assert.equal(
      (await server.round()).users[0].status,
      "refused in PoKM: the weight is out of range",
    );
  }
});

Deno.test("a user whose training diverges refuses without saying where", async () => {
  const reasons = new Set();
  using server = await simulateRigged(
    { ...toyParties(3), settings: GAIN },
    (options) =>
      createUser({
        ...options,
        site: new Site((start) =>
          Promise.resolve({
            model: start.with(1 + Number(options.name === "u1"), 2 ** 17),
            samples: 1,
          })
        ),
        onRefusal: ({ message }) => reasons.add(message),
      }),
  );
  await assert.rejects(server.round());
  assert.deepEqual([...reasons], [
    "its training diverged: check any regression labels' units, or else lower the learning rate",
  ]);
});

Deno.test("a user who is told another radius cannot share the round", async () => {
  using server = await edited(4, ({ exchange, body }, user) => {
    if (exchange !== "enrol" || user !== "u0") return;
    const topic = unpackFloats((body as { topic: Uint8Array }).topic, 5);
    return { topic: packFloats(topic.with(3, topic[3] / 1e6)) };
  });
  assert.deepEqual((await server.round()).sets.U1, ["u1", "u2", "u3"]);
});

Deno.test("a repeated sum keeps its weights, also across a restart of the server", async () => {
  const parties = { ...withZeros(4), seed: 1, workers: 0, settings: GAIN };
  using first = await simulateFederation(parties);
  const silent = { step: "WAgg", after: 1 } as const;
  await assert.rejects(first.round({ dropouts: { u0: silent, u1: silent } }), /shares/);
  const { exposedWeights } = first.saved;
  assert.equal(exposedWeights!.length, 4);

  // These standings would turn the weights upside down, and the two sums would show the difference.
  const standings = [["u0", -50], ["u3", 5]];
  using second = await simulateFederation(
    { ...parties, ...first.saved, standings } as SimulationOptions,
  );
  const repeat = await second.round({ acceptExposure: true });
  const total = exposedWeights!.reduce((sum, [, weight]) => sum + weight, 0);
  repeat.users.forEach(({ weight }, i) =>
    assert.ok(Math.abs(weight * total - exposedWeights![i][1]) < 1e-9)
  );
  checkAgainstReference(repeat, { ...parties, globalModel: [0, 0, 0] });

  using third = await simulateFederation(
    { ...parties, ...first.saved, standings } as SimulationOptions,
  );
  assert.deepEqual((await third.round()).users, repeat.users);

  const next = await second.round();
  assert.deepEqual([repeat.weightsKept, next.weightsKept], [true, undefined]);
  assert.ok(next.users[0].weight < repeat.users[0].weight);
});
