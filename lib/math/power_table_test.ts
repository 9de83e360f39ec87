import assert from "node:assert/strict";
import * as fc from "fast-check";
import { modPow, withoutGmp } from "./modular.ts";
import { fixedBase } from "./power_table.ts";

Deno.test("a fixed base gives plain powers, with and without GMP, at any width", () => {
  const upTo = (bits: bigint, min = 0n) => fc.bigInt({ min, max: (1n << bits) - 1n });
  const modulus = fc.oneof(upTo(8n, 2n), upTo(65n, 2n), upTo(1100n, 2n));
  fc.assert(
    fc.property(upTo(1100n), upTo(70n), modulus, fc.nat(3000), (base, exponent, m, uses) => {
      const power = () => fixedBase(base, 70, uses, m)(exponent);
      assert.equal(power(), modPow(base, exponent, m));
      assert.equal(withoutGmp(power), modPow(base, exponent, m));
    }),
    { seed: 1, numRuns: 60 },
  );
});
