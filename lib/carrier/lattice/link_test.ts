import assert from "node:assert/strict";
import { generateKey } from "../../crypto/secret_key.ts";
import { talk } from "../../federation/talk.ts";
import { modInverse } from "../../math/modular.ts";
import { seededRandom } from "../../math/random.ts";
import { resume, Stopwatch } from "../../wire/waiting.ts";
import { drawKey, encodeUpdate, encryptPiece } from "./cipher.ts";
import { linksFor } from "./link.ts";
import { drawLinkMasks, proveLink, verifyLink } from "./link_proof.ts";
import { packKey, slotsFor, toSlots, unpackKey } from "./packed_key.ts";
import { piecesOf } from "./pieces.ts";
import { project } from "./projection.ts";
import { shelfFor, writePiece } from "./shelf.ts";

const random = seededRandom("link");
const key = generateKey(1024, random);
const slots = slotsFor(1024);
const [context, projection, seed] = [0, 1, 2].map(() => random.bytes(32));
const length = 133_000;

const latticeKey = drawKey(random);
const values = encodeUpdate(new Float64Array(length).fill(0.002), random);
const honest = {
  packedKey: packKey(latticeKey, slots),
  sketch: project(projection, values).map(BigInt),
  linkMasks: drawLinkMasks(slots, random),
};
const shelf = shelfFor(undefined, 0, length);
for (const piece of piecesOf(length)) {
  writePiece(shelf, piece, encryptPiece(context, piece, latticeKey, values));
}
const [link] = (await resume(
  linksFor({ context, length, projection, seed }, [shelf]),
  undefined,
  new Stopwatch(),
)).value;

const encrypted = (plain) =>
  Object.fromEntries(
    Object.entries(plain).map((
      [name, list],
    ) => [name, key.publicKey.unpackChecked(key.encryptPacked(list, random))]),
  );
const committed = encrypted(honest);

/** The server holds `held` in place of the honest ciphertexts, and the user goes by `believed`. */
const prove = (held = {}, believed = {}, asked = link) =>
  talk(
    verifyLink(key.publicKey, { ...committed, ...encrypted(held) }, asked, random),
    proveLink(key, { ...honest, ...believed }, random),
  );
const raised = (list, place, by) => list.with(place, list[place] + by);

Deno.test("a packed key unpacks, and so does a weighted sum of them", () => {
  for (const count of [1, 2, 4, 8]) {
    const other = drawKey(random);
    const [a, b] = [latticeKey, other].map((one) => packKey(one, count));
    assert.deepEqual(
      unpackKey(a.map((x, i) => 16n * x + 3n * b[i])),
      Array.from(latticeKey, (x, j) => BigInt(16 * x + 3 * other[j])),
    );
  }
});

Deno.test("a true link is proved", async () => {
  assert.deepEqual(await prove(), { output: undefined });
});

Deno.test("a sketch or a key that is off by the least amount is named, whatever its owner opens", async () => {
  for (
    const lie of [
      { sketch: raised(honest.sketch, 511, 1n) },
      // Right modulo one of the two primes.
      { sketch: raised(honest.sketch, 0, 16_760_833n) },
      { packedKey: raised(honest.packedKey, 3, toSlots([0n, 0n, 1n])) },
      { packedKey: raised(honest.packedKey, 0, modInverse(2n, key.publicKey.n)) },
    ]
  ) {
    for (const believed of [{}, lie]) {
      assert.equal((await prove(lie, believed)).exit.kind, "cheated");
    }
  }
});

Deno.test("an opening that does not add up, or that leaves its slots, is named", async () => {
  const offset = { linkMasks: raised(honest.linkMasks, honest.linkMasks.length - 1, 1n) };
  assert.match((await prove(offset, offset)).exit.reason, /not that of its upload/);
  // The same key modulo q, so the link holds; but its sums could carry from slot to slot.
  const long = { packedKey: raised(honest.packedKey, 0, (16_760_833n * 16_736_257n) << 60n) };
  assert.match((await prove(long, long)).exit.reason, /not made of short integers/);
});

Deno.test("a user opens nothing under a false h or a false τ", () => {
  for (
    const lie of [{ onKey: raised(link.onKey, 5000, 1n) }, { targets: raised(link.targets, 3, 1n) }]
  ) {
    const { request } =
      verifyLink(key.publicKey, committed, { ...link, ...lie }, random).next().value;
    const user = proveLink(key, honest, random);
    user.next();
    assert.throws(() => user.next(request), { code: "false-statement" });
  }
});
