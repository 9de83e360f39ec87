import assert from "node:assert/strict";
import { resolveSettings } from "../protocol/resolve.ts";
import { sentForm } from "../protocol/settings.ts";
import { termsInWords } from "./terms.ts";

Deno.test("each way of being weaker than the default has its one warning", () => {
  const warnings = (change, users = 500, more = {}) => {
    const chosen = {
      protocol: "hardened",
      measure: "gain",
      graph: "secagg",
      keyBits: 2048,
      ...change,
    };
    const agreement = {
      settings: sentForm(resolveSettings(chosen)),
      rounds: 5,
      maxAttempts: 9,
      ...more,
    };
    return termsInWords(agreement, users).filter((line) => line.startsWith("warning: ")).join("\n");
  };
  assert.equal(warnings({}), "");
  assert.equal(warnings({ graph: "secagg+" }, 20), ""); // It is complete at this size.
  assert.match(warnings({ graph: "secagg+" }), /^.*--graph secagg refuses it$/);
  assert.match(warnings({ keyBits: 1024 }), /^.*too short.*$/);
  assert.match(
    warnings({ measure: "cross-entropy" }),
    /^.*your upload; --measure gain refuses it$/,
  );
  assert.match(
    warnings({ measure: "data-size", protocol: "paper" }),
    /^.*--protocol hardened.*\n.*your model;.*$/,
  );
  for (const wider of [{ alpha: 6 }, { minEntropy: 0.02 }, { maxEntropy: 101 }]) {
    assert.match(warnings({ measure: "cross-entropy", ...wider }), /\n.*wider than usual.*$/);
  }
  assert.match(warnings({}, 3, { rounds: undefined }), /^.*--max-attempts$/);
});
