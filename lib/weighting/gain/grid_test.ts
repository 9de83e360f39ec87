import assert from "node:assert/strict";
import { simulateFederation } from "../../federation/simulation.ts";
import { randomFraction, seededRandom } from "../../math/random.ts";
import { demandAgreement, errorsAgainstReference } from "../../protocol/check.ts";
import { gridOf } from "./grid.ts";
import { ditheredUpdate, fixedUpdate } from "./update.ts";

const random = seededRandom("grid");
/** Doubles from 1 to 2 that use all their bits. */
const draw = (count) =>
  Array.from({ length: count }, () => 1 + Math.sqrt(randomFraction(random)) * 0.99);
const bfloat16 = (value) => Math.round(value * 128) / 128;

Deno.test("the step of each floating-point format is found from the values alone", () => {
  for (
    const [round, step] of [
      [bfloat16, 2 ** -7],
      [Math.f16round, 2 ** -10],
      [Math.fround, 2 ** -23],
      [Number, 2 ** -52],
    ]
  ) {
    for (const count of [5, 24, 2000]) {
      const steps = gridOf(draw(count), draw(count).map(round));
      // A few values on a grid may all lie on a coarser one.
      assert.ok(
        steps.every((found) => found >= step && found <= (count > 5 ? 1 : 8) * step),
        `${step}`,
      );
    }
  }
  const mixed = [...draw(20).map(Math.f16round), 2 ** -20, Math.fround(Math.SQRT2)];
  const [half, subnormal, single] = gridOf(draw(22), mixed).slice(19);
  assert.ok(half === 2 ** -10 && subnormal >= 2 ** -24 && single >= 2 ** -23 && single < half);
});

Deno.test("one step is found in values, or in moves, that were quantised", () => {
  const start = draw(200);
  const cases = [
    [0.01, draw(200).map((value) => Number(value.toFixed(2)))],
    [1e-4, draw(200).map((value) => Number(value.toFixed(4)))],
    [0.0037, draw(200).map((value) => Math.fround(0.0037 * Math.round(127 * (value - 1.5))))],
    [0.002, draw(200).map((value, j) => Math.fround(start[j] + 0.001 * Math.sign(value - 1.7)))],
    [0.002, draw(200).map((value, j) => start[j] + 0.001 * Math.sign(value - 1.7))],
  ];
  for (const [step, trained] of cases) {
    assert.ok(
      gridOf(start, trained).every((found) => Math.abs(found / step - 1) < 1e-3),
      `${step}`,
    );
  }
});

Deno.test("a few round numbers, or a few moves among many zeros, are no grid", () => {
  const start = draw(100);
  const sparse = start.map((value, j) => j < 3 ? value + Math.sin(j + 1) : value);
  for (
    const [from, trained] of [[[0, 0], [1, 0.5]], [start, sparse], [
      start,
      start.map((x) => x + 1),
    ]]
  ) {
    assert.ok(Math.max(...gridOf(from, trained)) < 1e-15);
  }
});

Deno.test("a layer in a coarser format than the rest gets its own step", () => {
  const trained = [
    ...draw(300).map(Math.fround),
    ...draw(40).map(Math.f16round),
    ...new Array(20).fill(Math.fround(Math.SQRT2)),
    ...new Array(20).fill(1),
  ];
  const steps = gridOf(draw(380), trained);
  assert.ok(steps.slice(300, 340).every((step) => step === 2 ** -10));
  assert.ok([...steps.slice(0, 300), ...steps.slice(340)].every((step) => step === 2 ** -23));
});

Deno.test("a few huge entries, such as counters, make no grid of the small ones", () => {
  for (const [count, spread] of [[20_000, 0.1], [5000, 1e-4], [100_000, 0.1]]) {
    const weights = () => draw(count).map((value) => Math.fround((value - 1.6) * spread));
    for (const [before, after] of [[1000, 1000], [0, 300]]) {
      const steps = gridOf([before, ...weights()], [after, ...weights()]);
      assert.ok(steps.slice(1).every((step) => step < spread * 1e-5), `${count}, ${after}`);
    }
  }
});

Deno.test("sixteen times a dithered update is uniform modulo sixteen steps of its grid", () => {
  const cases = [
    { start: 1.5, step: 2 ** -10, radius: 10, round: Math.f16round },
    // A double, under a start so large and a radius so small that its own steps show.
    { start: 1e5 + 1 / 3, step: 2 ** -36, radius: 1e-6, round: Number },
  ];
  for (const { start: first, step, radius, round } of cases) {
    const start = new Array(3200).fill(first);
    const trained = draw(3200).map((value) => round(first + (value - 1.5) * 200 * step));
    const counts = new Array(16).fill(0);
    for (const value of fixedUpdate(ditheredUpdate(start, trained, radius, random), random)) {
      counts[Math.round(16 * Number(value) / 2 ** 43 * radius / step) & 15]++;
    }
    // χ² with 15 degrees of freedom passes 45 once in 10,000 times. Undithered it is 48,000.
    assert.ok(counts.reduce((sum, count) => sum + (count - 200) ** 2 / 200, 0) < 45, `${counts}`);
  }
});

Deno.test("the plaintext check allows a float16 round its dither, and no more", async () => {
  const trainer = (start) =>
    Promise.resolve({
      model: draw(12).map((x, j) => Math.f16round(start[j] + x / 50)),
      samples: 9,
    });
  const inputs = {
    benchmark: trainer,
    users: ["a", "b", "c"].map((name) => ({ name, data: trainer })),
    settings: { keyBits: 512, learner: { name: "outside", parameters: 12 } },
    globalModel: new Array(12).fill(1.5),
  };
  using server = await simulateFederation({
    ...inputs,
    model: inputs.globalModel,
    seed: 1,
    workers: 0,
  });
  const [round, trained] = [await server.round(), await server.trained(inputs.globalModel)];
  const check = (result) =>
    demandAgreement(result, errorsAgainstReference(result, { ...inputs, trained }));
  check(round);
  assert.throws(
    () => check({ ...round, model: round.model.map((x) => x + 2 ** -9) }),
    /encrypted model/,
  );
});
