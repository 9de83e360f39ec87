import assert from "node:assert/strict";
import { generateKey } from "../../lib/crypto/secret_key.ts";
import { seededRandom } from "../../lib/math/random.ts";
import { claimsWith, testContext } from "../shared/testing.ts";
import { figure1 } from "./present.ts";
import { measurement, prove } from "./run.ts";

Deno.test("both timed forms are proofs: one false coordinate fails them", async () => {
  const random = seededRandom(1);
  const key = generateKey(512, random);
  const ciphertexts = [1n, 2n, 3n].map(key.encryptor(3, random));
  for (const form of ["per coordinate", "batched"] as const) {
    const { outcome } = await prove(key, form, { ciphertexts, plaintexts: [1n, 2n, 4n] }, random);
    assert.equal("exit" in outcome && outcome.exit.kind, "cheated");
  }
});

Deno.test("bytes are Algorithm 1's, and the verdicts follow the timings", async () => {
  const rows = await measurement.run(measurement.cells("quick")[0], testContext());
  const added = (form, column) => {
    const at = (dimension) => rows.find((row) => row.form === form && row.dimension === dimension);
    return (at(32)![column] - at(16)![column]) / 16;
  };
  // At 512 bits: u one way, and a and z the other.
  assert.equal(added("per coordinate", "server_sent_bytes"), 128);
  assert.equal(added("per coordinate", "user_sent_bytes"), 128 + 64);
  assert.equal(added("batched", "user_sent_bytes"), 0);

  const failing = (ms) => {
    const timed = rows.map((row) => ({ ...row, user_ms: ms(row), server_ms: ms(row) }));
    return claimsWith("not reproduced", figure1.claims(timed, "quick"));
  };
  assert.deepEqual(failing((row) => row.form === "batched" ? 1 : row.dimension), []);
  assert.deepEqual(failing((row) => row.dimension ** 2), [
    "figure1-time-linear",
    "figure1-batching",
  ]);
});
