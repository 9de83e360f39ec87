import assert from "node:assert/strict";
import { range } from "../math/integers.ts";
import { seededRandom } from "../math/random.ts";
import { normalBelow } from "./accountant.ts";
import { discreteGaussian, MAX_SIGMA } from "./gaussian.ts";

const DRAWS = 100_000;
const drawsOf = (sigma) => Array.from({ length: DRAWS }, discreteGaussian(sigma, seededRandom(1)));

/** Pearson's test, at about five deviations. `cells` numbers each draw's cell from 0. */
function assertFits(cells, chances) {
  const counts = chances.map(() => 0);
  for (const cell of cells) counts[cell]++;
  const chi = chances.reduce((sum, p, i) => sum + (counts[i] - DRAWS * p) ** 2 / (DRAWS * p), 0);
  assert.ok(chi < chances.length + 5 * Math.sqrt(2 * chances.length), `χ² is ${chi}`);
}

Deno.test("for a small σ, every integer has its exact mass", () => {
  for (const sigma of [1, 2, 3, 7]) {
    const edge = Math.ceil(3.5 * sigma);
    const cellOf = (y) => Math.max(-edge, Math.min(edge, y)) + edge;
    const masses = new Array(2 * edge + 1).fill(0);
    for (const y of range(-100, 201)) masses[cellOf(y)] += Math.exp(-y * y / (2 * sigma ** 2));
    const total = masses.reduce((a, b) => a + b);
    assertFits(drawsOf(sigma).map(cellOf), masses.map((mass) => mass / total));
  }
});

Deno.test("for a huge σ, the shape is normal and the lowest bits have no gaps", () => {
  for (const sigma of [2 ** 31 + 1, 3e9, MAX_SIGMA]) {
    const draws = drawsOf(sigma);
    const below = (cell) => cell === 0 ? 0 : cell === 60 ? 1 : normalBelow((cell - 30) / 8);
    assertFits(
      draws.map((y) => Math.max(0, Math.min(59, Math.floor(8 * y / sigma) + 30))),
      range(0, 60).map((cell) => below(cell + 1) - below(cell)),
    );
    assert.ok(draws.every(Number.isSafeInteger));
    assertFits(draws.map((y) => y & 63), new Array(64).fill(1 / 64));
  }
});

Deno.test("a σ that cannot be sampled exactly is refused", () => {
  for (const sigma of [0, 1.5, NaN, MAX_SIGMA + 1]) {
    assert.throws(() => discreteGaussian(sigma, seededRandom(1)), RangeError);
  }
});
