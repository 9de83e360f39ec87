import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { ed25519, ED25519_TORSION_SUBGROUP } from "@noble/curves/ed25519.js";
import { testOnEachBackend, testOnEachKernel } from "../math/backends/testing.ts";
import { concatBytes, fromBytes, toBytes } from "../math/bytes.ts";
import { randomBelow, seededRandom } from "../math/random.ts";
import { leftInDoubt } from "./ed25519_lanes.ts";
import { sign, signingKeys, verify, verifyAll } from "./signature.ts";

const { Point } = ed25519;
const { n: ORDER, p: P } = Point.CURVE();
const TORSION = ED25519_TORSION_SUBGROUP.map((hex) => Point.fromHex(hex));
const random = seededRandom("Ed25519 lanes");
const bytesOf = (value) => toBytes(value, 32).reverse();
const numberOf = (bytes) => fromBytes(Uint8Array.from(bytes).reverse());
const times = (point, k) => point.multiplyUnsafe(k % ORDER);
const alone = ({ publicKey, message, signature }) => verify(publicKey, message, signature);

const flip = (bytes, bit) => bytes.with(bit >> 3, bytes[bit >> 3] ^ 1 << bit % 8);

function honest() {
  const [keys, message] = [signingKeys(random.bytes(32)), random.bytes(32)];
  return { publicKey: keys.public, message, signature: sign(keys, message) };
}

/** Signs as the owner of `a`, with the nonce `r`, whatever bytes stand for A and R. */
function crafted(a, publicKey, r, encodedR) {
  const message = random.bytes(32);
  const h = numberOf(hash("sha512", concatBytes(encodedR, publicKey, message), "buffer"));
  return { publicKey, message, signature: concatBytes(encodedR, bytesOf((r + h * a) % ORDER)) };
}

testOnEachBackend("honest signatures pass, in the lanes if there are any", (backend) => {
  const all = Array.from({ length: 19 }, honest);
  for (let count = 0; count <= all.length; count++) {
    const some = all.slice(0, count);
    assert.ok(verifyAll(some));
    assert.equal(leftInDoubt(some).length, backend.ed25519 && count >= 4 ? 0 : count);
  }
});

testOnEachBackend("one flaw in any lane fails a batch", () => {
  const all = Array.from({ length: 11 }, honest);
  all.forEach((item, lane) => {
    const { publicKey, message, signature } = item;
    const withS = (s) => concatBytes(signature.subarray(0, 32), bytesOf(s));
    for (
      const flaw of [
        ...[lane, 255, 256 + lane, 511].map((bit) => ({ signature: flip(signature, bit) })),
        ...[lane, 255].map((bit) => ({ publicKey: flip(publicKey, bit) })),
        { message: flip(message, lane) },
        { signature: withS(numberOf(signature.subarray(32)) + ORDER) },
        { signature: signature.subarray(1) },
        { publicKey: publicKey.subarray(1) },
        { signature: concatBytes(signature, new Uint8Array(1)) },
        // This R is what a lane computes for a job that was never filled in.
        { signature: concatBytes(bytesOf(1n), bytesOf(0n)), publicKey: bytesOf(2n) },
      ]
    ) assert.ok(!verifyAll(all.with(lane, { ...item, ...flaw })));
  });
});

testOnEachKernel("a signature made over a wrong R, or too long a key, passes in no lane", () => {
  const [a, r] = [randomBelow(random, ORDER), randomBelow(random, ORDER)];
  const [key, encodedR] = [a, r].map((k) => times(Point.BASE, k).toBytes());
  assert.ok(alone(crafted(a, key, r, encodedR)));
  const items = Array.from({ length: 256 }, (_, bit) => crafted(a, key, r, flip(encodedR, bit)));
  items.push(crafted(a, concatBytes(key, new Uint8Array(1)), r, encodedR));
  assert.equal(leftInDoubt(items).length, items.length);
  assert.ok(!items.some(alone));
});

testOnEachKernel("a batch judges odd points as a single check does", () => {
  const oddForms = [P, P + 1n, 1n, P - 1n].flatMap((y) => [y, y + 2n ** 255n]).map(bytesOf);
  const forms = (k) => [
    ...TORSION.map((torsion) => times(Point.BASE, k).add(torsion).toBytes()),
    ...k === 0n ? oddForms : [],
  ];
  const [a, r] = [randomBelow(random, ORDER), randomBelow(random, ORDER)];
  const items = [[a, r], [a, 0n], [0n, r], [0n, 0n]].flatMap(([a, r]) =>
    forms(a).flatMap((key) => forms(r).map((encodedR) => crafted(a, key, r, encodedR)))
  );
  const doubted = new Set(leftInDoubt(items));
  assert.deepEqual(items.filter((item) => !doubted.has(item) && !alone(item)), []);
  assert.ok(doubted.size < items.length, "the lanes passed nothing");
  const valid = items.filter(alone);
  assert.ok(valid.length > 20 && valid.length < items.length / 2 && verifyAll(valid));
});

testOnEachKernel("s·B + h·P equals noble-curves', for extreme digits and any order", (backend) => {
  const scalars = [0n, 1n, 16n, ORDER - 1n, 2n ** 256n - 1n, randomBelow(random, 2n ** 256n)];
  const cases = TORSION.flatMap((torsion, i) =>
    scalars.map((s, j) => {
      const [k, h] = [j % 2 ? randomBelow(random, ORDER) : 0n, scalars[(i + j) % scalars.length]];
      const point = times(Point.BASE, k).add(torsion);
      const sum = times(Point.BASE, s + h * k).add(times(torsion, h % 8n));
      const job = ({ x, y }) => concatBytes(...[x, y, s, h].map(bytesOf));
      return [job(point.toAffine()), job(sum.toAffine())];
    })
  );
  const [jobs, expected] = [0, 1].map((side) => concatBytes(...cases.map((pair) => pair[side])));
  backend.ed25519(jobs);
  assert.deepEqual(jobs, expected);
});
