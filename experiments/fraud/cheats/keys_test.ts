import assert from "node:assert/strict";
import { digest } from "../../../lib/crypto/hash.ts";
import { sign } from "../../../lib/crypto/signature.ts";
import { concatBytes } from "../../../lib/math/bytes.ts";
import type { Body } from "../misbehaviour.ts";
import { oneCheat, type Plan } from "../plan.ts";
import { observe } from "../stage.ts";
import { assertCaught, assertUnharmed, toyScene } from "../testing.ts";
import {
  badCiphertext,
  copiedKey,
  keyWithFactor,
  middleOf,
  shortKey,
  smallFactor,
  squareFactor,
  withKey,
} from "./keys.ts";

const scene = toyScene("hardened");

Deno.test("a short key is refused", async () => {
  await assertCaught(shortKey, scene, /does not have 512 bits/);
});

Deno.test("a key with the factor 65521 is refused, and one with the next prime works", async () => {
  await assertCaught(smallFactor, scene, /small factor/);
  const seen = await observe(() => oneCheat(withKey(keyWithFactor(65537n, middleOf(512)))), scene);
  assertUnharmed(seen);
  assert.equal(seen.report!.sets.U6.length, 4);
});

Deno.test("a key with a square factor fails the gcd proof", async () => {
  await assertCaught(squareFactor, scene, /gcd/);
});

Deno.test("a key proof cannot be replayed by another user, or in another run", async () => {
  await assertCaught(copiedKey, scene, /gcd/);
  let earlier: Body;
  const noting = oneCheat({ replies: { register: (body) => earlier = body } });
  await observe(() => noting, toyScene("hardened", 4, { steps: 9 }));
  await assertCaught(() => oneCheat({ replies: { register: () => earlier } }), scene, /gcd/);
});

Deno.test("a ciphertext that is not a unit is refused wherever a user sends one", async () => {
  const fields = {
    paper: {
      register: ["upload"],
      "encrypted mask": ["mask"],
      "encrypted model": ["model"],
      cubic: ["squares", "values"],
      product: ["masks", "labelledMasks"],
      "zero commit": ["commitments"],
    },
    hardened: {
      "norm commit": ["padding", "alphas", "cross", "subsetMasks"],
      "inner product": ["alphas", "products"],
    },
  };
  for (const protocol of ["paper", "hardened"] as const) {
    for (const [exchange, names] of Object.entries(fields[protocol])) {
      for (const field of names) {
        const seen = await observe(() => badCiphertext(exchange, field), toyScene(protocol));
        assertUnharmed(seen);
        const verdicts = seen.report!.culprits.map(({ name, reason }) => `${name}: ${reason}`);
        assert.deepEqual(verdicts, ["u1: a ciphertext is not a unit below n²"], field);
      }
    }
  }
});

Deno.test("a unit above n² is refused", async () => {
  const plan = badCiphertext("encrypted model", "model", (key) => key.publicKey.nSquared + 1n);
  await assertCaught(() => plan, toyScene("paper"), /not a unit below n²/);
});

Deno.test("a signed key-agreement key of small order costs only its owner", async () => {
  for (const start of [0, 32, 64]) {
    const plan: Plan = oneCheat({
      replies: {
        advertise({ advert }, { state: { identity, context, index } }) {
          const keys = advert.slice(0, 96).fill(0, start, start + 32);
          return {
            advert: concatBytes(keys, sign(identity, digest("advert", context, index, keys))),
          };
        },
      },
    });
    await assertCaught(() => plan, scene, /small order/);
  }
});

Deno.test("a malformed registration, or an advert of the wrong length, costs only its sender", async () => {
  const cases = [
    [
      "register",
      ({ modulus }: Body) => ({ modulus: Uint8Array.of(0, ...modulus) }),
      /wrong length/,
    ],
    ["register", () => ({ samples: 0 }), /number of samples/],
    ["register", () => ({ samples: 1_000_001 }), /number of samples/],
    ["advertise", ({ advert }: Body) => ({ advert: advert.subarray(32) }), /wrong length/],
  ] as const;
  for (const [exchange, rewrite, reason] of cases) {
    const plan = oneCheat({ replies: { [exchange]: rewrite as (body: Body) => Body } });
    await assertCaught(() => plan, scene, reason);
  }
});
