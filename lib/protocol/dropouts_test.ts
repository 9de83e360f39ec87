import assert from "node:assert/strict";
import { simulateRigged } from "../../experiments/shared/rigged.ts";
import { Abort } from "../errors.ts";
import { seededRandom } from "../math/random.ts";
import { toyParties } from "../test_support.ts";
import { simulateFederation } from "../federation/simulation.ts";
import { decodeFrame, encodeFrame } from "../wire/frame.ts";
import { checkAgainstReference } from "./check.ts";
import { createUser } from "./user.ts";

const ROUND_STEPS = ["Init", "CompE", "PoKE", "PoKM", "WAgg"] as const;
const parties = toyParties(4, 2, 1);

for (const protocol of ["paper", "hardened"] as const) {
  const settings = { protocol, keyBits: 512 };
  const options = { ...parties, settings, seed: 1, workers: 0 };

  Deno.test(`${protocol}: exactly t users survive a dropout before any message of any step`, async () => {
    using server = await simulateFederation(options);
    const firstSetsMissed = new Set<string>();
    for (const step of ROUND_STEPS) {
      for (let after = 0;; after++) {
        const globalModel = server.model;
        const report = await server.round({ dropouts: { u1: { step, after } } });
        checkAgainstReference(report, { ...parties, globalModel, settings });
        assert.deepEqual(report.culprits, []);
        const missed = Object.entries(report.sets).filter(([, users]) => !users.includes("u1"));
        firstSetsMissed.add(missed[0]?.[0] ?? "none");
        assert.equal(report.sets.U6.length, report.users[1].status === "aggregated" ? 4 : 3);
        if (
          step === "WAgg" ? after === 1 : !report.users[1].status.startsWith(`dropped in ${step}`)
        ) break;
      }
    }
    assert.deepEqual([...firstSetsMissed], ["U1", "U2", "U3", "U4", "U5", "U6", "none"]);
  });

  Deno.test(`${protocol}: t - 1 users abort cleanly at each step, and the next round works`, async () => {
    using server = await simulateFederation(options);
    for (const point of [...ROUND_STEPS, { step: "WAgg", after: 1 } as const]) {
      await assert.rejects(
        server.round({ dropouts: { u0: point, u3: point } }),
        (error) =>
          error instanceof Abort && /only 2 .* threshold of 3 \(u0 dropped/.test(error.message),
      );
      assert.deepEqual(server.model, [0, 0]);
    }
    const report = await server.round();
    assert.equal(report.round, 1);
    checkAgainstReference(report, { ...parties, globalModel: [0, 0], settings });
  });

  Deno.test(`${protocol}: a damaged message in either direction never spoils the model`, async () => {
    const random = seededRandom("damage");
    let [seen, target] = [0, -1];
    const damage = (message: Uint8Array) => {
      if (seen++ !== target) return message;
      const frame = decodeFrame(message);
      const [field, value] = Object.entries(frame.body as object).at(-1) ?? [];
      // In turn: a field one byte too long, and bytes that are no message at all.
      if (target % 4 < 2 && value instanceof Uint8Array) {
        return encodeFrame({
          ...frame,
          body: { ...frame.body as object, [field!]: Uint8Array.of(...value, 1) },
        });
      }
      return random.bytes(40);
    };
    for (let reached = true; reached; target++) {
      seen = 0;
      using server = await simulateRigged(options, (user) => {
        const honest = createUser(user);
        return user.name !== "u2"
          ? honest
          : { ...honest, handle: async (request) => damage(await honest.handle(damage(request))) };
      });
      const report = await server.round();
      checkAgainstReference(report, { ...parties, globalModel: [0, 0], settings });
      assert.ok(report.culprits.every(({ name }) => name === "u2"));
      assert.ok(["u0", "u1", "u3"].every((name) => report.sets.U6.includes(name)));
      reached = seen > target;
    }
    assert.ok(target > 30);
  });
}

Deno.test("a user refuses terms below its own minimums", async () => {
  const cases = [[{ keyBits: 1024 }, /key size is 512/], [{ users: 5 }, /number of users is 4/], [{
    threshold: 4,
  }, /threshold is 3/]] as const;
  for (const [minimums, reason] of cases) {
    using server = await simulateRigged(
      { ...parties, settings: { keyBits: 512 }, seed: 1 },
      (user) =>
        createUser(
          user.name === "u0" ? { ...user, minimums: { ...user.minimums, ...minimums } } : user,
        ),
    );
    assert.match((await server.round()).users[0].status, reason);
  }
});

Deno.test("once unmasking began, only the same users are summed, also after a server restart", async () => {
  const settings = { keyBits: 512 };
  const saved: unknown[] = [];
  const options = {
    ...parties,
    settings,
    seed: 1,
    workers: 0,
    onSavedChange: () => saved.push(server.exposed),
  };
  using server = await simulateFederation(options);
  const late = { step: "WAgg", after: 1 } as const;
  await assert.rejects(server.round({ dropouts: { u0: late, u1: late } }), /only 2 shares/);
  assert.deepEqual(saved, [["u0", "u1", "u2", "u3"]]);

  using restarted = await simulateFederation({
    ...options,
    onSavedChange: undefined,
    exposed: server.exposed,
  });
  const select = ["u1", "u2", "u3"];
  for (const federation of [server, restarted]) {
    await assert.rejects(federation.round({ select }), /already being unmasked.*u0 left out/);
    await assert.rejects(federation.round({ dropouts: { u0: "CompE" } }), /already being unmasked/);
    assert.deepEqual((await federation.round({ select, acceptExposure: true })).sets.U6, select);
    assert.equal(federation.exposed, undefined);
  }
});

Deno.test("accepting exposure holds for one sum, and lets newcomers save the round", async () => {
  const resumed = () =>
    simulateFederation({
      ...toyParties(6),
      settings: { protocol: "hardened", keyBits: 512 },
      workers: 0,
      exposed: ["u0", "u1", "u2", "u3"],
    });
  using server = await resumed();
  const accepted = { select: ["u1", "u2", "u3"], acceptExposure: true };
  // An attempt that fails before unmasking does not make the server forget the first sum.
  await assert.rejects(server.round({ ...accepted, dropouts: { u2: "CompE" } }));
  assert.deepEqual(server.exposed, ["u0", "u1", "u2", "u3"]);
  assert.deepEqual((await server.round(accepted)).sets.U6, accepted.select);

  // A user of the first sum who connects and then stalls cannot lock the run.
  using stalled = await resumed();
  const select = ["u1", "u2", "u3", "u4", "u5"];
  const report = await stalled.round({ select, acceptExposure: true, dropouts: { u2: "CompE" } });
  assert.deepEqual(report.sets.U6, ["u1", "u3", "u4", "u5"]);
});

Deno.test("a false signature on the survivors of a repeated sum does not abort it", async () => {
  const parties = { ...toyParties(5), settings: { protocol: "hardened", keyBits: 512 } };
  const exposed = parties.users.map(({ name }) => name);
  using server = await simulateRigged({ ...parties, exposed }, (options) => {
    const user = createUser(options);
    const handle = async (request) => {
      const reply = await user.handle(request);
      const frame = decodeFrame(reply);
      if (options.name !== "u4" || frame.exchange !== "survivors") return reply;
      return encodeFrame({ ...frame, body: { signature: new Uint8Array(64) } });
    };
    return { ...user, handle };
  });
  assert.deepEqual((await server.round()).culprits.map(({ name }) => name), ["u4"]);
});
