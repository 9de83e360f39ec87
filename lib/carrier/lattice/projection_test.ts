import assert from "node:assert/strict";
import { dot, mean, norm } from "../../learning/vectors.ts";
import { range } from "../../math/integers.ts";
import { fractionsFrom, seededRandom } from "../../math/random.ts";
import { piecesOf } from "./pieces.ts";
import { project, spread } from "./projection.ts";

const random = seededRandom("projection");
const fraction = fractionsFrom(random);
const whole = (length) => Float64Array.from({ length }, () => Math.round(200 * fraction()) - 100);

Deno.test("spreading is the transpose of projecting, across pieces", () => {
  const [seed, vector, weights] = [random.bytes(32), whole(140_001), whole(512)];
  const back = piecesOf(vector.length).flatMap((piece) => [...spread(seed, piece, [weights])[0]]);
  assert.equal(dot(project(seed, vector), weights), dot(vector, back));
});

Deno.test("one entry goes into one bucket of each of 16 repetitions", () => {
  const sketch = project(random.bytes(32), [0, 0, 1]);
  for (const first of range(0, 16).map((i) => 32 * i)) {
    assert.equal(norm(sketch.slice(first, first + 32)), 1);
  }
});

Deno.test("a sketch keeps a cosine to within 0.044, and a length to within 0.031", () => {
  const [a, b] = [whole(3000), whole(3000)];
  const errors = range(0, 400).map(() => {
    const seed = random.bytes(32);
    const [x, y] = [project(seed, a), project(seed, b)];
    return [(dot(x, y) / 16 - dot(a, b)) / norm(a) / norm(b), norm(x) / 4 / norm(a) - 1];
  });
  [1 / Math.sqrt(512), 1 / 32].forEach((expected, i) => {
    assert.ok(Math.abs(mean(errors.map((pair) => pair[i]))) < expected / 6);
    assert.ok(Math.abs(Math.sqrt(mean(errors.map((pair) => pair[i] ** 2))) / expected - 1) < 0.12);
  });
});
