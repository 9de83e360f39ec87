import assert from "node:assert/strict";
import * as fc from "fast-check";
import { syntheticCredit } from "../../lib/data/synthetic.ts";
import { unitUpdate } from "../../lib/learning/gain.ts";
import { dot } from "../../lib/math/integers.ts";
import { seededRandom } from "../../lib/math/random.ts";
import { ATTACKS, runAttack, usersFor } from "./attacks.ts";
import { splitter } from "./cheats/exact_sum.ts";
import { coarseGrid, inHalfPrecision, onOneGrid, readGrid } from "./cheats/forged_weights.ts";
import { topicOf } from "./cheats/watch.ts";
import { sceneOf, SPLIT_SAMPLES } from "./run.ts";
import { observe } from "./stage.ts";
import { assertCaught, toyScene } from "./testing.ts";

const underGain = (users = 4) => toyScene("hardened", users, { measure: "gain" });

Deno.test("three close values under long weights are found from their sum", () => {
  const weights = [2n ** 60n + 12345678901234567n, 3n ** 38n, 6n * 5n ** 25n];
  const close = fc.array(fc.bigInt(-(2n ** 24n), 2n ** 24n), { minLength: 3, maxLength: 3 });
  fc.assert(
    fc.property(close, fc.bigInt(-(2n ** 40n), 2n ** 40n), (offsets, centre) => {
      const values = offsets.map((offset) => centre + offset);
      assert.deepEqual(splitter(weights)(dot(weights, values)), values);
    }),
    { seed: 1 },
  );
});

Deno.test("the sum gives models away under cross-entropy, and not under gain", async () => {
  const data = syntheticCredit(1000, seededRandom(1));
  // Of the 24 values in 10a, one parameter's three lie too far apart here.
  for (const [id, users, all] of [["10a", SPLIT_SAMPLES, 21], ["10b", 4, 8]] as const) {
    for (const [defence, values] of [["hardened", all], ["gain", 0]] as const) {
      const seen = await runAttack(id, sceneOf(data, defence, 1, users));
      assert.equal(seen.leak!.values, values, `${id} on ${defence}`);
      assert.deepEqual(seen.refusals, []);
    }
  }
});

Deno.test("users who were told different radii refuse each other's keys", async () => {
  for (const scene of [toyScene("hardened"), underGain()]) {
    const { refusals, leak } = await runAttack("12a", scene);
    assert.deepEqual([refusals, leak!.values], [
      ["advertised keys are not signed for this round"],
      0,
    ]);
  }
});

Deno.test("users who were told different scalings refuse each other's keys, if they sign them", async () => {
  for (const scene of [toyScene("paper"), underGain()]) {
    const [signed, unsigned] = [await runAttack("12c", scene), await runAttack("12d", scene)];
    assert.deepEqual(signed.refusals, ["advertised keys are not signed for this round"]);
    assert.deepEqual([signed.leak!.values, unsigned.leak!.values], [0, 1]);
  }
});

Deno.test("forged weights would read a float16 update, but for the dither of its grid", async () => {
  const scene = onOneGrid(sceneOf(syntheticCredit(1000, seededRandom(1)), "gain", 1));
  function withoutDither({ users, omegas }) {
    const { model, announced: [radius] } = topicOf(users[0]);
    const updates = users.map(({ data, terms }) =>
      unitUpdate(model, inHalfPrecision(model, data, terms.settings), radius)
    );
    const weighted = model.map((_, j) =>
      dot(omegas, updates.map((update) => BigInt(Math.round(update[j] * 2 ** 43))))
    );
    return readGrid({ users, weighted });
  }
  const leakOf = async (read) =>
    (await observe((settled) => coarseGrid(settled, read), scene)).leak!.values;
  assert.deepEqual([await leakOf(withoutDither), await leakOf(readGrid)], [8, 0]);
});

Deno.test("an inflated count wins nearly all the weight, but under gain a bounded share", async () => {
  const weightIn = async (scene: ReturnType<typeof toyScene>) =>
    (await runAttack("13", scene)).report!.users[1].weight;
  assert.ok(await weightIn(toyScene("hardened")) > 0.9);
  assert.ok(await weightIn(underGain()) < 0.5);
});

for (
  const [id, reason] of Object.entries({
    "2": /its masked model/,
    "4a": /false share/,
    "5b": /small factor/,
    "6a": /inner product/,
    "7a": /its mask/,
    "7c": /false tag/,
    "11": /its level/,
    "12b": /bounded model/,
  })
) {
  const attack = ATTACKS.find((attack) => attack.id === id)!;
  Deno.test(`gain names the cheat, and finishes the round: ${attack.title}`, async () => {
    await assertCaught(attack.plan, underGain(usersFor(attack)), reason);
  });
}
