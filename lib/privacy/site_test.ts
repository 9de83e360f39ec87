import assert from "node:assert/strict";
import * as fc from "fast-check";
import { simulate } from "../federation/simulation.ts";
import { seededRandom } from "../math/random.ts";
import { checkAgainstReference } from "../protocol/check.ts";
import { toyData, toyParties } from "../test_support.ts";
import { Scratch } from "../training/scratch.ts";
import { privateTrainerOn } from "../training/trainer.ts";
import { Ledger } from "./ledger.ts";
import { credibleRowLength } from "./plan.ts";
import { privateRows, PrivateSite } from "./site.ts";

const BUDGET = { epsilon: 1, delta: 1e-5 };
const COURSE = { steps: 2, learningRate: 0.5 };

Deno.test("whatever is asked and wherever a kill falls, all that was shown is paid for", async () => {
  const request = fc.record({
    start: fc.nat(5),
    round: fc.nat(12),
    rounds: fc.integer({ min: 1, max: 10 }),
    kill: fc.constantFrom("none", "none", "before the write", "after the write"),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(request, { maxLength: 15, size: "max" }), async (requests) => {
      let disk, trainings = 0;
      const shown = new Map();
      for (const { start, round, rounds, kill } of requests) {
        const ledger = new Ledger(BUDGET, disk, (account) => {
          if (kill !== "before the write") disk = structuredClone(account);
          return kill === "none" ? Promise.resolve() : Promise.reject(new Error("killed"));
        });
        // Each model says what it cost, and differs from every other.
        const rows = { count: 100, train: (_, __, { rho }) => Promise.resolve([rho, trainings++]) };
        const site = new PrivateSite(
          rows,
          ledger,
          () => ({ rounds, rowLength: 1 }),
          seededRandom(trainings),
        );
        const result = await site.train([start, 0], { ...COURSE, round }).catch((error) => {
          assert.ok(error.message === "killed" || error.code === "budget", error);
        });
        if (!result) continue;
        assert.deepEqual(
          result,
          shown.getOrInsert(`${start} of ${rounds}`, result),
          "a repeat showed something new",
        );
        const cost = shown.values().reduce(
          (sum, { model: [rho] }) => sum + rho,
          0.02 * ledger.total,
        );
        assert.ok(cost <= disk.spent * (1 + 1e-12) && disk.spent <= ledger.total * (1 + 1e-12));
      }
    }),
    { seed: 1, numRuns: 200 },
  );
});

Deno.test("a run spends its budget evenly and exactly, and anything else that shapes a model is charged", async () => {
  const ledger = new Ledger(BUDGET);
  let announced = { rounds: 4, rowLength: 1.5, schema: "a" };
  const random = seededRandom(1);
  const site = () =>
    new PrivateSite(
      privateRows(toyData("a", 50), random),
      ledger,
      () => announced,
      random.fork("count"),
    );
  const train = async (course) => {
    const before = ledger.left;
    await site().train([0, 0, 0], { ...COURSE, ...course });
    return Number(((before - ledger.left) / ledger.total).toFixed(9));
  };
  await site().introduce(COURSE, 3);
  assert.deepEqual([await train({ round: 1 }), await train({ round: 2 })], [0.245, 0]);
  assert.equal(await train({ round: 2, steps: 3 }), 0.245);
  announced = { ...announced, rowLength: 9 };
  assert.equal(await train({ round: 3 }), 0.245);
  announced = { ...announced, schema: "b" };
  assert.equal(await train({ round: 4 }), 0.245);
  assert.deepEqual([ledger.left, ledger.spent], [0, BUDGET]);

  await assert.rejects(train({ round: 5, steps: 1 }), { code: "budget" });
  await site().introduce(COURSE, 3);
  await ledger.forgetModels();
  await assert.rejects(site().introduce(COURSE, 3), { code: "budget" });
});

Deno.test("a trainer's failure is charged, and its count comes from no start of the server's", async () => {
  const ledger = new Ledger(BUDGET);
  const starts = [];
  const trainer = (start, _, { share: { mu } }) => {
    starts.push(start);
    return { model: [NaN, NaN], samples: 100, spent: [[1 / mu, 1, 1]] };
  };
  const rows = privateTrainerOn("rows", { trainer, scratch: new Scratch() }, () => {});
  const site = new PrivateSite(rows, ledger, () => ({ rounds: 2, rowLength: 1 }), seededRandom(1));
  await assert.rejects(site.train([7, 7], { ...COURSE, round: 1 }), { name: "TrainingFailed" });
  assert.deepEqual(starts, [[0, 0], [7, 7]]);
  assert.equal((ledger.left / ledger.total).toFixed(9), "0.490000000");
});

Deno.test("a row's length is taken from the server only where it is credible", () => {
  const lengths = [undefined, 3.5, 1e-30, 1e30].map((stated) => credibleRowLength(stated, 15));
  assert.deepEqual(lengths, [4, 3.5, 1, 8]);
});

Deno.test("users with different budgets, with none, and with no rows train together under encryption", async () => {
  for (
    const [learner, workers] of [[undefined, 0], [{ name: "network", hidden: 2, classes: 2 }, 1]]
  ) {
    const { benchmark, users: [a, b, c, d] } = toyParties(4, 300);
    const users = [
      { ...a, privacy: { epsilon: 1 } },
      { ...b, privacy: { epsilon: 8, delta: 1e-6 } },
      { ...c, privacy: { epsilon: 1 }, data: { rows: [], labels: [] } },
      d,
    ];
    const inputs = { benchmark, users, settings: { measure: "gain", keyBits: 512, learner } };
    using simulation = await simulate({ ...inputs, plannedRounds: 2, seed: 1, workers });
    for (let round = 1; round <= 2; round++) {
      const globalModel = simulation.model;
      const report = await simulation.round();
      assert.equal(report.sets.U6.length, 4);
      assert.ok(report.noise > 0);
      const [first, , empty, exact] = report.users.map(({ samples }) => samples);
      assert.ok(first !== 300 && Math.abs(first - 300) < 150 && empty >= 20 && exact === 300);
      const trained = await simulation.trained(globalModel);
      checkAgainstReference(report, { ...inputs, globalModel, trained });
      assert.throws(
        () => checkAgainstReference(report, { ...inputs, globalModel }),
        /pass `trained`/,
      );
    }
    await assert.rejects(simulation.round(), /privacy budget is spent/);
  }
});

Deno.test("a budget is refused where it could not be kept", async () => {
  const { benchmark, users } = toyParties(3);
  const run = (settings, privacy = { epsilon: 1 }) =>
    simulate({ benchmark, users: users.map((user) => ({ ...user, privacy })), settings });
  await assert.rejects(run({}), /needs the measure gain/);
  await assert.rejects(
    run({ learner: { name: "own", initial: () => [0], train: (x) => x } }),
    /built-in learner/,
  );
  await assert.rejects(run({ measure: "gain" }, { epsilon: 0 }), /epsilon must be a number from/);
});
