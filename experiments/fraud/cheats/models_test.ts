import assert from "node:assert/strict";
import { challengeOf } from "../../../lib/crypto/norm_proof.ts";
import { oneCheat } from "../plan.ts";
import { observe } from "../stage.ts";
import {
  assertCaught,
  assertUnharmed,
  assertUnnoticed,
  toyScene,
  withBlindSpot,
} from "../testing.ts";
import { shiftIntegers } from "./edits.ts";
import { hugeModel, wrappedModel } from "./models.ts";

const scene = toyScene("hardened");

Deno.test("paper: a huge model and a wrapped one both move the average", async () => {
  assertUnnoticed(await observe(hugeModel(), toyScene("paper")));
  assertUnnoticed(await observe(wrappedModel, toyScene("paper")));
});

Deno.test("the norm equation stops a huge model, also where the benchmark is blind", async () => {
  await assertCaught(hugeModel(-1), withBlindSpot(scene), /bounded model/);
});

Deno.test("the norm proof's openings tie it to the uploaded model", async () => {
  // Changing the sign of an opening keeps ‖z‖², and leaves the subset sums alone.
  const plan = oneCheat({
    replies: {
      "norm open"({ openings }) {
        const first = BigInt(`0x${openings.subarray(0, openings.length / 11).toHex()}`);
        return { openings: shiftIntegers(openings, 11, (j) => j === 0 ? -2n * first : 0n) };
      },
    },
  });
  await assertCaught(() => plan, scene, /bounded model/);
});

Deno.test("the subset sums stop a vector that meets the norm equation only modulo n", async () => {
  // With an odd e, the openings fail as well. Only an even one puts the subset sums to the test.
  for (let seed = 1, e = 1n; e % 2n === 1n; seed++) {
    const { believes, replies } = wrappedModel().cheats![1];
    const noting = oneCheat({
      believes,
      replies,
      requests: { "norm open": (body) => (e = challengeOf(body.seed, 11).e, body) },
    });
    await assertCaught(() => noting, { ...scene, seed }, /bounded model/);
    assert.ok(seed < 20);
  }
});

Deno.test("a bad model inside the ball is left out by the ceiling on E, or else counts", async () => {
  const plan = oneCheat({ believes: { evaluate: () => ({ train: () => [7, 0] }) } });
  assertUnnoticed(await observe(() => plan, scene));
  const seen = await observe(() => plan, toyScene("hardened", 4, { maxEntropy: 3 }));
  assertUnharmed(seen);
  assert.match(seen.report!.users[1].status, /^refused in PoKE/);
});
