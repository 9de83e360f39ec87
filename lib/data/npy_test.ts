import assert from "node:assert/strict";
import * as fc from "fast-check";
import { decodeNpy, encodeNpy, readNpy, writeNpy } from "./npy.ts";

/** A file as NumPy lays it out, with its body in hex. */
function npy(descr, shape, body, version = 1) {
  const header = `{'descr': '${descr}', 'fortran_order': False, 'shape': ${shape}, }`
    .padEnd(version === 1 ? 117 : 115) + "\n";
  const length = version === 1 ? [header.length, 0] : [header.length, 0, 0, 0];
  const text = (string) => new TextEncoder().encode(string);
  const head = [0x93, ...text("NUMPY"), version, 0, ...length, ...text(header)];
  return Uint8Array.from([...head, ...Uint8Array.fromHex(body)]);
}

const DOUBLES = "000000000000f83f00000000000000c0";

Deno.test("floats of every width, byte order and version are read, and float64 is written", () => {
  assert.deepEqual(encodeNpy([1.5, -2]), npy("<f8", "(2,)", DOUBLES));
  for (
    const file of [
      npy("<f8", "(2,)", DOUBLES, 2),
      npy("<f8", "(1, 2)", DOUBLES, 3),
      npy("<f4", "(2, 1)", "0000c03f000000c0"),
      npy(">f4", "(2L,)", "3fc00000c0000000"),
      npy("<f2", "(2,)", "003e00c0"),
    ]
  ) assert.deepEqual(decodeNpy(file, "m"), [1.5, -2]);
});

Deno.test("what is no model is refused with its cause", () => {
  for (
    const [file, message] of [
      [new Uint8Array(), /is empty/],
      [new TextEncoder().encode("PK\x03\x04 and so on"), /torch.save/],
      [npy("|O", "(2,)", DOUBLES), /does not hold float/],
      [npy("<i8", "(2,)", DOUBLES), /does not hold float/],
      [npy("<f4", "(2, 2)", DOUBLES), /shape \(2, 2\): flatten/],
      [npy("<f8", "(3,)", DOUBLES), /cut short/],
      [npy("<f8", "(0,)", ""), /has 0 parameters/],
      [npy("<f8", "(30000001,)", ""), /has 30000001 parameters, and a model needs 1 to/],
      [encodeNpy([0, NaN]), /NaN at index 1/],
      [encodeNpy([1e6]), /within ±131071/],
    ]
  ) assert.throws(() => decodeNpy(file, "m"), { name: "InputError", message });
});

Deno.test("a model comes back exactly, and damage gives a model or an InputError", () => {
  const models = fc.array(fc.double({ min: -1e5, max: 1e5, noNaN: true }), { minLength: 1 });
  const property = fc.property(
    models,
    fc.nat(140),
    fc.nat(255),
    fc.nat(200),
    (model, at, byte, cut) => {
      const file = encodeNpy(model);
      assert.deepEqual(decodeNpy(file, "m"), [...model]);
      file[at] = byte;
      try {
        assert.ok(decodeNpy(file.subarray(0, cut), "m").every(Number.isFinite));
      } catch (error) {
        assert.equal(error.name, "InputError");
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

Deno.test("a file of several chunks is written and read whole, up to the ends of the range", async () => {
  const path = Deno.makeTempFileSync();
  using _ = { [Symbol.dispose]: () => Deno.removeSync(path) };
  const model = Array.from({ length: 300_001 }, (_, j) => j % 262_143 - 131_071);
  await writeNpy(path, model);
  const file = Deno.readFileSync(path);
  assert.deepEqual(file, encodeNpy(model));
  assert.deepEqual(new Float64Array(file.buffer, 128), Float64Array.from(model));
  assert.deepEqual(await readNpy(path), model);
  const singles = new Uint8Array(Float32Array.from(model).buffer);
  Deno.writeFileSync(path, npy("<f4", "(300001,)", singles.toHex()));
  assert.deepEqual(await readNpy(path), model);
  Deno.truncateSync(path, 1_200_000);
  await assert.rejects(readNpy(path), /cut short/);
});
