import assert from "node:assert/strict";
import { projectPath } from "../../lib/data/files.ts";
import { readResults } from "../harness/results.ts";
import { EXPERIMENTS } from "../mod.ts";
import { sizes } from "./present.ts";

Deno.test("the claims on sizes fail where the lattice carrier is dear", async () => {
  const { results } = await readResults(projectPath("results", "paper"), EXPERIMENTS);
  const { rows } = results.find(({ experiment }) => experiment === sizes);
  const verdicts = (factor) =>
    sizes.claims(
      rows.map((row) => row.carrier === "lattice" ? { ...row, bytes: factor * row.bytes } : row),
      "paper",
    )
      .map(({ verdict }) => verdict);
  assert.deepEqual(verdicts(1), ["reproduced", "reproduced"]);
  assert.deepEqual(verdicts(100), ["not reproduced", "not reproduced"]);
});
