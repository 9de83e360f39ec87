import assert from "node:assert/strict";
import * as fc from "fast-check";
import { loadLibcrypto } from "./libcrypto.ts";
import { openLibrary } from "./registers.ts";
import { BUILT_IN } from "./symmetric.ts";

const ours = loadLibcrypto()!;
// Where the library opens, standing down is a fault of ours.
const ignore = !ours && !openLibrary({ linux: ["libcrypto.so.3"] }, {
  SHA256_Init: { parameters: ["buffer"], result: "i32" },
});
const bytesOf = (length: number) => fc.uint8Array({ minLength: length, maxLength: length });
/** As a view into a longer buffer. */
const message = fc.uint8Array({ minLength: 3, maxLength: 700, size: "max" })
  .map((bytes) => bytes.subarray(3));
const SEEDED = { seed: 1, numRuns: 200 };

Deno.test("libcrypto hashes as Deno does", { ignore }, () => {
  fc.assert(
    fc.property(message, (bytes) => assert.deepEqual(ours.sha256(bytes), BUILT_IN.sha256(bytes))),
    { ...SEEDED, examples: [[new Uint8Array(0)]] },
  );
});

Deno.test("key streams that take turns, at any lengths, are Deno's", { ignore }, () => {
  const draws = fc.array(fc.tuple(fc.nat(1), fc.nat(5000)), { minLength: 4 });
  fc.assert(
    fc.property(bytesOf(32), bytesOf(32), draws, (a, b, draws) => {
      const [tried, known] = [ours, BUILT_IN].map(({ keyStream }) => [a, b].map(keyStream));
      for (const [which, length] of draws) {
        assert.deepEqual(tried[which](length), known[which](length));
      }
    }),
    SEEDED,
  );
});

Deno.test("libcrypto seals as Deno does, and opens nothing that was altered", { ignore }, () => {
  fc.assert(
    fc.property(bytesOf(16), bytesOf(12), message, fc.nat(), (key, nonce, plaintext, bit) => {
      const sealed = ours.seal(key, nonce, plaintext);
      assert.deepEqual(sealed, BUILT_IN.seal(key, nonce, plaintext));
      const altered = sealed.slice();
      altered[(bit >> 3) % sealed.length] ^= 1 << (bit & 7);
      assert.equal(ours.open(key, nonce, altered), undefined);
      assert.deepEqual(ours.open(key, nonce, sealed), plaintext);
    }),
    { ...SEEDED, examples: [[new Uint8Array(16), new Uint8Array(12), new Uint8Array(0), 0]] },
  );
});

Deno.test("a key or nonce of the wrong length never reaches libcrypto", { ignore }, () => {
  const bytes = (length: number) => new Uint8Array(length);
  assert.throws(() => ours.keyStream(bytes(16)), RangeError);
  assert.throws(() => ours.seal(bytes(15), bytes(12), bytes(1)), RangeError);
  assert.throws(() => ours.open(bytes(16), bytes(13), bytes(20)), RangeError);
});
