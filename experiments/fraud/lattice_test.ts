import assert from "node:assert/strict";
import { drawKey } from "../../lib/carrier/lattice/cipher.ts";
import { seededRandom } from "../../lib/math/random.ts";
import { ATTACKS, sceneFor } from "./attacks.ts";
import { falseLink, twoProjections } from "./cheats/lattice/links.ts";
import { likeliestKey, twoModels } from "./cheats/lattice/sums.ts";
import {
  falseKey,
  falseSketch,
  leavingOnSight,
  spikyUpdate,
  wrappingUpdate,
} from "./cheats/lattice/users.ts";
import { claims } from "./claims.ts";
import { combined } from "./misbehaviour.ts";
import { oneCheat, TARGET } from "./plan.ts";
import { latticeTable } from "./present.ts";
import { rowOf } from "./run.ts";
import { observe, stage } from "./stage.ts";
import { assertUnharmed, toyScene } from "./testing.ts";

const attackOf = (id) => ATTACKS.find((attack) => attack.id === id);
const sceneOf = (id) => sceneFor(attackOf(id), toyScene("paper"));

for (
  const [exchange, reason, cheats] of [
    ["link", /the proof of its link fails/, [falseSketch, falseKey]],
    ["norm open", /the proof of a bounded model fails/, [spikyUpdate, wrappingUpdate]],
  ]
) {
  Deno.test(`only the challenge of "${exchange}" stops a cheat: with foresight it gets in`, async () => {
    // The server is seeded, so a second run has the same challenges.
    let foresight;
    const listening = {
      requests: { "zero commit": (_, { heard }) => (foresight = heard[exchange]?.seed, {}) },
    };
    const blind = combined(cheats[0]().cheats[TARGET], listening);
    const caught = await observe(() => oneCheat(blind), sceneOf("14a"));
    assertUnharmed(caught);
    assert.deepEqual(caught.named, ["u1"]);
    assert.match(caught.report.culprits[0].reason, reason);
    for (const cheat of cheats) {
      const { named, report, outcome } = await observe(() => cheat(foresight), sceneOf("14a"));
      assert.deepEqual([named, report.users[TARGET].status, outcome], [
        [],
        "aggregated",
        "succeeded",
      ]);
    }
  });
}

Deno.test("a cheat who leaves on seeing the projection sits out after the third time", async () => {
  using staged = await stage(leavingOnSight, sceneOf("15c"));
  for (const remark of [/^1 .* no pause/, /^2 .* no pause/, /^3 .* then a pause/]) {
    const seen = await staged.round();
    assertUnharmed(seen);
    assert.deepEqual(seen.named, []);
    assert.match(seen.remark, remark);
  }
  assert.equal((await staged.round()).report.users[TARGET].absence.code, "paused");
});

for (
  const [id, refusal, credulous, values] of [
    ["16a", "the link to prove is false", (scene) => falseLink(scene, true), 16],
    ["16b", "the link to prove is false", (scene) => twoProjections(scene, true), 4],
    // Of the network's four parameters, all users move the last.
    [
      "17a",
      "the model is not the one that users have signed",
      (scene) => twoModels(scene, "credulous"),
      3,
    ],
  ]
) {
  Deno.test(`users refuse, and would leak if they did not: ${attackOf(id).title}`, async () => {
    const { refusals, leak } = await observe(attackOf(id).plan, sceneOf(id));
    assert.deepEqual([refusals, leak.values], [[refusal], 0]);
    assert.equal((await observe(credulous, sceneOf(id))).leak.values, values);
  });
}

Deno.test("users who were announced different models refuse each other's keys", async () => {
  const { refusals } = await observe(attackOf("17b").plan, sceneOf("17b"));
  assert.deepEqual(refusals, ["advertised keys are not signed for this round"]);
});

Deno.test("weights 16, 1 and 1 give away most of a key of the usual width, and little of ours", () => {
  const random = seededRandom("keys");
  function shareGuessed(sigma) {
    const keys = [0, 1, 2].map(() => drawKey(random).map((x) => Math.round(x * sigma / 128)));
    const keySum = keys[0].map((x, j) => 16 * x + keys[1][j] + keys[2][j]);
    return likeliestKey(keySum, [16, 1, 1], 0).filter((x, j) => x === keys[0][j]).length / 2048;
  }
  // The guess is off by a Gaussian of σ·√(2/258): 0.28, and 11.3.
  assert.ok(Math.abs(shareGuessed(3.2) - 0.92) < 0.02);
  assert.ok(Math.abs(shareGuessed(128) - 0.035) < 0.015);
});

Deno.test("the sum of the keys opens an upload only if they are ternary, and the claim says so", async () => {
  const rows = [];
  for (const id of ["18a", "18b"]) {
    rows.push(rowOf(attackOf(id), "lattice", await observe(attackOf(id).plan, sceneOf(id))));
  }
  assert.deepEqual(latticeTable(rows).rows.map((row) => row[1]), [
    "stopped",
    "LEAKED 2 values (64 bits)",
  ]);
  const holding = (rows) =>
    claims(rows).filter(({ verdict }) => verdict === "reproduced").map(({ id }) => id);
  assert.deepEqual(holding(rows), ["fraud-lattice-keys"]);
  const [wide, ternary] = rows;
  for (
    const broken of [[wide], [{ ...wide, outcome: "succeeded" }, ternary], [{
      ...wide,
      model_error: null,
    }, ternary]]
  ) {
    assert.deepEqual(holding(broken), []);
  }
});
