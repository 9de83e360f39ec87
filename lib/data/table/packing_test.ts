import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { deflateRawSync, gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { decodeText } from "./encoding.ts";
import { readTable } from "./mod.ts";
import { gunzip, unpacksWithin } from "./packing.ts";

const unpacked = (...parts) =>
  Buffer.from(gunzip(Buffer.concat(parts.map((part) => Buffer.from(part))), "t.gz")).toString();

Deno.test("every member of a gzip file is read, whatever pads them", () => {
  const padding = fc.constantFrom("", "\0", "\0".repeat(512), "\n", "\r\n");
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.string(), padding), { minLength: 1 }), (members) => {
      const parts = members.flatMap(([text, after]) => [gzipSync(text), after]);
      assert.equal(unpacked(...parts), members.map(([text]) => text).join(""));
    }),
    { seed: 1 },
  );
  const plain = gzipSync("a,y");
  const header = Buffer.from(plain.subarray(0, 10)).fill(4 | 8 | 16, 3, 4);
  assert.equal(unpacked(header, "\x02\0..t.csv\0a comment\0", plain.subarray(10)), "a,y");
});

Deno.test("a gzip file with a damaged member, or with other data, is refused", () => {
  const member = gzipSync("1,0\n");
  assert.throws(() => unpacked(member, "\0\0", "2,1\n"), /other data follows.*from byte 27/);
  assert.throws(() => unpacked(member, "\0", member.subarray(0, -1)), /damaged or incomplete/);
  assert.throws(() => unpacked(Buffer.from(member).fill(7, 16, 17)), /damaged or incomplete/);
});

/** An archive of one deflated entry, which declares `size`. */
function zipOf(content, size, isZip64) {
  const data = deflateRawSync(content);
  const [local, entry, extra, end] = [30, 46, 12, 22].map((length) => Buffer.alloc(length));
  local.write("PK\x03\x04\0\0\0\0\x08");
  entry.write("PK\x01\x02");
  entry.writeUInt32LE(data.length, 20);
  entry.writeUInt32LE(isZip64 ? 0xffffffff : size, 24);
  entry.writeUInt16LE(extra.length, 30);
  extra.write("\x01\0\x08");
  extra.writeBigUInt64LE(BigInt(size), 4);
  end.write("PK\x05\x06");
  end.writeUInt32LE(local.length + data.length, 16);
  return Buffer.concat([local, data, entry, extra, end]);
}

Deno.test("a zip's entries count by their size, Zip64 or not, and whatever they declare", async () => {
  for (const isZip64 of [false, true]) {
    for (const [real, declared] of [[1000, 1000], [1000, 1], [1, 1000]]) {
      const zip = zipOf(Buffer.alloc(real), declared, isZip64);
      assert.deepEqual([unpacksWithin(zip, 1000), unpacksWithin(zip, 999)], [true, false]);
    }
  }
  const bytes = zipOf("x", 2 ** 33, true);
  await assert.rejects(readTable({ name: "t.xlsx", bytes }), /200 MB unpacked/);
});

Deno.test("line ends are the same wherever a long text is cut", () => {
  for (let shift = 0; shift < 16; shift++) {
    const text = "x".repeat(shift) + "a\r\nb\r\r\nc\r\r\r\n\rd".repeat(10_000);
    assert.ok(decodeText(Buffer.from(text), "t") === text.replace(/\r{1,2}\n|\r/g, "\n"));
  }
});
