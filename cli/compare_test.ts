import assert from "node:assert/strict";
import { syntheticCredit } from "../lib/data/synthetic.ts";
import { seededRandom } from "../lib/math/random.ts";
import { Workspace } from "./support/testing.ts";

function site(name: string, count: number): string {
  const { rows, labels } = syntheticCredit(count, seededRandom(name));
  return ["limit,delay,late", ...rows.map((row, i) => [row[0], row[5], labels[i]])].join("\n");
}
const FILES = { "a.csv": site("a", 300), "b.csv": site("b", 200), "c.csv": site("c", 30) };

Deno.test("compare scores every rule under every attack, as a table or as JSON", async () => {
  using folder = new Workspace(FILES);
  const words = "compare --repeats 2 --rounds 5 --parts 2 a.csv b.csv c.csv";
  const results = JSON.parse((await folder.task(`${words} --json`)).stdout);
  assert.equal(results.length, 12 * 15);
  const excess = (rule: string, attack: string) =>
    results.find((one: Record<string, unknown>) => one.rule === rule && one.attack === attack)
      .excess;
  assert.equal(excess("fedavg", "none"), 0);
  assert.ok(excess("fedavg", "inflated") > 0.5 && excess("gain", "inflated") < 0.05);
  const { stdout } = await folder.task(`${words} --rules fedavg`);
  assert.doesNotMatch(stdout, /Krum/);
  assert.match(stdout, /strike\n[^]* probing /);
  assert.match(stdout, /^6 users, 2 of them bad/);
  assert.match(stdout, new RegExp(`\nFedAvg .* ${excess("fedavg", "inflated").toFixed(3)} `));
});

Deno.test("compare --epsilon adds noise to the rules, and none to the references", async () => {
  using folder = new Workspace(FILES);
  const words = "compare --repeats 2 --rounds 3 --json a.csv b.csv c.csv";
  const [plain, strict, loose] = await Array.fromAsync(
    ["", " --epsilon 0.1", " --epsilon 1000"],
    (more) => folder.call(words + more),
  );
  const find = ({ stdout }, rule) => JSON.parse(stdout).find((one) => one.rule === rule);
  assert.equal(find(strict, "good-users").loss, find(plain, "good-users").loss);
  assert.ok(find(strict, "fedavg").excess > 0.05 && Math.abs(find(loose, "fedavg").excess) < 0.01);
  assert.deepEqual(find(strict, "gain").privacy, { epsilon: 0.1, delta: 1e-5 });
  assert.ok(!("privacy" in find(plain, "gain")));
  assert.equal(find(strict, "cross-entropy"), undefined);
  assert.match(strict.stderr, /seeded, so .* protects nothing/);
});

Deno.test("compare names what is wrong with its input", async () => {
  using folder = new Workspace(FILES);
  for (
    const [words, cause] of [
      ["a.csv b.csv", /3 to 200 users, not 2/],
      ["--bad 3 a.csv b.csv c.csv", /leave one of the 3 users good/],
      ["--rules gain,best a.csv b.csv c.csv", /--rules takes fedavg, .*, not "best"/],
      ["--rules focus --epsilon 1 a.csv b.csv c.csv", /under --epsilon, not "focus"/],
      ["--delta 0.001 a.csv b.csv c.csv", /--delta needs --epsilon/],
      ["--epsilon 0 a.csv b.csv c.csv", /epsilon must be a number from 0.01 to 1000/],
      ["a.csv b.csv a.csv", /a.csv is given for two sites/],
      ["--parts 20 a.csv b.csv c.csv", /c.csv has 30 rows.*lower --benchmark-rows or --parts/],
    ] as const
  ) {
    const { code, stderr } = await folder.call(`compare ${words}`);
    assert.equal(code, 2);
    assert.match(stderr, cause);
  }
});
