// One round of `gain`, worked out from docs/protocol.md. No number here came from the code.
import assert from "node:assert/strict";
import { levelOf, moveBy, scoreOf, unitUpdate, yardstickOf } from "./gain.ts";
import { LOGISTIC } from "./logistic.ts";
import { weigh } from "./standing.ts";

function assertClose(actual, expected) {
  const [found, wanted] = [[actual].flat(2), [expected].flat(2)];
  assert.equal(found.length, wanted.length);
  assert.ok(found.every((x, j) => Math.abs(x - wanted[j]) < 1e-12), `${found} is not ${wanted}`);
}

// The global model has a bias of ln 3 and a coefficient of 0, so it gives every row p = 3/4.
//
//   x       1      2      0     2
//   y       1      1      0     0
//   p − y  −1/4   −1/4   3/4   3/4
//
//   g = mean of (p − y)·(1, x)           = (1/4, 3/16), of length 5/16
//   H = mean of p(1 − p)·(1, x)ᵀ(1, x)   = 3/16 · [1 5/4; 5/4 9/4]
//
// The server's one step, at a rate of 1.6, is s = −1.6·g = (−0.4, −0.3), of length 0.5.
// So the radius is C = 1.5 · 0.5 = 0.75.
const START = [Math.log(3), 0];
const BENCHMARK = { rows: [[1], [2], [0], [2]], labels: [1, 1, 0, 0] };
const SCHEDULE = { steps: 1, learningRate: 1.6 };
const RADIUS = 0.75;

//         Δ              ‖Δ‖                u = Δ / max(C, ‖Δ‖)
//   ada   (−0.45, 0)     0.45               (−0.6, 0)
//   bo    (−0.9, −1.2)   1.5, so clipped    (−0.6, −0.8)
//   cy    (3, 0)         3, so clipped      (1, 0)
//   dee   (0, 0.15)      0.15               (0, 0.2)
const MOVES = [[-0.45, 0], [-0.9, -1.2], [3, 0], [0, 0.15]];
const UPDATES = [[-0.6, 0], [-0.6, -0.8], [1, 0], [0, 0.2]];

Deno.test("worked round: updates are clipped to the radius", () => {
  const { radius } = yardstickOf(
    LOGISTIC,
    START,
    BENCHMARK,
    LOGISTIC.train(START, BENCHMARK, SCHEDULE),
  );
  assertClose(radius, RADIUS);
  const trained = MOVES.map((move) => move.map((entry, j) => START[j] + entry));
  assertClose(trained.map((model) => unitUpdate(START, model, radius)), UPDATES);
});

// With Δ = C·u, the score −(g·Δ + ½·ΔᵀHΔ)/(C·‖g‖) is a·u − uᵀBu, where
//
//   a = −g/‖g‖        = (−0.8, −0.6)
//   B = H·C/(2·‖g‖)   = 1.2·H = [0.225 0.28125; 0.28125 0.50625]
//
//         a·u     uᵀBu                           score      8·score   level
//   ada    0.48   0.081                           0.399      3.192     3
//   bo     0.96   0.081 + 0.27 + 0.324 = 0.675    0.285      2.28      2
//   cy    −0.8    0.225                          −1.025     −8.2      −8, the lowest
//   dee   −0.12   0.02025                        −0.14025   −1.122    −2
Deno.test("worked round: scores and levels by the benchmark's gradient and Hessian", () => {
  const yardstick = yardstickOf(
    LOGISTIC,
    START,
    BENCHMARK,
    LOGISTIC.train(START, BENCHMARK, SCHEDULE),
  );
  assertClose(yardstick.slope, [-0.8, -0.6]);
  assertClose(yardstick.bend, [[0.225, 0.28125], [0.28125, 0.50625]]);
  const scores = UPDATES.map((update) => scoreOf(update, yardstick));
  assertClose(scores, [0.399, 0.285, -1.025, -0.14025]);
  assert.deepEqual(scores.map(levelOf), [3, 2, -8, -2]);
});

// Without a Hessian the score is s·u/‖s‖ − 0.3·‖u‖², and after one step s/‖s‖ is a again.
//
//         a·u     0.3·‖u‖²   score    8·score   level
//   ada    0.48   0.108       0.372    2.976     2
//   bo     0.96   0.3         0.66     5.28      5
//   cy    −0.8    0.3        −1.1     −8.8      −8, the lowest
//   dee   −0.12   0.012      −0.132   −1.056    −2
Deno.test("worked round: scores and levels by the server's own step", () => {
  const yardstick = yardstickOf(
    { ...LOGISTIC, curvature: undefined },
    START,
    BENCHMARK,
    LOGISTIC.train(START, BENCHMARK, SCHEDULE),
  );
  assertClose(yardstick.radius, RADIUS);
  const scores = UPDATES.map((update) => scoreOf(update, yardstick));
  assertClose(scores, [0.372, 0.66, -1.1, -0.132]);
  assert.deepEqual(scores.map(levelOf), [2, 5, -8, -2]);
});

// The round goes on with the levels by the Hessian. Two users have a standing from earlier rounds,
// and ada's is one that a release banked, which counts as 0.
//
//         standing   0.7·standing + 0.35·level   below their median, (0.7 − 1.05)/2 = −0.175
//   ada    0.5        1.05                        0
//   bo     0          0.7                         0
//   cy     0         −2.8                        −2.625
//   dee   −0.5       −0.35 − 0.7 = −1.05         −0.875
//
// The median level is 0, so ada and bo start from 16, and the others from 8. The median number of
// samples is (60 + 140)/2 = 100, so bo's 1000 count as 200. Trust is exp(standing + 0.5), up to 1.
//
//         samples   size   trust   product   ω
//   ada   140       0.7    1       11.2      11
//   bo    1000      1      1       16        16
//   cy    40        0.2    0.119   0.19      1, the least
//   dee   60        0.3    0.687   1.65      2
//
// Σ ω = 30, and Σ ω·u = (−6.6 − 9.6 + 1, −12.8 + 0.4) = (−15.2, −12.4). The model moves by C/30 times
// that, which is (−0.38, −0.31).
Deno.test("worked round: standings, weights and the new model", () => {
  const weighed = weigh([
    { level: 3, samples: 140, standing: 0.5 },
    { level: 2, samples: 1000, standing: 0 },
    { level: -8, samples: 40, standing: 0 },
    { level: -2, samples: 60, standing: -0.5 },
  ]);
  assertClose(weighed.map(({ standing }) => standing), [0, 0, -2.625, -0.875]);
  const weights = weighed.map(({ weight }) => weight);
  assert.deepEqual(weights, [11, 16, 1, 2]);
  assertClose(moveBy(START, RADIUS, UPDATES, weights), [Math.log(3) - 0.38, -0.31]);
});
