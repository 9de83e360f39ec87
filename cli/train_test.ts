import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { Workspace } from "./support/testing.ts";

/** Rows of age, income, a constant and the label. */
function sample(count: number, phase: number): number[][] {
  return Array.from({ length: count }, (_, i) => {
    const [a, b, noise] = [1.7, 2.9, 5.3].map((rate) => Math.sin(rate * (i + phase) ** 1.1));
    return [Math.round(45 + 20 * a), Math.round(3e5 + 2e5 * b) / 10, 7, Number(a - b + noise > 0)];
  });
}

const BENCHMARK = sample(20, 0);
const USERS = [
  [...sample(30, 100), [45, 9e6, 7, 0]], // An income that the clip touches.
  sample(2, 200),
  sample(16, 300).filter((row) => row[3] === 1),
];
const csv = (rows: unknown[][], separator = ",") =>
  rows.map((row) => row.join(separator)).join("\n");
const NAMES = ["age", "net income", "region", "late"];
const FILES = {
  "server.csv": csv([NAMES, ...BENCHMARK]),
  "north.csv": csv([["ID", ...NAMES], ...USERS[0].map((row, i) => [i, ...row])]),
  "east.tsv": csv([
    ["Late", "REGION", "Net_Income", "Age"],
    ...USERS[1].map((row) => row.toReversed()),
  ], "\t"),
  "south.csv": csv([NAMES, ...USERS[2].map((row) => [...row.slice(0, 3), "yes"])], ";").replaceAll(
    ".",
    ",",
  ),
};
const TRAIN =
  "train --key-bits 512 --workers 0 --benchmark server.csv north.csv east.tsv south.csv";

const sum = (values: number[]) => values.reduce((a, b) => a + b);
const mean = (values: number[]) => sum(values) / values.length;
const dot = (a: number[], b: number[]) => sum(a.map((value, j) => value * b[j]));
const logistic = (logit: number) => 1 / (1 + Math.exp(-logit));

function scale(rows: number[][]) {
  const columns = [0, 1, 2].map((j) => {
    const centre = mean(BENCHMARK.map((row) => row[j]));
    const spread = Math.sqrt(mean(BENCHMARK.map((row) => (row[j] - centre) ** 2))) || 1;
    return rows.map((row) => Math.max(-10, Math.min(10, (row[j] - centre) / spread)));
  });
  return rows.map((row, i) => ({ x: [1, ...columns.map((column) => column[i])], y: row[3] }));
}

/** Training with the default settings, written out again with nothing from the library. */
function plaintext(rounds: number, alpha = 5) {
  const loss = (theta: number[], rows: number[][]) =>
    mean(
      scale(rows).map(({ x, y }) =>
        0.74428 + (0.5 - y) * dot(theta, x) + 0.08564 * dot(theta, x) ** 2
      ),
    );
  let model = [0, 0, 0, 0];
  return Array.from({ length: rounds }, () => {
    const locals = USERS.map(scale).map((samples) => {
      let theta = model;
      for (let step = 0; step < 10; step++) {
        theta = theta.map((t, j) =>
          t - 0.5 * mean(samples.map(({ x, y }) => (logistic(dot(theta, x)) - y) * x[j]))
        );
      }
      return theta;
    });
    const entropies = USERS.map((rows, i) => loss(locals[i], BENCHMARK) + loss(model, rows));
    const omegas = USERS.map((rows, i) => rows.length * Math.exp(alpha / entropies[i]));
    const weights = omegas.map((omega) => omega / sum(omegas));
    model = model.map((_, j) => dot(weights, locals.map((theta) => theta[j])));
    return { entropies, weights, model };
  });
}

function assertClose(actual: number[], expected: number[]) {
  assert.equal(actual.length, expected.length);
  actual.forEach((value, i) =>
    assert.ok(Math.abs(value - expected[i]) < 1e-6, `${actual} vs ${expected}`)
  );
}

for (const [protocol, alpha] of [["hardened", 5], ["paper", 2]] as const) {
  Deno.test(`train and predict on untidy files match plaintext arithmetic: ${protocol}`, async () => {
    using here = new Workspace(FILES);
    const flags = `--protocol ${protocol} --alpha ${alpha} --rounds 2 --json --out new/m.json`;
    const { code, stdout, stderr } = await here.task(`${TRAIN} ${flags}`);
    assert.equal(code, 0, stderr);
    assert.match(stderr, /north.csv: clipped 1 of 93 values/);
    assert.match(stderr, /warning: the share of label 1 runs from .* to 100% \(south\)/);
    const { features, rounds, ...rest } = JSON.parse(stdout);
    assert.deepEqual([features, rounds.length, rest], [NAMES.slice(0, 3), 2, {
      carrier: "paillier",
      converged: false,
    }]);
    const expected = plaintext(2, alpha);
    expected.forEach(({ entropies, weights, model }, r) => {
      assertClose(rounds[r].model, model);
      ["north", "east", "south"].forEach((name, i) => {
        const { entropy, weight, ...user } = rounds[r].users[i];
        assert.deepEqual(user, {
          name,
          samples: USERS[i].length,
          level: null,
          status: "aggregated",
        });
        assertClose([entropy, weight], [entropies[i], weights[i]]);
      });
    });
    const scored = JSON.parse(
      (await here.task("predict --json --model new/m.json north.csv")).stdout,
    );
    assertClose(
      scored.map((row: { probability: number }) => row.probability),
      scale(USERS[0]).map(({ x }) => logistic(dot(expected[1].model, x))),
    );
  });
}

