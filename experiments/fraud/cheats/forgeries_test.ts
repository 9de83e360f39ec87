import assert from "node:assert/strict";
import { observe } from "../stage.ts";
import { assertCaught, assertUnnoticed, toyScene } from "../testing.ts";
import { forgedPolynomial, forgedProduct } from "./forgeries.ts";

Deno.test("paper: either forgery lowers E by just the amount chosen", async () => {
  const honest = await observe(() => ({}), toyScene("paper"));
  for (const forgery of [forgedPolynomial, forgedProduct]) {
    const seen = await observe(forgery, toyScene("paper"));
    assertUnnoticed(seen);
    const gain = honest.report!.users[1].entropy! - seen.report!.users[1].entropy!;
    assert.ok(Math.abs(gain - 0.6) < 1e-9);
  }
});

Deno.test("hardened: a shifted inner product fails the linear equation", async () => {
  await assertCaught(forgedPolynomial, toyScene("hardened"), /inner product/);
});

Deno.test("hardened: an inner product with another model fails the openings", async () => {
  await assertCaught(forgedProduct, toyScene("hardened"), /inner product/);
});
