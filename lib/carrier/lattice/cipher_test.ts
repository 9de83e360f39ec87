import assert from "node:assert/strict";
import { toBytes } from "../../math/bytes.ts";
import { mod, range } from "../../math/integers.ts";
import { randomBelow, seededRandom } from "../../math/random.ts";
import { decryptPiece, drawKey, encryptPiece, residuesOf } from "./cipher.ts";
import { addNoise, magnitudeFor } from "./noise.ts";
import { piecesOf } from "./pieces.ts";
import { combine, DEGREE, MODULUS } from "./ring.ts";

const random = seededRandom("cipher");
const context = random.bytes(32);
const Q = BigInt(MODULUS);
const uniform = (length) =>
  Float64Array.from({ length }, () => Number(randomBelow(random, Q) - Q / 2n));
const integersIn = (upload) =>
  Array.from(
    combine(
      [0, 1].map((which) =>
        new Float64Array(upload.length / 6).map((_, j) => residuesOf(upload, which)(j))
      ),
    ),
    BigInt,
  );

Deno.test("an upload is A·k + v in Z_q[X]/(X^2048 + 1), by the schoolbook product", () => {
  const length = 2 * DEGREE + 5;
  const [[piece], whole] = [piecesOf(length), piecesOf(3 * DEGREE)[0]];
  const one = new Float64Array(DEGREE).fill(1, 0, 1);
  const a = integersIn(encryptPiece(context, whole, one, new Float64Array(3 * DEGREE)));
  assert.equal(new Set(a).size, a.length);
  for (
    const key of [drawKey(random), uniform(DEGREE), new Float64Array(DEGREE).fill(MODULUS - 1)]
  ) {
    const values = uniform(length);
    const y = integersIn(encryptPiece(context, piece, key, values));
    for (const j of [0, 1, 777, DEGREE - 1, DEGREE, length - 1]) {
      const [block, place] = [j - j % DEGREE, j % DEGREE];
      const product = range(0, DEGREE).reduce(
        (sum, i) =>
          sum +
          BigInt(key[i]) * (i <= place ? a[block + place - i] : -a[block + DEGREE + place - i]),
        0n,
      );
      assert.equal(mod(y[j], Q), mod(product + BigInt(values[j]), Q));
    }
  }
});

Deno.test("each piece and each context has its own A", () => {
  const [key, zeros] = [drawKey(random), new Float64Array(140_000)];
  const [first, second] = piecesOf(zeros.length);
  const starts = [[context, first], [context, second], [random.bytes(32), second]]
    .map(([seed, piece]) => encryptPiece(seed, piece, key, zeros).slice(0, 12).toHex());
  assert.equal(new Set(starts).size, 3);
});

Deno.test("the sum of the keys opens the weighted sum exactly, at the largest size", () => {
  const [piece] = piecesOf(3);
  const users = [[2 ** 33 + 1920, -(2 ** 33) - 1920, 7], [2 ** 33, -(2 ** 33), -9]].map(
    (values) => {
      const key = drawKey(random);
      return { key, upload: encryptPiece(context, piece, key, Float64Array.from(values)) };
    },
  );
  const keySum = users[0].key.map((entry, j) => 8000 * (entry + users[1].key[j]));
  const uploads = range(0, 1000).map((i) => [users[i % 2].upload, 16]);
  const edge = 8000 * (2 ** 34 + 1920);
  assert.deepEqual([...decryptPiece(context, piece, keySum, uploads)], [edge, -edge, -16_000]);
});

const density = (x) => Math.exp(-x * x / 2 / 128 ** 2) / (128 * Math.sqrt(2 * Math.PI));

Deno.test("noise has the Gaussian's density at every value", () => {
  const draws = addNoise(new Float64Array(2e6), random);
  const counts = new Array(901).fill(0);
  for (const draw of draws) if (Math.abs(draw) <= 450) counts[draw + 450]++;
  const chiSquare = counts.reduce((sum, count, i) => {
    const expected = draws.length * density(i - 450);
    return sum + (count - expected) ** 2 / expected;
  }, 0);
  // Its mean is 901, and its standard deviation 42.
  assert.ok(Math.abs(chiSquare - 901) < 170, `${chiSquare}`);
});

Deno.test("the far tail is as long as the Gaussian's", () => {
  const tail = (from) => range(from, 2000).reduce((sum, x) => sum + 2 * density(x), 0);
  for (const bits of [32, 53, 80, 128]) {
    // The uniform number is 1 − 2^-bits.
    const rest = { bytes: (length) => toBytes(2n ** 225n - 2n ** BigInt(256 - bits), length) };
    const magnitude = magnitudeFor(2 ** 31 - 1, rest);
    assert.ok(tail(magnitude + 1) < 2 ** -bits && 2 ** -bits <= tail(magnitude), `${bits}`);
  }
});
