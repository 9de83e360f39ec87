import assert from "node:assert/strict";
import { Dropout } from "../../../lib/errors.ts";
import { oneCheat, type Planner } from "../plan.ts";
import { observe, stage } from "../stage.ts";
import { assertCaught, assertUnharmed, assertUnnoticed, toyScene } from "../testing.ts";
import {
  agreedFalseTag,
  agreedFalseTagAndDropout,
  falseEdgeTag,
  falseSelfTag,
  shiftedMask,
  shifting,
} from "./masks.ts";
import { twinModuli } from "./twin_moduli.ts";

const [four, seven] = [4, 7].map((users) => toyScene("hardened", users));

Deno.test("paper: a shifted mask lands in the model", async () => {
  assertUnnoticed(await observe(shiftedMask, toyScene("paper")));
});

Deno.test("a shifted mask fails its binding", async () => {
  await assertCaught(shiftedMask, four, /proof of its mask fails/);
});

Deno.test("a false edge tag is pinned on the end that gave it", async () => {
  await assertCaught(falseEdgeTag, four, /false tag for a pairwise mask/);
});

Deno.test("a false edge tag is caught even if the honest end has dropped", async () => {
  const beforeItsTags: Planner = (scene) => ({
    ...falseEdgeTag(scene),
    dropouts: { 0: { step: "Init", after: 7 } },
  });
  const seen = await observe(beforeItsTags, seven);
  assert.deepEqual([seen.outcome, seen.named], ["stopped", ["u1"]]);
  assert.match(seen.report!.culprits[0].reason, /mask that was rebuilt/);
});

Deno.test("a false self tag restarts the round over the same honest users", async () => {
  const { report } = await assertCaught(falseSelfTag, four, /mask that was rebuilt/);
  assert.deepEqual(report!.sets.U1, ["u0", "u2", "u3"]);
});

Deno.test("after a spoiled sum, no sum is unmasked until all its honest users are back", async () => {
  let [attempts, unmasked] = [0, 0];
  using staged = await stage((scene) => ({
    ...falseSelfTag(scene),
    victims: {
      0: { requests: { unmask: (body) => (unmasked++, body) } },
      6: {
        requests: {
          "masked model"(body) {
            if ([2, 3].includes(++attempts)) throw new Dropout("it went silent");
            return body;
          },
        },
      },
    },
  }), seven);
  const [restarted, next] = [await staged.round(), await staged.round()];
  assert.deepEqual(restarted.named, ["u1"]);
  for (const { abort } of [restarted, next]) assert.match(`${abort}`, /would reveal/);
  assert.deepEqual([unmasked, staged.server.model], [1, [0, 0]]);
  assertUnharmed(await staged.round());
});

Deno.test("colluders' shifts cancel if both stay", async () => {
  const seen = await observe(agreedFalseTag, seven);
  assertUnharmed(seen);
  assert.deepEqual([seen.named, seen.report!.sets.U6.length], [[], 7]);
});

Deno.test("if one colluder drops, the other is caught", async () => {
  using staged = await stage(agreedFalseTagAndDropout, seven);
  const seen = await staged.round();
  assertUnharmed(seen);
  assert.deepEqual([seen.named, staged.server.banned], [["u1"], ["u1"]]);
});

Deno.test("colluders with nearly equal moduli are caught, even at the shortest key", async () => {
  assertUnnoticed(await observe(twinModuli, toyScene("paper", 7)));
  await assertCaught(twinModuli, seven, /proof of its mask fails/, ["u1", "u2"]);
});

Deno.test("paper: a shift that takes the aggregate out of range aborts the round", async () => {
  const { abort, named } = await observe(() => oneCheat(shifting(1n << 200n)), toyScene("paper"));
  assert.match(`${abort}`, /outside the fixed-point range/);
  assert.deepEqual(named, []);
});
