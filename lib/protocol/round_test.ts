import assert from "node:assert/strict";
import type { Measure } from "../weighting/entropy/linear.ts";
import { toyParties } from "../test_support.ts";
import type { RoundOptions } from "../federation/federation.ts";
import { simulate, type SimulationOptions } from "../federation/simulation.ts";
import { checkAgainstReference } from "./check.ts";
import type { Settings } from "./settings.ts";

/** Runs the rounds, each checked against the plaintext reference. */
async function run(options: SimulationOptions, rounds: RoundOptions[] = [{}]) {
  const settings = { keyBits: 512, ...options.settings };
  using simulation = await simulate({ seed: 1, workers: 0, ...options, settings });
  const reports = [];
  for (const round of rounds) {
    const globalModel = simulation.model;
    reports.push(await simulation.round(round));
    checkAgainstReference(reports.at(-1)!, { ...options, globalModel, settings });
  }
  return reports;
}

for (const protocol of ["paper", "hardened"] as const) {
  Deno.test(`${protocol}: 3, 4 and 5 users over two rounds`, async () => {
    for (const count of [3, 4, 5]) {
      const reports = await run({ ...toyParties(count), settings: { protocol } }, [{}, {}]);
      assert.deepEqual(reports.map(({ round, sets }) => [round, sets.U6.length]), [[1, count], [
        2,
        count,
      ]]);
    }
  });

  Deno.test(`${protocol}: each round may select other users`, async () => {
    const rounds = [{ select: ["u4", "u0", "u2"] }, { select: ["u1", "u2", "u3"] }];
    const reports = await run({ ...toyParties(5), settings: { protocol } }, rounds);
    assert.deepEqual(reports.map(({ sets }) => sets.U6), [["u0", "u2", "u4"], ["u1", "u2", "u3"]]);
    assert.deepEqual(reports[0].users[1], {
      name: "u1",
      samples: 5,
      entropy: null,
      weight: 0,
      status: "not selected",
      absence: { kind: "not selected" },
    });
  });

  Deno.test(`${protocol}: one weight dwarfs the rest, and then drops out`, async () => {
    const clean = { rows: [[-1], [1]], labels: [0, 1] };
    const noisy = (label: number) => ({ rows: [[-1], [1], [0.5]], labels: [1, 0, label] });
    const users = [clean, noisy(0), noisy(1), noisy(0)].map((data, i) => ({ name: `u${i}`, data }));
    const options = {
      benchmark: clean,
      users,
      model: [0, 2.7],
      settings: { protocol, keyBits: 768 },
    };
    const [present] = await run(options);
    assert.ok(present.users[1].weight > 0 && present.users[1].weight < 1e-50);
    const [dropped] = await run(options, [{ dropouts: { u0: { step: "PoKM", after: 1 } } }]);
    assert.ok(dropped.users.slice(1).every(({ weight }) => weight > 0.1));
  });

  Deno.test(`${protocol}: models at both ends of the fixed-point range`, async () => {
    const data = { rows: [[0, 0], [0, 0]], labels: [0, 1] };
    const users = ["a", "b", "c"].map((name) => ({ name, data }));
    const end = 2 ** 17 - 2 ** -27;
    const [{ model }] = await run({
      benchmark: data,
      users,
      model: [0, end, -end],
      settings: { protocol },
    });
    assert.deepEqual(model, [0, end, -end]);
  });

  Deno.test(`${protocol}: the data-size measure is FedAvg`, async () => {
    const [{ users }] = await run({
      ...toyParties(3),
      settings: { protocol, measure: "data-size" },
    });
    assert.deepEqual(users.map(({ weight }) => weight), [4 / 15, 5 / 15, 6 / 15]);
  });

  Deno.test(`${protocol}: a measure of one's own`, async () => {
    const measure: Measure = {
      name: "share of ones",
      statistics: ({ labels }) => [labels.filter(Boolean).length / labels.length],
      form: () => ({ constant: 2, statistics: [-0.5], model: [0, 0.1, 0] }),
    };
    const [{ users }] = await run({ ...toyParties(3), settings: { protocol, measure } });
    assert.equal(new Set(users.map(({ entropy }) => entropy)).size, 3);
  });

  Deno.test(`${protocol}: a user whose E is above the ceiling is left out without blame`, async () => {
    const { benchmark, users } = toyParties(4, 12);
    const flipped = { ...users[1].data, labels: users[1].data.labels.map((y) => 1 - y) };
    const options = { benchmark, users: users.with(1, { name: "u1", data: flipped }) };
    const [report] = await run({ ...options, settings: { protocol, maxEntropy: 1.7 } });
    assert.match(report.users[1].status, /^refused in PoKE: .*maxEntropy/);
    assert.deepEqual(report.culprits, []);
  });
}

Deno.test("both protocols give identical results under every loss and reduction", async () => {
  for (const loss of ["binary", "one-sided"] as const) {
    for (const reduction of ["mean", "sum"] as const) {
      const under = async (protocol: Settings["protocol"]) => {
        const [{ users, model }] = await run({
          ...toyParties(3),
          model: [0.2, -0.4, 0.1],
          settings: { protocol, loss, reduction },
        });
        return { users, model };
      };
      assert.deepEqual(await under("hardened"), await under("paper"));
    }
  }
});

Deno.test("hardened on a sparse graph, with dropouts at several steps", async () => {
  const settings = {
    protocol: "hardened",
    measure: "data-size",
    corruptFraction: 0.02,
    dropoutFraction: 0.05,
  } as const;
  const [report] = await run({ ...toyParties(36), settings }, [{
    dropouts: { u3: "Init", u7: "CompE", u30: "PoKM" },
  }]);
  assert.equal(report.sets.U6.length, 33);
});

Deno.test("results and bytes do not depend on the number of workers", async () => {
  const on = async (workers: number) => {
    const [{ costs, ...result }] = await run({ ...toyParties(4), workers }, [{
      dropouts: { u2: "PoKE" },
    }]);
    return { result, bytes: Object.values(costs).map((cost) => cost.serverBytes) };
  };
  assert.deepEqual(await on(3), await on(0));
});

Deno.test("the check against the reference fails on a wrong entropy, weight or model", async () => {
  const parties = toyParties(3);
  const [report] = await run(parties);
  const [first] = report.users;
  const changed = {
    entropy: {
      ...report,
      users: report.users.with(0, { ...first, entropy: first.entropy! + 2e-6 }),
    },
    weight: { ...report, users: report.users.with(0, { ...first, weight: first.weight + 2e-6 }) },
    model: { ...report, model: report.model.with(1, NaN) },
  };
  for (const [what, wrong] of Object.entries(changed)) {
    assert.throws(
      () => checkAgainstReference(wrong, { ...parties, globalModel: [0, 0, 0] }),
      new RegExp(what),
    );
  }
});
