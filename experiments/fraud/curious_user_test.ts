import assert from "node:assert/strict";
import { bitLength } from "../../lib/math/bytes.ts";
import type { Rewrite } from "./misbehaviour.ts";
import type { Scene } from "./plan.ts";
import { observe } from "./stage.ts";
import { toyScene, withBlindSpot } from "./testing.ts";

const FIELDS = {
  cubic: "masked",
  product: "values",
  "inner product": "masked",
  entropy: "ciphertext",
  "zero commit": "zeros",
};

/** Every ciphertext that the server sends one user, taken apart with that user's key. */
async function opened(scene: Scene) {
  const seen: { exchange: string; plaintext: bigint; randomness: bigint }[] = [];
  const noting = (exchange: string, field: string): Rewrite => (body, { state: { key } }) => {
    for (const c of key.publicKey.unpackChecked(body[field])) {
      seen.push({ exchange, plaintext: key.decrypt(c), randomness: key.nthRoot(c) });
    }
    return body;
  };
  const requests = Object.fromEntries(
    Object.entries(FIELDS).map(([exchange, field]) => [exchange, noting(exchange, field)]),
  );
  await observe(() => ({ cheats: { 1: { requests } } }), scene);
  return seen;
}

// Each has results that the server computes from zero exponents alone, so with randomness 1.
const runs = [
  await opened(toyScene("paper")),
  await opened(withBlindSpot(toyScene("hardened"))),
  await opened(toyScene("paper", 4, { measure: "data-size" })),
];

Deno.test("whatever the server sends a key's owner has fresh randomness", () => {
  assert.deepEqual(
    new Set(runs.flat().map(({ exchange }) => exchange)),
    new Set(Object.keys(FIELDS)),
  );
  for (const seen of runs) {
    assert.equal(new Set([1n, ...seen.map(({ randomness }) => randomness)]).size, 1 + seen.length);
  }
});

Deno.test("the server's masks are about 80 bits longer than any product of two 44-bit values", () => {
  const lengthsOf = (name: string) =>
    runs.flat().filter(({ exchange }) => exchange === name).map(({ plaintext }) =>
      bitLength(plaintext)
    );
  assert.ok(Math.min(...lengthsOf("cubic")) > 88 + 80 - 10);
  // The three factors, each a product of three values, travel two to a ciphertext.
  const [pair, single] = lengthsOf("inner product");
  assert.ok(pair > 2 * (132 + 80) - 10 && single > 132 + 80 - 10);
});
