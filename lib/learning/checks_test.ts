import assert from "node:assert/strict";
import { checkDataset } from "./checks.ts";

const check = (rows, labels, classes?, features?) =>
  checkDataset({ rows, labels }, { classes }, "ann", features);

Deno.test("a party's samples are taken if its learner can take them", () => {
  assert.equal(check([[1, 131071.5]], [2], 3), 2);
  assert.equal(check([new Float64Array(3)], [-0.5], undefined, 3), 3);
});

Deno.test("a fault in a party's samples is named with its place, but not its value", () => {
  const cases = [
    [[[], []], "the data of ann needs 1 to 1000000 rows"],
    [[undefined, []], "the data of ann needs 1 to 1000000 rows"],
    [[[[]], [0]], "the data of ann needs 1 to 1000 features"],
    [[[null], [0]], "row 1 of ann is not a list of numbers"],
    [[[[1]], [0], 2, 2], "the data of ann has 1 features in row 1, not 2"],
    [[[[1, "secret"]], [0]], "row 1, feature 2 of ann is not a finite number"],
    [[[[1]], undefined], "the data of ann has 1 rows but no labels"],
    [[[[1]], [3], 3], "the data of ann has a label other than 0 to 2 in row 1"],
    [
      [[[1], [131072]], [0, 0]],
      "row 2, feature 1 of ann does not fit the fixed-point range of ±131072: scale it down",
    ],
  ];
  for (const [given, message] of cases) {
    assert.throws(() => check(...given), { name: "InputError", message });
  }
});
