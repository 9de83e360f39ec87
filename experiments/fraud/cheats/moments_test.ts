import assert from "node:assert/strict";
import { Dropout } from "../../../lib/errors.ts";
import { toFixed } from "../../../lib/math/fixed_point.ts";
import { oneCheat } from "../plan.ts";
import { observe, stage } from "../stage.ts";
import { assertCaught, assertUnharmed, toyScene } from "../testing.ts";
import { falseMoment } from "./moments.ts";

const scene = toyScene("hardened", 7, { keyBits: 768 });
const liar = falseMoment(1.2);
const leaves = {
  requests: {
    "own loss"() {
      throw new Dropout("it went silent");
    },
  },
};

Deno.test("a false moment that spoils the sum is traced, and the round goes on without it", async () => {
  await assertCaught(() => oneCheat(liar), scene, /proof of its own loss fails/);
});

Deno.test("a liar who gives no proof is named once all others have given theirs", async () => {
  await assertCaught(() => oneCheat({ ...liar, ...leaves }), scene, /all others proved/);
});

Deno.test("with an honest user also in doubt, nobody is blamed and no second sum is opened", async () => {
  let away = true;
  const badLine = {
    requests: { "own loss": (body) => away ? leaves.requests["own loss"]() : body },
  };
  using staged = await stage(
    () => ({ ...oneCheat({ ...liar, ...leaves }), victims: { 4: badLine } }),
    scene,
  );
  const first = await staged.round();
  assert.match(first.abort!, /2 users gave no proof.*u1 dropped.*u4 dropped/);
  assert.deepEqual(first.named, []);
  await assert.rejects(
    staged.server.round({ select: ["u0", "u1", "u2", "u3", "u5", "u6"] }),
    /already being unmasked/,
  );
  away = false;
  const second = await staged.round();
  assertUnharmed(second);
  assert.deepEqual(second.named, ["u1"]);
});

Deno.test("two who keep leaving the audit are paused once the operator accepts the exposure", async () => {
  const plan = () => ({ ...oneCheat({ ...liar, ...leaves }), victims: { 4: leaves } });
  using staged = await stage(plan, scene);
  const { server } = staged;
  for (const acceptExposure of [false, true, true]) {
    await assert.rejects(server.round({ acceptExposure }), /cannot finish|abort/i);
  }
  const { sets } = await server.round({ acceptExposure: true });
  assert.deepEqual([sets.U6, server.banned], [["u0", "u2", "u3", "u5", "u6"], []]);
});

Deno.test("the form of a custom measure is public: one user's E spells it out", async () => {
  const coefficients = [0.25, -0.125, 0.0625];
  const measure = {
    name: "secret",
    statistics: () => [0, 0, 0],
    form: () => ({ constant: 1, statistics: coefficients }),
  };
  const slots = coefficients.map((_, j) => BigInt(100 + 73 * j));
  let read;
  await observe(() =>
    oneCheat({
      replies: {
        register: (_, { state: { key }, random }) => ({
          upload: key.encryptPacked(slots.map((slot) => 1n << slot), random),
        }),
      },
      requests: {
        entropy(body, { state: { key } }) {
          const entropy = key.decrypt(key.publicKey.unpackChecked(body.ciphertext)[0]);
          read = slots.map((slot) => BigInt.asIntN(73, (entropy >> slot - 1n) + 1n >> 1n));
          return body;
        },
      },
    }), toyScene("hardened", 4, { measure }));
  assert.deepEqual(read, coefficients.map((c) => toFixed(c, "a coefficient", 54)));
});
