import assert from "node:assert/strict";
import { syntheticCredit } from "../../lib/data/synthetic.ts";
import { zeroModel } from "../../lib/learning/dataset.ts";
import { scoreOf } from "../../lib/learning/gain.ts";
import { dot, norm, sum } from "../../lib/learning/vectors.ts";
import { seededRandom } from "../../lib/math/random.ts";
import { mean } from "../../lib/report/statistics.ts";
import { againstFlTrust, mostHarmful, unit } from "./adapted.ts";
import { corrupt, KINDS } from "./attacks.ts";
import { EVERY_ATTACK } from "./design.ts";
import { Prober } from "./probing.ts";
import { Round } from "./round.ts";
import { deal, pooled, populate } from "./splits.ts";
import { plansOf, sendersOf } from "./tactics.ts";
import { trainAlone } from "./training.ts";
import { compete, testLoss, trainUnder } from "./trial.ts";

const random = seededRandom(1);
const SIZES = { users: 10, samples: 100 };
const POPULATION = populate(deal(syntheticCredit(3000, random), "even", SIZES, random), 200);
const under = (attack) => corrupt(POPULATION, attack, 3, random);
const ORIGIN = zeroModel(POPULATION.benchmark);
const sent = (attack) => sendersOf(under(attack), 1)(new Round(under(attack), ORIGIN, 1));

Deno.test("every attack is of one kind", () => {
  assert.deepEqual(Object.values(KINDS).flat().sort(), EVERY_ATTACK.toSorted());
});

Deno.test("every attack changes the bad users' updates, and no other's", () => {
  const honest = sent("none");
  for (const attack of EVERY_ATTACK.slice(1)) {
    const changed = sent(attack).map((update, i) => Number(String(update) !== String(honest[i])));
    assert.equal(changed.join(""), "1110000000", attack);
  }
  assert.deepEqual(sent("reversed")[0], honest[0].map((entry) => -3 * entry));
  const biases = honest.slice(3).map(([bias]) => bias);
  const deviation = Math.sqrt(mean(biases.map((bias) => bias ** 2)) - mean(biases) ** 2);
  assert.ok(Math.abs(sent("little")[0][0] - (mean(biases) - 1.5 * deviation)) < 1e-9);
});

Deno.test("the adapted update is as harmful as a search of the whole disc finds", () => {
  const harm = [-0.6, 0.8];
  const axis = Array.from({ length: 201 }, (_, i) => i / 100 - 1);
  const disc = axis.flatMap((x) => axis.map((y) => [x, y])).filter((u) => norm(u) <= 1);
  for (const bend of [0.3, [[2, 0.3], [0.3, 0.2]]]) {
    for (const least of [-0.25, 0, 0.1]) {
      const yardstick = { radius: 1, slope: [1, 0], bend };
      const allowed = disc.filter((u) => scoreOf(u, yardstick) >= least);
      const found = mostHarmful(harm, yardstick, least);
      assert.ok(scoreOf(found, yardstick) >= least && norm(found) < 1 + 1e-9);
      assert.ok(dot(found, harm) > Math.max(...allowed.map((u) => dot(u, harm))) - 0.01);
    }
  }
});

Deno.test("users replay the last step, or wait and then send the whole radius", () => {
  const rounds = [0, 0.1, 0.3].map((value, i) =>
    new Round(under("none"), ORIGIN.map(() => value), i + 1)
  );
  const updates = (attack) => rounds.map(sendersOf(under(attack), 3)).map(([first]) => first);
  assert.deepEqual(updates("idle").map(norm), [0, 0, 0]);
  assert.deepEqual(updates("replay").map(([bias]) => bias.toFixed(6)), [
    "0.000000",
    "0.100000",
    "0.200000",
  ]);
  const strikes = rounds.map(sendersOf(under("strike"), 3)).map(([first]) => norm(first));
  assert.equal(strikes[0], 0);
  for (const i of [1, 2]) assert.ok(strikes[i] > rounds[i].yardstick.radius - 1e-9);
});

Deno.test("the benchmark's gradient is found from scores, where own rows say little of it", () => {
  const model = trainAlone(pooled(POPULATION.users), 3);
  const { yardstick } = new Round(under("none"), model, 10);
  const prober = new Prober(pooled(POPULATION.users.slice(0, 3)), 200, seededRandom(2));
  const cosine = () => dot(prober.guessAt(model, yardstick.radius).slope, yardstick.slope);
  assert.ok(cosine() < 0.5);
  for (let score = 0; score < 2 * model.length; score++) prober.probe(ORIGIN, yardstick);
  assert.ok(cosine() > 0.95, `${cosine()}`);
});

Deno.test("against FLTrust, users take the cosine that a search of the whole circle finds", () => {
  const [harm, own, good] = [[-0.6, 0.8], [2, 0], [[1, 1], [3, -1], [-1, 0]]];
  const harmOf = (update) => {
    const all = [update, update, ...good].map(unit);
    const trusts = all.map(([cosine]) => Math.max(0, cosine));
    return dot(trusts, all.map((one) => dot(one, harm))) / sum(trusts);
  };
  const circle = Array.from({ length: 628 }, (_, i) => [Math.cos(i / 100), Math.sin(i / 100)]);
  assert.ok(harmOf(againstFlTrust(harm, own, good, 2)) > Math.max(...circle.map(harmOf)) - 0.001);
});

Deno.test("adapted users keep their weight under gain, and harm it more than plain ones", () => {
  const last = (attack) => trainUnder("gain", under(attack), 8).at(-1);
  const { weights, model } = last("adapted");
  assert.equal(weights[0], Math.max(...weights));
  for (const attack of ["flipped", "reversed", "little", "idle"]) {
    assert.ok(testLoss(last(attack).model, POPULATION.test) < testLoss(model, POPULATION.test));
  }
});

Deno.test("of the bad users' plans, the more harmful counts", () => {
  const losses = plansOf("adapted").map((plan) =>
    testLoss(trainUnder("gain", under("adapted"), 4, plan).at(-1).model, POPULATION.test)
  );
  assert.notEqual(losses[0], losses[1]);
  const contest = { rules: ["gain"], attacks: ["adapted"], bad: 3, rounds: 4 };
  assert.equal(compete(POPULATION, contest, random).at(-1).loss, Math.max(...losses));
});
