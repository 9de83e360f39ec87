import assert from "node:assert/strict";
import * as fc from "fast-check";
import { centred, mod, modInverse, modInverses, modPow, usesGmp, withoutGmp } from "./modular.ts";
import { multiPower } from "./multi_power.ts";
import { fixedBase } from "./power_table.ts";

const SEEDED = { seed: 1, numRuns: 150 };
const PRIME = 2n ** 127n - 1n;
const upTo = (bits: number) => fc.bigInt(0n, 2n ** BigInt(bits) - 1n);
const anyLength = fc.oneof(upTo(3), upTo(30), upTo(300));

function slowPow(base: bigint, exponent: bigint, modulus: bigint): bigint {
  if (exponent === 0n) return 1n % modulus;
  const half = slowPow(base, exponent / 2n, modulus);
  return mod(half * half * (exponent % 2n ? base : 1n), modulus);
}

Deno.test("modPow equals repeated squaring, with and without GMP", () => {
  fc.assert(
    fc.property(fc.bigInt(), anyLength, anyLength, (base, exponent, m) => {
      const expected = slowPow(base, exponent, m + 1n);
      assert.equal(modPow(base, exponent, m + 1n), expected);
      assert.equal(withoutGmp(() => modPow(base, exponent, m + 1n)), expected);
    }),
    SEEDED,
  );
  assert.equal(withoutGmp(usesGmp), false);
});

Deno.test("inverses multiply to one, and a non-unit has none", () => {
  fc.assert(
    fc.property(fc.array(fc.bigInt(1n, PRIME - 1n)), (values) => {
      const inverses = modInverses(values, PRIME);
      assert.deepEqual(values.map((x, i) => x * inverses[i] % PRIME), values.map(() => 1n));
      assert.deepEqual(withoutGmp(() => modInverses(values, PRIME)), inverses);
    }),
    SEEDED,
  );
  for (const value of [0n, 6n]) {
    assert.throws(() => modInverse(value, 15n), /shares a factor/);
    assert.throws(() => withoutGmp(() => modInverse(value, 15n)), /shares a factor/);
  }
});

Deno.test("centred gives the residue nearest to zero", () => {
  assert.deepEqual([3n, 4n, -3n, -4n, 7n].map((x) => centred(x, 7n)), [3n, -3n, -3n, 3n, 0n]);
});

Deno.test("a Bos-Coster chain equals the product of powers, and can be used again", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(upTo(126), anyLength), { maxLength: 30 }), (terms) => {
      const power = multiPower(terms.map(([, exponent]) => exponent), PRIME);
      for (const offset of [0n, 1n]) {
        const expected = terms.reduce((p, [x, e]) => p * slowPow(x + offset, e, PRIME) % PRIME, 1n);
        assert.equal(power(terms.map(([x]) => x + offset)), expected);
      }
    }),
    { ...SEEDED, numRuns: 60 },
  );
});

Deno.test("a fixed-base table is right at every window and at both ends of its range", () => {
  for (const uses of [1, 10, 100, 1000, 100_000]) {
    for (const bits of [0, 1, 31, 64, 101]) {
      const power = fixedBase(3n, bits, uses, PRIME);
      const top = 2n ** BigInt(bits) - 1n;
      for (const e of [0n, top / 3n, top]) assert.equal(power(e), slowPow(3n, e, PRIME));
    }
  }
});
