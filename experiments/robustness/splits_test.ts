import assert from "node:assert/strict";
import { seededRandom } from "../../lib/math/random.ts";
import { mean, sum } from "../../lib/report/statistics.ts";
import { dealSites } from "./sites.ts";
import { deal, pooled, populate, SPLITS } from "./splits.ts";

/** Rows that carry their own number, and a second column that tells the label. */
function table(count, first = 0) {
  const labels = Array.from({ length: count }, (_, i) => Number(i % 4 === 0));
  return { rows: labels.map((label, i) => [first + i, label + (i * 7 % 101) / 50]), labels };
}
const DATA = table(20_000);
const dealt = (split, seed = 1, data = DATA) =>
  deal(data, split, { users: 20, samples: 200 }, seededRandom(seed));
const idsOf = ({ users, trusted, test }) =>
  pooled([...users, trusted, test]).rows.map(([id]) => id);

Deno.test("no split gives a row to two holders, or leaves a user without rows", () => {
  for (const split in SPLITS) {
    for (
      const data of [DATA, table(534), {
        ...table(534),
        labels: table(534).labels.map((y) => 1 - y),
      }]
    ) {
      const holdings = dealt(split, 1, data);
      assert.equal(new Set(idsOf(holdings)).size, idsOf(holdings).length);
      assert.equal(holdings.users.filter(({ rows }) => rows.length >= 5).length, 20);
    }
    assert.equal(pooled(dealt(split).users).rows.length, 4000);
    assert.throws(() => dealt(split, 1, table(200)), /needs 250 rows/);
  }
});

Deno.test("by label, users' shares of a class vary as Dirichlet(0.5) says", () => {
  const squares = Array.from({ length: 40 }, (_, seed) => {
    const counts = dealt("label", seed).users.map(({ labels }) => sum(labels));
    return sum(counts.map((count) => (count / sum(counts)) ** 2));
  });
  // The mean is (α + 1)/(nα + 1): 0.136, where α = 1 gives 0.095 and α = 0.25 gives 0.208.
  assert.ok(Math.abs(mean(squares) - 1.5 / 11) < 0.02, `${mean(squares)}`);
});

Deno.test("by feature, users hold separate ranges of the telling column", () => {
  const ranges = dealt("feature").users.map(({ rows }) => rows.map((row) => row[1]))
    .sort((a, b) => mean(a) - mean(b));
  assert.ok(ranges.slice(1).every((range, i) => Math.min(...range) >= Math.max(...ranges[i])));
});

Deno.test("a rare class is 2% of all rows, and the last user holds four fifths of the users' part", () => {
  const { users, trusted, test } = dealt("rare");
  assert.ok(Math.abs(mean(pooled([...users, trusted, test]).labels) - 0.02) < 0.004);
  assert.ok(Math.abs(sum(users[19].labels) / sum(pooled(users).labels) - 0.8) < 0.01);
});

Deno.test("a benchmark has its size, its bias in the odds, and both classes", () => {
  const odds = (bias) => {
    const { labels } = populate(dealt("even"), 1000, bias).benchmark;
    assert.equal(labels.length, 1000);
    return sum(labels) / (1000 - sum(labels));
  };
  assert.ok(Math.abs(odds(4) / odds(1) - 4) < 0.05);
  assert.equal(sum(populate(dealt("rare"), 5, 0.25).benchmark.labels), 1);
});

Deno.test("sites give all their rows once, and a user's come from one site", () => {
  const sites = [table(300), table(60, 1000)].map((data, i) => ({ name: `${i}`, data }));
  const holdings = dealSites(sites, { parts: 3, benchmarkRows: 60 }, seededRandom(1));
  assert.deepEqual([idsOf(holdings).length, new Set(idsOf(holdings)).size], [360, 360]);
  const fromSecond = ({ rows }) => `${rows.filter(([id]) => id >= 1000).length}/${rows.length}`;
  assert.deepEqual([holdings.trusted, holdings.test].map(fromSecond), ["10/60", "20/120"]);
  assert.equal(holdings.users.map(fromSecond).sort().join(), "0/50,0/50,0/50,10/10,10/10,10/10");
});
