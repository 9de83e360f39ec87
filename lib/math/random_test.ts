import assert from "node:assert/strict";
import { checkPrimeSync } from "node:crypto";
import { bitLength } from "./bytes.ts";
import { modPow } from "./modular.ts";
import { isProbablePrime, randomPrimeGroup, SMALL_PRIMES } from "./primes.ts";
import { unpackIntegers } from "./bytes.ts";
import {
  expandVector,
  fractionsFrom,
  randomBelow,
  randomPackedBelow,
  randomVector,
  seededRandom,
  shuffled,
  systemRandom,
} from "./random.ts";

Deno.test("a seed expands to the AES-256-CTR key stream", () => {
  // AES-256 of the zero block under the zero key.
  assert.deepEqual(expandVector(new Uint8Array(32), 1, 128), [0xdc95c078a2408989ad48a21492842087n]);
});

Deno.test("seeds and forks are repeatable and distinct; the system's randomness is neither", () => {
  const used = seededRandom(1);
  used.bytes(5000);
  assert.deepEqual(used.fork("a").bytes(16), seededRandom(1).fork("a").bytes(16));
  const sources = [
    seededRandom(1),
    seededRandom(2),
    used.fork("a"),
    used.fork("b"),
    systemRandom(),
    systemRandom(),
  ];
  assert.equal(new Set(sources.map((random) => random.bytes(16).toHex())).size, sources.length);
});

Deno.test("randomBelow and shuffled are uniform", () => {
  const random = seededRandom("uniform");
  for (
    const draw of [() => `${randomBelow(random, 6n)}`, () => shuffled(random, [0, 1, 2]).join()]
  ) {
    const counts = [...Map.groupBy(Array.from({ length: 6000 }, draw), (x) => x).values()];
    assert.equal(counts.length, 6);
    const chiSquared = counts.reduce((sum, { length }) => sum + (length - 1000) ** 2 / 1000, 0);
    assert.ok(chiSquared < 20.5, `${chiSquared}`);
  }
});

Deno.test("a prime group has a prime of the right size and a true generator", () => {
  for (let seed = 0; seed < 12; seed++) {
    const { prime, generator } = randomPrimeGroup(seededRandom(seed), 256);
    assert.ok(checkPrimeSync(prime));
    assert.equal(bitLength(prime), 256);
    assert.equal(prime >> 254n, 3n);
    for (const factor of SMALL_PRIMES.filter((factor) => (prime - 1n) % factor === 0n)) {
      assert.notEqual(modPow(generator, (prime - 1n) / factor, prime), 1n);
    }
  }
});

Deno.test("a strong pseudoprime to the first nine prime bases is rejected", () => {
  // Under this seed it passes the first round, so the batch of later ones must catch it.
  assert.equal(isProbablePrime(3825123056546413051n, seededRandom(1)), false);
  assert.equal(isProbablePrime(2n ** 127n - 1n, seededRandom(1)), true);
});

Deno.test("packed draws are those of randomBelow, and leave the stream where it would", () => {
  for (const limit of [1n, 2n, 255n, 256n, 257n, 2n ** 64n + 1n, 3n ** 300n]) {
    const [one, other] = [seededRandom("packed"), seededRandom("packed")];
    const expected = Array.from({ length: 200 }, () => randomBelow(one, limit));
    const packed = randomPackedBelow(other, limit, 200);
    assert.deepEqual(unpackIntegers(packed, packed.length / 200), expected);
    assert.deepEqual(other.bytes(8), one.bytes(8));
  }
});

Deno.test("fractions in bulk are the stream's integers of 53 bits", () => {
  const next = fractionsFrom(seededRandom(1));
  const expected = randomVector(seededRandom(1), 9000, 53).map((x) => Number(x) / 2 ** 53);
  assert.deepEqual(expected.map(() => next()), expected);
});
