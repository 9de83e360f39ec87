// `train` with a privacy budget, and what it says without one.

import assert from "node:assert/strict";
import { Workspace } from "./support/testing.ts";

/** Rows in which `dose` decides every label, and `ward` none. */
function wardOf(seed, count) {
  const rows = Array.from({ length: count }, (_, i) => {
    const dose = Math.sin((i + seed * 1000) ** 2);
    const grade = dose < -0.5 ? "low" : dose < 0.5 ? "mid" : "high";
    return [dose.toFixed(3), "AB"[i % 2], Number(dose > 0), grade, (50 + 9 * dose).toFixed(2)];
  });
  return ["dose,ward,ill,grade,pulse", ...rows].join("\n");
}

const FILES = {
  "bench.csv": wardOf(0, 60),
  ...Object.fromEntries(["a", "b", "c"].map((name, i) => [`${name}.csv`, wardOf(i + 1, 400)])),
};
const RUN = "train --benchmark bench.csv a.csv b.csv c.csv --key-bits 512 --workers 0 --rounds 1";
const ILL = "--label ill --ignore grade,pulse";

for (
  const [learner, words, isGood] of [
    ["logistic", ILL, ({ accuracy }) => accuracy > 0.9],
    ["softmax", "--label grade --ignore ill,pulse", ({ accuracy }) => accuracy > 0.65],
    ["linear", "--label pulse --ignore ill,grade", ({ r2 }) => r2 > 0.8],
    ["network", `${ILL} --hidden 2`, ({ accuracy }) => accuracy > 0.9],
  ]
) {
  Deno.test(`train --epsilon learns, and states its budget: ${learner}`, async () => {
    using here = new Workspace(FILES);
    const { code, stdout, stderr } = await here.call(
      `${RUN} --learner ${learner} ${words} --epsilon 2 --delta 1e-6 --seed 1 --json`,
    );
    assert.equal(code, 0, stderr);
    const { privacy, rounds: [{ users, metrics }] } = JSON.parse(stdout);
    assert.deepEqual(privacy, { epsilon: 2, delta: 1e-6 });
    assert.ok(isGood(metrics), JSON.stringify(metrics));
    assert.ok(users.some(({ samples }) => samples !== 400));
    assert.match(stderr, /warning: --seed fixes the noise too, so this run protects nothing/);
    assert.doesNotMatch(stderr, /not protected|unlikely to beat/);
  });
}

Deno.test("without a seed the noise is new each time, and small users are warned", async () => {
  using here = new Workspace(FILES);
  const run = () => here.call(`${RUN} ${ILL} --epsilon 0.1 --json`);
  const [first, second] = [await run(), await run()];
  const [one, other] = [first, second].map(({ stdout }) => JSON.parse(stdout).rounds[0].model);
  assert.ok(one.some((x, j) => Math.abs(x - other[j]) > 1e-4));
  assert.match(first.stderr, /warning: at ε = 0.1, 3 users of about 400 rows are unlikely to beat/);
  assert.doesNotMatch(first.stderr, /--seed/);
});

Deno.test("without a budget, the model shows a lone patient's label, and a notice names the column", async () => {
  for (const ill of [0, 1]) {
    using here = new Workspace({ ...FILES, "c.csv": `${FILES["c.csv"]}\n0,Z,${ill},mid,50` });
    const { stdout, stderr } = await here.call(`${RUN} ${ILL} --json`);
    const { features, privacy, rounds: [{ model }] } = JSON.parse(stdout);
    assert.equal(Math.sign(model[1 + features.indexOf("ward=(other)")]), ill ? 1 : -1);
    assert.equal(privacy, undefined);
    assert.match(stderr, /notice: there is no privacy budget/);
    assert.match(stderr, /notice: c: only a few rows fill "ward=\(other\)" \(1 row\)/);
    assert.doesNotMatch(stderr, /: [ab]: only a few/);
  }
});

Deno.test("a budget that cannot be kept is a usage error", async () => {
  using here = new Workspace(FILES);
  for (
    const [words, message] of [
      ["--epsilon 1 --measure cross-entropy --key-bits 1024", /needs the measure gain/],
      ["--delta 1e-6", /--delta.* without --epsilon/],
      ["--epsilon 1 --max-rows 100", /a\.csv: more than 100 rows/],
    ]
  ) {
    const { code, stderr } = await here.call(
      `train --benchmark bench.csv a.csv b.csv c.csv ${ILL} ${words}`,
    );
    assert.equal(code, 2, stderr);
    assert.match(stderr, message);
  }
});
