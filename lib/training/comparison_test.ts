import assert from "node:assert/strict";
import * as fc from "fast-check";
import { areaUnderCurve, calibrationOf, rocOf } from "../learning/metrics.ts";
import { trainAlone } from "./alone.ts";
import { verdictOn } from "./comparison.ts";
import { train } from "./train.ts";

const range = (length) => Array.from({ length }, (_, i) => i);

Deno.test("training alone reaches the closed form, also where the run's rate would diverge", () => {
  // A quarter of the rows at −9 are ill, and three quarters of those at 9.
  const data = { rows: range(8).map((i) => [i < 4 ? -9 : 9]), labels: [0, 0, 0, 1, 0, 1, 1, 1] };
  const recipe = { steps: 10, learningRate: 0.5 };
  const { model, converged } = trainAlone(data, recipe, { rounds: 1, parties: 1 });
  assert.ok(converged && Math.abs(model[1] - Math.log(3) / 9) < 1e-3, `${model}`);
});

Deno.test("a verdict needs a difference beyond Student's interval, and enough rows", () => {
  const verdict = (centre, labels) =>
    verdictOn(labels.map((_, i) => centre + (-1) ** i), { rows: [], labels }, true).verdict;
  const even = range(20).map((i) => i % 2);
  // The margin is t(19) / √19 = 2.093 / 4.359 = 0.4802.
  assert.deepEqual(
    [0.481, 0.479, -0.479, -0.481].map((centre) => verdict(centre, even)),
    ["helped", "unclear", "unclear", "hurt"],
  );
  assert.equal(verdict(9, even.slice(1)), "unclear");
  assert.equal(verdict(9, range(500).map((i) => Number(i < 4))), "unclear");
});

Deno.test("the ROC curve encloses the AUC, and calibration has Wilson's interval", () => {
  const rows = fc.array(fc.tuple(fc.nat(5), fc.nat(1)), { maxLength: 60 });
  fc.assert(
    fc.property(rows, (more) => {
      const [scores, labels] = [0, 1].map((j) => [[2, 0], [2, 1], ...more].map((row) => row[j]));
      const area = rocOf(scores, labels).reduce(
        (sum, { x, y }, i, all) => i && sum + (x - all[i - 1].x) * (y + all[i - 1].y) / 2,
        0,
      );
      return Math.abs(area - areaUnderCurve(scores, labels)) < 1e-12;
    }),
    { seed: 1 },
  );
  const groups = calibrationOf(range(100).map(() => 0.25), range(100).map((i) => Number(i < 10)));
  assert.deepEqual(groups.map((group) => Object.values(group).map((x) => x.toFixed(4))), [
    ["0.2500", "0.1000", "0.0552", "0.1744"],
  ]);
});

Deno.test("train tells a site that joining helped, and one unlike the rest that it hurt", async () => {
  const table = (name, count, sign = 1, from = 0) => {
    const lines = range(count).map((i) => {
      const x = from + (i * 7) % 20;
      return `${x},${Number((sign * (x - 9.5) > 0) !== (i % 9 === 8))}`;
    });
    return { name, bytes: new TextEncoder().encode(`dose,ill\n${lines.join("\n")}`) };
  };
  const options = {
    benchmark: table("server", 60),
    // The first site has seen nobody who is well.
    users: [table("narrow", 8, 1, 10), table("usual", 80), table("contrary", 40, -1)],
    userTest: [table("a", 100), table("b", 10), table("c", 100, -1)],
    ...{ rounds: 2, seed: 1, workers: 0, missing: "mean", settings: { keyBits: 512 } },
  };
  const { baselines: { benchmark, users }, rounds, missing } = await train(options);
  assert.deepEqual(users.map(({ verdict }) => verdict), ["helped", "unclear", "hurt"]);
  assert.deepEqual([benchmark.rows, benchmark.shared, missing], [210, rounds[1].metrics, "mean"]);
  assert.deepEqual([users[0].byRound.length, users[0].byRound[1]], [2, users[0].shared]);
  await assert.rejects(train({ ...options, userTest: [table("a", 9)] }), /each of the 3 users/);
});
