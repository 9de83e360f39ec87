import assert from "node:assert/strict";
import { oneCheat } from "../plan.ts";
import { PROTOCOLS } from "../run.ts";
import { assertCaught, toyScene } from "../testing.ts";
import { flipBit } from "./edits.ts";
import { falseEntropy, falseMaskedModel, falseProductValue } from "./false_values.ts";

for (const protocol of PROTOCOLS) {
  Deno.test(`${protocol}: a false E is removed at PoKE`, async () => {
    const { report } = await assertCaught(falseEntropy, toyScene(protocol), /proof of its entropy/);
    assert.deepEqual([report!.sets.U3.length, report!.sets.U4.length], [4, 3]);
  });

  Deno.test(`${protocol}: a false masked model is removed at PoKM`, async () => {
    const { report } = await assertCaught(falseMaskedModel, toyScene(protocol), /its masked model/);
    assert.deepEqual([report!.sets.U5.length, report!.sets.U6.length], [4, 3]);
  });
}

Deno.test("a false product-step value is removed in CompE", async () => {
  const { report } = await assertCaught(falseProductValue, toyScene("paper"), /product step/);
  assert.deepEqual([report!.sets.U2.length, report!.sets.U3.length], [4, 3]);
});

Deno.test("a user who reveals an E outside the bounds is named, though the E is true", async () => {
  // From a zero model, E is 0.74 plus the loss of the user's model on the benchmark.
  const cases = [
    { bounds: { maxEntropy: 2.1 }, own: { maxEntropy: 3.9 }, model: [4, 0] },
    { bounds: { minEntropy: 1.6, maxEntropy: 99 }, own: { minEntropy: 1 }, model: [0, 0] },
  ];
  for (const { bounds, own, model } of cases) {
    const scene = toyScene("paper", 4, bounds);
    // Flipped labels keep the honest users above the floor.
    const users = scene.users.map(({ name }) => ({
      name,
      data: {
        ...scene.benchmark,
        labels: scene.benchmark.labels.map((y) => own.minEntropy ? 1 - y : y),
      },
    }));
    const plan = oneCheat({
      believes: {
        evaluate: () => ({ train: () => model }),
        "reveal entropy": ({ terms }) => ({
          terms: { ...terms, settings: { ...terms.settings, ...own } },
        }),
      },
    });
    await assertCaught(() => plan, { ...scene, users }, /entropy that is out of bounds/);
  }
});

Deno.test("a false nonce or signature costs only its sender", async () => {
  const cases = [
    ["reveal", "nonce", /nonce is not the one committed to/],
    ["advertise", "advert", /not signed/],
    ["endorse", "signature", /did not sign/],
    ["survivors", "signature", /did not sign/],
  ] as const;
  for (const [exchange, field, reason] of cases) {
    const plan = oneCheat({
      replies: { [exchange]: (body) => ({ [field]: flipBit(body[field]) }) },
    });
    await assertCaught(() => plan, toyScene("paper"), reason);
  }
});
