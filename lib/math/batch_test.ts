import assert from "node:assert/strict";
import * as fc from "fast-check";
import { BIGINT } from "./backends/bigint.ts";
import { testOnEachBackend } from "./backends/testing.ts";
import {
  fixedBase,
  fixedBaseProducts,
  multiPower,
  multiPowers,
  powers,
  powerTables,
  product,
} from "./batch.ts";
import { packIntegers } from "./bytes.ts";
import { abs, mod, range } from "./integers.ts";
import { randomBits, randomVector, seededRandom } from "./random.ts";

const SEEDED = { seed: 1, numRuns: 60 };
const PRIME = 2n ** 127n - 1n;
const ones = (bits) => (1n << BigInt(bits)) - 1n;
const upTo = (bits) => fc.bigInt(0n, ones(bits));
const anyExponent = fc.oneof(upTo(1), upTo(3), upTo(30), upTo(130));
const anyModulus = fc.oneof(upTo(8), upTo(65), upTo(1100)).map((m) => m + 2n)
  .chain((m) => fc.constantFrom(m, m * m));
const list = (item, maxLength) => fc.array(item, { maxLength, size: "max" });

function slowPow(base, exponent, modulus) {
  if (exponent === 0n) return 1n;
  const half = slowPow(base, exponent / 2n, modulus);
  return mod(half * half * (exponent % 2n ? base : 1n), modulus);
}

function slowMultiPower(bases, exponents, modulus) {
  return bases.reduce((p, x, j) => p * slowPow(x, exponents[j], modulus) % modulus, 1n);
}

/** Multiplying by the negative terms' powers must leave the positive terms' powers. */
function assertSigned(result, bases, exponents, modulus) {
  const side = (sign) =>
    slowMultiPower(bases, exponents.map((e) => sign * e > 0n ? abs(e) : 0n), modulus);
  assert.equal(result * side(-1n) % modulus, side(1n));
  assert.equal(result, mod(result, modulus));
}

testOnEachBackend("extreme limbs, at every key size and each edge of a limb count", (backend) => {
  const random = seededRandom("limbs");
  const keys = range(8, 57).flatMap((i) => [32 * i, 64 * i, 128 * i]);
  // The bits in a strip of limbs.
  const strip = backend.name === "avx2" ? 174 : 208;
  const edges = range(1, Math.floor(8400 / strip))
    .flatMap((i) => [4, 3, 2, 1].map((spare) => strip * i - spare));
  for (const bits of new Set([2, 3, 64, 65, ...keys, ...edges])) {
    const top = 1n << BigInt(bits - 1);
    const odd = [ones(bits), top + 1n, randomBits(random, bits) | top | 1n];
    for (const m of [...odd, ...bits <= 4160 ? odd.map((root) => root * root) : []]) {
      // In Montgomery's form this is m - 1, so modulo all ones or their square its limbs are full.
      const radixBits = strip * Math.ceil((bits + (odd.includes(m) ? 2 : 4)) / strip);
      const heavy = -BIGINT.modPow((m + 1n) / 2n, BigInt(radixBits), m);
      const values = [
        0n,
        1n,
        m - 1n,
        m,
        -1n,
        ones(bits),
        randomBits(random, 2 * bits),
        top + 1n,
        heavy,
      ];
      const registers = backend.registers(27, m);
      registers.load(0, values);
      registers.multiply(Uint32Array.from(range(0, 9).flatMap((i) => [9 + i, i, i])));
      registers.multiply(Uint32Array.from(range(0, 9).flatMap((i) => [18 + i, 9 + i, 8 - i])));
      registers.raise(9, 9, 3n);
      const squares = values.map((x) => x * x % m);
      const cubes = squares.map((x) => x * x % m * x);
      const expected = [...values, ...cubes, ...squares.map((x, i) => x * values[8 - i])];
      assert.deepEqual(
        registers.read(range(0, 27)),
        expected.map((x) => mod(x, m)),
        `${bits} bits`,
      );
    }
  }
});

testOnEachBackend("steps take effect in order, however they depend on each other", (backend) => {
  const program = fc.integer({ min: 1, max: 40 }).chain((size) => {
    const register = fc.nat(size - 1);
    const values = fc.array(upTo(1100), { minLength: size, maxLength: size });
    return fc.tuple(values, list(fc.tuple(register, register, register), 100));
  });
  fc.assert(
    fc.property(program, anyModulus, ([values, steps], m) => {
      const [actual, expected] = [backend, BIGINT].map((runner) => {
        const registers = runner.registers(values.length, m);
        registers.load(0, values);
        registers.multiply(Uint32Array.from(steps.flat()));
        return registers.read(range(0, values.length));
      });
      assert.deepEqual(actual, expected);
    }),
    { ...SEEDED, numRuns: 200 },
  );
});

testOnEachBackend("powers and products of ragged batches", () => {
  fc.assert(
    fc.property(list(fc.bigInt(), 35), anyExponent, anyModulus, (bases, exponent, m) => {
      assert.deepEqual(powers(bases, exponent, m), bases.map((x) => slowPow(x, exponent, m)));
      assert.equal(product(bases, m), bases.reduce((p, x) => mod(p * x, m), 1n));
    }),
    SEEDED,
  );
  assert.equal(product(new Array(20).fill(3n), 81n), 0n);
  assert.throws(() => powers([2n, 3n], -1n, 7n), /negative/);
});

