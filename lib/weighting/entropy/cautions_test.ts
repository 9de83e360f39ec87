import assert from "node:assert/strict";
import { dominantUser, lopsidedClasses, smallRound, unevenClasses } from "./cautions.ts";

const withOnes = (ones: number) => ({
  rows: [],
  labels: Array.from({ length: 100 }, (_, i) => Number(i < ones)),
});

Deno.test("class shares draw a warning when lopsided or uneven, and not otherwise", () => {
  assert.match(lopsidedClasses(withOnes(22), "a.csv")!, /^22% of the labels in a.csv are 1/);
  assert.match(lopsidedClasses(withOnes(90), "a.csv")!, /^90%/);
  assert.equal(lopsidedClasses(withOnes(45), "a.csv"), undefined);
  const users = (...ones: number[]) => ones.map((n, i) => ({ name: `u${i}`, data: withOnes(n) }));
  assert.match(unevenClasses(users(50, 70, 40))!, /from 40% \(u2\) to 70% \(u1\)/);
  assert.equal(unevenClasses(users(50, 55, 40)), undefined);
});

Deno.test("a user dominates by its entropy or by its stated samples", () => {
  const users = (samples: number[], weights: number[]) =>
    weights.map((weight, i) => ({ name: `u${i}`, samples: samples[i], weight }));
  assert.match(dominantUser(users([9, 9, 9, 9], [0.1, 0.7, 0.1, 0.1]))!, /^u1 holds 70%.* 25%/);
  assert.match(dominantUser(users([980, 10, 10], [0.98, 0.01, 0.01]))!, /^u0 holds 98%/);
  assert.equal(dominantUser(users([9, 9, 9, 9], [0.3, 0.4, 0.3, 0])), undefined);
});

Deno.test("a round is small below five users", () => {
  assert.deepEqual([3, 4, 5].map((users) => smallRound(users) !== undefined), [true, true, false]);
});
