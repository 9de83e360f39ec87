// The terms that `join` signs, warns of, and with `--strict` refuses.

import assert from "node:assert/strict";
import { Hub } from "../network/hub.ts";
import { asReceived, briefOf } from "../network/messages.ts";
import { Session } from "../network/session.ts";
import { decodeFrame, encodeFrame } from "../wire/frame.ts";
import { folder, intercept, listenTo, openRun, THREE } from "./testing.ts";

for (const isConsistent of [false, true]) {
  const how = isConsistent ? "each user its own to sign" : "all users one to sign";
  Deno.test(`a server that tells users different scalings gets no update, if it gives ${how}`, async () => {
    const [briefs, dialogues] = [new Map(), new Set()];
    using _tell = intercept(Session, "tell", function (tell, notice) {
      if (notice.kind !== "welcome") return tell(notice);
      // All but the first user would send next to nothing.
      const deviations = briefs.size === 0 ? [1, 1] : [1e9, 1e9];
      const welcome = { ...notice, scaling: { means: [0, 0], deviations } };
      briefs.set(this, briefOf(asReceived(welcome)));
      return tell(welcome);
    });
    using _ask = intercept(Session, "ask", function (ask, request) {
      const frame = decodeFrame(request);
      dialogues.add(frame.dialogue);
      if (!isConsistent || frame.dialogue !== "enrol") return ask(request);
      return ask(encodeFrame({ ...frame, body: { ...frame.body, brief: briefs.get(this) } }));
    });
    await using run = await openRun();
    const users = THREE.map((name) => run.join(name));
    await run.server.gather();
    await assert.rejects(run.server.round(), { name: "Abort" });
    await run.close();
    assert.ok(dialogues.has("enrol") && !dialogues.has("evaluate"), `${[...dialogues]}`);
    const refusals = (await Promise.all(users)).filter(({ error }) =>
      /other columns or scaling/.test(error?.message)
    );
    // A user refuses another's brief. If each signs its own, their signatures do not match.
    assert.equal(refusals.length, isConsistent ? 0 : 2);
  });
}

/** A round in which `ada` is of edition 2, and the strict `dee` is known to be so if `isHeard`. */
async function roundWithAnOlderUser(isHeard, ofAda = {}) {
  using _ = intercept(Hub, "statedBy", (statedBy, name) => ({
    edition: name === "ada" ? 2 : statedBy(name).edition,
    insists: isHeard && statedBy(name).insists,
  }));
  await using run = await openRun({ names: [...THREE, "dee"] });
  const [, bo] = THREE.map((name) => run.join(name, name === "ada" ? ofAda : {}));
  const dee = run.join("dee", { strict: true });
  await run.server.gather();
  const { users } = await run.server.round();
  await run.close();
  return {
    summed: users.map(({ weight }) => weight > 0),
    log: run.log(),
    bo: await bo,
    dee: await dee,
  };
}

Deno.test("a user of edition 2 is left out while a strict user is there", async () => {
  const { summed, log, dee } = await roundWithAnOlderUser(true);
  assert.deepEqual([summed, dee.error], [[false, true, true, true], undefined]);
  assert.match(log, /warning: ada cannot sign .* left out for the sake of dee/);
});

Deno.test("if a round is unsigned all the same, all are warned, and a strict user leaves", async () => {
  const { summed, log, bo, dee } = await roundWithAnOlderUser(false);
  assert.deepEqual(summed, [true, true, true, false]);
  assert.match(log, /warning: ada cannot sign the columns and scaling/);
  assert.match(bo.log, /warning: users do not sign the columns .*--strict refuses it/);
  assert.equal(dee.error.code, "terms");
  assert.match(dee.error.message, /users do not sign the columns and scaling/);
});

Deno.test("an older user who does not finish Setup leaves the round signed", async () => {
  const { summed, bo } = await roundWithAnOlderUser(false, { minKeyBits: 2048 });
  assert.deepEqual(summed, [false, true, true, true]);
  assert.doesNotMatch(bo.log, /do not sign/);
});

Deno.test("a strict user refuses each weaker term before it sends anything, unless it allows that one", async () => {
  using here = folder();
  const entropy = { measure: "cross-entropy", protocol: "hardened" };
  const allowed = { terms: { measure: "cross-entropy" } };
  for (
    const [terms, own, message] of [
      [{ settings: { ...entropy, protocol: "paper" } }, allowed, /the protocol is paper/],
      [{ settings: entropy }, {}, /the measure is cross-entropy/],
      [{ settings: { ...entropy, maxEntropy: 101 } }, allowed, /wider than usual/],
      [{ settings: { graph: "secagg+" } }, {}, /the graph is secagg\+/],
      [{ schema: { rounds: undefined } }, {}, /does not say how many rounds/],
      [{}, { minKeyBits: undefined }, /512, below this user's minimum of 2048/],
      [{ settings: entropy }, { strict: false, epsilon: 1, ledger: here.at("l") }, /only gain/],
      [{ settings: entropy }, allowed],
      [{}, {}],
    ]
  ) {
    const sent = [];
    using _ = listenTo("cy", ({ reply }) => sent.push(decodeFrame(reply).exchange));
    const keyBits = terms.settings?.measure ? 1024 : 512;
    await using run = await openRun({ ...terms, settings: { ...terms.settings, keyBits } });
    const [cy] = [run.join("cy", { strict: true, ...own }), run.join("ada"), run.join("bo")];
    await run.server.gather();
    await run.server.round().catch(() => {});
    await run.close();
    const { error, log } = await cy;
    if (message) {
      assert.match(error.message, message);
      assert.deepEqual([error.code, sent], ["terms", ["refusal"]]);
    } else {
      assert.ok(error === undefined && sent.includes("unmask"), error);
      assert.doesNotMatch(log, /do not sign/);
    }
  }
});