Deno.test("an aborted round exits with 1, and the last good model is saved", async () => {
  using here = new Workspace(FILES);
  const [first, second] = plaintext(2);
  const floor = (Math.min(...first.entropies) + Math.min(...second.entropies)) / 2;
  const { code, stdout, stderr } = await here.task(
    `${TRAIN} --min-entropy ${floor} --json --out m.json`,
  );
  assert.equal(code, 1, stderr);
  assert.match(stderr, /error: round 2 aborted.*\n$/);
  assert.equal(JSON.parse(stdout).rounds.length, 1);
  assertClose(JSON.parse(Deno.readTextFileSync(here.path("m.json"))).model, first.model);
});

Deno.test("one table is split by the seed, and the scores say on which rows", async () => {
  using here = new Workspace({ "all.csv": csv([NAMES, ...sample(100, 0)]) });
  const run = async (flags: string) =>
    (await here.task(`train --data all.csv --users 3 --rounds 1 --key-bits 512 ${flags}`)).stdout;
  const output = await run("--seed 1 --workers 0");
  assert.match(output, /20 benchmark rows, hardened[^]*the 20 rows of all.csv that were held out/);
  assert.match(output, /Round 1: accuracy 0\.\d+, AUC 0\.\d+, loss 0\.\d+/);
  assert.match(output, /user-3 +20 +-?\d +0\.\d+ +aggregated/);
  assert.equal(await run("--seed 1 --workers 2"), output);
  assert.notEqual(await run("--seed 2 --workers 0"), output);
});

Deno.test("with no files, train shows a mislabelled user losing its weight", async () => {
  using here = new Workspace();
  const { stdout } = await here.task("train --rounds 2 --key-bits 512 --workers 0 --json");
  const user = JSON.parse(stdout).rounds[1].users.at(-1);
  assert.equal(user.name, "mislabelled");
  // The least weight is 1, and the four honest users of this round have about 4 each.
  assert.ok(user.weight < 0.07);
  assert.deepEqual([user.entropy, user.level < 0], [null, true]);
});

Deno.test("--report and --json hold each round's scores and costs", async () => {
  using here = new Workspace({ ...FILES, "run.html": "<!DOCTYPE html>an earlier run" });
  const { stdout } = await here.task(`${TRAIN} --rounds 2 --json --report run.html`);
  const { rounds } = JSON.parse(stdout);
  const page = Deno.readTextFileSync(here.path("run.html"));
  for (const { model, metrics, costs } of rounds) {
    const loss = mean(
      scale(BENCHMARK).map(({ x, y }) => -Math.log(logistic((2 * y - 1) * dot(model, x)))),
    );
    assert.ok(Math.abs(metrics.loss - loss) < 1e-9);
    assert.ok(page.includes(`>${loss.toPrecision(4)}</td>`));
    assert.equal(Math.round(3 * costs.PoKM.userBytes), costs.PoKM.serverBytes);
  }
  assert.deepEqual(rounds.map(({ costs }) => "Setup" in costs), [true, false]);
  assert.match(page, /#\d north</);
});

Deno.test("bad input is refused in one line, before any work", async () => {
  using here = new Workspace({ ...FILES, "gap.csv": csv([NAMES, [30, "", 7, 1]]) });
  for (
    const [words, cause] of Object.entries({
      "train --benchmark server.csv north.csv east.tsv": /3 to 1000 users, not 2/,
      "train north.csv east.tsv south.csv": /--benchmark FILE/,
      "train --data server.csv": /needs --users/,
      "train --data server.csv --users 15": /has 20 rows, but 23 are needed/,
      [`${TRAIN} gap.csv --out m.json`]: /gap.csv, row 2, column "net income": the cell is empty/,
      [`${TRAIN} absent.csv`]: /cannot read absent.csv/,
      [`${TRAIN} --out north.csv`]: /would overwrite an input/,
      [`${TRAIN} --out north.csv/m.json`]: /cannot write/,
      [`${TRAIN} --report gap.csv`]: /would overwrite a file that is not HTML/,
      [`${TRAIN} --report m.html --out ./m.html`]: /is where the run keeps its model/,
      [`${TRAIN} --report north.csv/run.html`]: /cannot write/,
      [`${TRAIN} --alpha 900`]: /use a longer key/,
      [`${TRAIN} --measure gain --alpha 2`]: /alpha has no effect under the measure gain/,
      [`${TRAIN} --measure gain --protocol paper`]: /gain needs the hardened protocol/,
    })
  ) {
    const { code, stdout, stderr } = await here.call(words);
    assert.deepEqual([code, stdout], [2, ""], words);
    assert.match(stderr, /^(notice: .*\n)*error: .*\n$/);
    assert.match(stderr, cause);
  }
  assert.ok(!existsSync(here.path("m.json")));
});
