import assert from "node:assert/strict";
import { encode } from "cborg";
import * as fc from "fast-check";
import { Violation } from "../errors.ts";
import { bytesOf, count, exchange } from "./exchange.ts";
import { bodyOf, decodeFrame, encodeFrame } from "./frame.ts";
import {
  packByUser,
  packSigned,
  recordOf,
  unpackByUser,
  unpackSigned,
  unpackUsers,
} from "./packing.ts";

const frame = { dialogue: "d", exchange: "e", body: { n: 5, key: Uint8Array.of(1, 2) } };
const message = encodeFrame(frame);

Deno.test("wire version 1 has these bytes", () => {
  assert.equal(message.toHex(), "01" + "83" + "6164" + "6165" + "a2" + "616e05" + "636b6579420102");
  assert.deepEqual(decodeFrame(message), frame);
});

Deno.test("other versions, cut or padded messages, and floods of items are refused", () => {
  assert.throws(() => decodeFrame(message.with(0, 2)), /wire version 1/);
  const cut = Array.from(message, (_, length) => message.subarray(0, length));
  const flood = Uint8Array.of(1, ...encode(["d", "e", new Array(1000).fill(0)]));
  const nested = Uint8Array.of(1, ...new Array(50_000).fill(0x81));
  for (const bad of [...cut, Uint8Array.of(...message, 0), flood, nested]) {
    assert.throws(() => decodeFrame(bad), Violation);
  }
});

Deno.test("a body must have just the fields and types of its exchange", () => {
  const { request } = exchange("e", { n: count, key: bytesOf(2) }, {});
  assert.deepEqual(bodyOf(frame, "e", request), frame.body);
  assert.throws(() => bodyOf(frame, "other", request), /expected "other"/);
  const changes = [{ n: -1 }, { n: 0.5 }, { n: "5" }, { key: Uint8Array.of(1) }, { key: [1, 2] }, {
    extra: 1,
  }];
  for (const body of [null, {}, ...changes.map((change) => ({ ...frame.body, ...change }))]) {
    assert.throws(() => bodyOf({ ...frame, body }, "e", request), Violation);
  }
});

Deno.test("signed integers survive packing, and longer ones are refused", () => {
  for (const bits of [7, 8, 44]) {
    const end = 2n ** BigInt(bits) - 1n;
    assert.deepEqual(unpackSigned(packSigned([end, -end, 0n], bits), 3, bits), [end, -end, 0n]);
    assert.throws(() => packSigned([end + 1n], bits), RangeError);
  }
  assert.throws(() => unpackSigned(packSigned([2n ** 44n], 45), 1, 44), /exceeds 44 bits/);
});

Deno.test("lists by user survive packing; repeated, unordered or cut ones are refused", () => {
  fc.assert(
    fc.property(fc.uniqueArray(fc.nat(65535)), (users) => {
      const records = new Map(users.map((user) => [user, Uint8Array.of(user % 251, 7)]));
      const packed = packByUser(records);
      assert.deepEqual(unpackByUser(packed, 2), records);
      for (const [user, record] of records) assert.deepEqual(recordOf(packed, 2, user), record);
    }),
    { seed: 1 },
  );
  for (const bad of [[0, 1, 0, 1], [0, 2, 0, 1], [0, 1, 0]]) {
    assert.throws(() => unpackUsers(Uint8Array.from(bad)), Violation);
  }
});