testOnEachBackend("powers at each edge of a window's size", () => {
  const random = seededRandom("windows");
  for (const bits of [2, 24, 25, 80, 81, 240, 241, 512]) {
    const top = 1n << BigInt(bits - 1);
    for (const exponent of [top, top + 1n, ones(bits), top | randomBits(random, bits)]) {
      const bases = randomVector(random, 3, 126);
      assert.deepEqual(
        powers(bases, exponent, PRIME),
        bases.map((x) => slowPow(x, exponent, PRIME)),
      );
    }
  }
});

testOnEachBackend("multi-powers with signed exponents, for any number of rows", () => {
  const signed = fc.tuple(anyExponent, fc.boolean()).map(([e, negative]) => negative ? -e : e);
  const terms = list(fc.tuple(fc.bigInt(1n, PRIME - 20n), signed), 30);
  fc.assert(
    fc.property(terms, fc.nat(10), (terms, height) => {
      const exponents = terms.map(([, e]) => e);
      const rows = range(0, height).map((i) => terms.map(([x]) => x + BigInt(i)));
      const results = multiPowers(rows, exponents, PRIME);
      rows.forEach((row, i) => assertSigned(results[i], row, exponents, PRIME));
    }),
    SEEDED,
  );
  assert.throws(() => multiPower([2n, 3n, 2n, 2n], [1n, -1n, 5n, 9n], 15n), /shares a factor/);
  assert.throws(() => multiPower([2n], [1n, 1n], 15n), /as many bases/);
});

testOnEachBackend(
  "a multi-power of short exponents, equal, lopsided or at a double's limit",
  () => {
    const magnitude = fc.oneof(
      upTo(2),
      upTo(28),
      upTo(53),
      fc.constantFrom(ones(53), ones(53) - 1n),
    );
    const term = fc.tuple(fc.bigInt(1n, PRIME - 1n), magnitude, fc.constantFrom(1n, -1n));
    fc.assert(
      fc.property(list(term, 70), fc.constantFrom(0n, 0n, 2n ** 53n + 1n), (terms, long) => {
        const bases = [3n, ...terms.map(([x]) => x)];
        const exponents = [long, ...terms.map(([, e, sign]) => sign * e)];
        assertSigned(multiPower(bases, exponents, PRIME), bases, exponents, PRIME);
      }),
      SEEDED,
    );
  },
);

testOnEachBackend("batches longer than one chunk", () => {
  const random = seededRandom("long");
  const bases = randomVector(random, 16_500, 126);
  const exponents = randomVector(random, bases.length, 14).map((e) => e - 5000n);
  assertSigned(multiPower(bases, exponents, PRIME), bases, exponents, PRIME);
  const some = bases.slice(0, 1100);
  assert.equal(product(some, PRIME), some.reduce((p, x) => p * x % PRIME));
  assert.deepEqual(powers(some, 5n, PRIME), some.map((x) => x ** 5n % PRIME));
  multiPowers(some.map((x) => [x, 3n]), [-2n, 7n], PRIME)
    .forEach((result, i) => assertSigned(result, [some[i], 3n], [-2n, 7n], PRIME));
  const short = some.map((x) => x & 0xffn);
  assert.deepEqual(
    fixedBase(3n, 8, short.length, PRIME)(packIntegers(short, 1), 1),
    short.map((e) => 3n ** e % PRIME),
  );
});

testOnEachBackend("a fixed base, at every window and at both ends of its range", () => {
  for (const uses of [1, 10, 100, 1000, 100_000]) {
    for (const bits of [0, 1, 31, 64, 101]) {
      const exponents = [0n, ones(bits) / 3n, ones(bits)];
      const width = Math.max(1, Math.ceil(bits / 8));
      assert.deepEqual(
        fixedBase(3n, bits, uses, PRIME)(packIntegers(exponents, width), width),
        exponents.map((e) => slowPow(3n, e, PRIME)),
      );
    }
  }
});

testOnEachBackend("many fixed bases with rows of exponents", () => {
  const table = list(upTo(300), 40).chain((bases) => {
    const row = fc.array(anyExponent, { minLength: bases.length, maxLength: bases.length });
    return fc.tuple(fc.constant(bases), list(row, 11));
  });
  fc.assert(
    fc.property(table, anyModulus, ([bases, rows], m) => {
      const expected = rows.map((row) => slowMultiPower(bases, row, m));
      assert.deepEqual(fixedBaseProducts(bases, rows, m), expected);
    }),
    { ...SEEDED, numRuns: 20 },
  );
});

testOnEachBackend("many fixed bases with short exponents side by side", () => {
  const random = seededRandom("comb");
  for (const [terms, bits, count] of [[1, 1, 3], [7, 8, 0], [9, 3, 40], [23, 6, 1100]]) {
    const bases = randomVector(random, terms, 126);
    const rows = [0n, ones(terms * bits), ...randomVector(random, count, terms * bits)];
    const digits = (row) => bases.map((_, i) => row >> BigInt(i * bits) & ones(bits));
    const width = Math.ceil(terms * bits / 8);
    assert.deepEqual(
      powerTables(bases, bits, PRIME)(packIntegers(rows, width), width),
      rows.map((row) => slowMultiPower(bases, digits(row), PRIME)),
    );
  }
});
