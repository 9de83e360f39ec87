import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { hashOf } from "../lib/crypto/hash.ts";
import { projectPath } from "../lib/data/files.ts";
import { compareResults } from "./harness/compare.ts";
import { compareWithCommitted } from "./harness/reference.ts";
import { redraw } from "./harness/reproduce.ts";
import { readResults, requireManifest } from "./harness/results.ts";
import { conclude, verifyFolder } from "./harness/verify.ts";
import { EXPERIMENTS } from "./mod.ts";

/** What version 0.1 wrote for `reproduce --only figure1,learning,fraud`, less the report's plots. */
const RELEASED = projectPath("experiments", "testdata", "results-0.1");

async function inCopy(body: (folder: string) => Promise<void>) {
  const folder = Deno.makeTempDirSync();
  try {
    cpSync(RELEASED, folder, { recursive: true });
    Deno.renameSync(`${folder}/report-without-plots.html`, `${folder}/report.html`);
    await body(folder);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

async function said(folder: string, outcome: string) {
  const { checks } = await verifyFolder(folder, EXPERIMENTS);
  return checks.filter((check) => (check.outcome === "ok") === (outcome === "ok"))
    .map(({ detail }) => detail).join("\n");
}

Deno.test("a results folder of version 0.1 verifies as it is, with its report", () =>
  inCopy(async (folder) => {
    assert.equal(await said(folder, "FAILED"), "");
    assert.match(await said(folder, "ok"), /another version drew.*--redraw.*\nreport.html has/);
  }));

Deno.test("in a folder of version 0.1, an edited number or verdict still fails", () =>
  inCopy(async (folder) => {
    const manifest = Deno.readTextFileSync(`${folder}/manifest.json`);
    for (
      const [name, from, to] of [
        ["claims.json", '"not reproduced"', '"reproduced"'],
        ["claims.json", "9 of 18", "18 of 18"],
        ["fraud.md", "| SUCCEEDED", "| stopped"],
        ["fraud.tex", "& SUCCEEDED", "& stopped"],
        ["report.html", "9 of 18", "18 of 18"],
        ["report.html", ">SUCCEEDED", ">stopped"],
      ]
    ) {
      const text = Deno.readTextFileSync(`${folder}/${name}`);
      const edited = text.replace(from, to);
      Deno.writeTextFileSync(`${folder}/${name}`, edited);
      Deno.writeTextFileSync(
        `${folder}/manifest.json`,
        manifest.replace(hashOf(text), hashOf(edited)),
      );
      assert.match(await said(folder, "FAILED"), new RegExp(`^${name} does not follow`));
      Deno.writeTextFileSync(`${folder}/${name}`, text);
    }
  }));

Deno.test({
  name: "redrawing a results folder of version 0.1 renews its wording, and loses nothing",
  // Plotly leaves timers behind in its window.
  sanitizeOps: false,
  sanitizeResources: false,
  fn: () =>
    inCopy(async (folder) => {
      const [old, { manifest }] = [
        await requireManifest(RELEASED),
        await redraw(EXPERIMENTS, folder),
      ];
      assert.deepEqual({ ...manifest, edition: 1, files: old.files }, old);
      assert.deepEqual(Object.keys(manifest.files), Object.keys(old.files));
      assert.equal(await said(folder, "FAILED"), "");
      assert.doesNotMatch(await said(folder, "ok"), /another version/);
      assert.doesNotMatch(Deno.readTextFileSync(`${folder}/figure1a.svg`), /UCI|data set/);

      const [before, after] = [RELEASED, folder].map((one) =>
        JSON.parse(Deno.readTextFileSync(`${one}/claims.json`)) as Record<string, string>[]
      );
      assert.deepEqual(after.map(Object.keys), before.map(Object.keys));
      assert.deepEqual(after.map((one) => one.verdict), before.map((one) => one.verdict));
      assert.deepEqual(
        after.filter((one, i) => one.origin !== before[i].origin).map((
          one,
        ) => [one.id, one.origin]),
        [["figure1-batching", "ours"], ["fraud-paper-guards", "paper"]],
      );
    }),
});

Deno.test("a results folder of edition 2 verifies as it is", async () => {
  const folder = projectPath("experiments", "testdata", "results-edition-2");
  assert.equal(await said(folder, "FAILED"), "");
  assert.match(await said(folder, "ok"), /follow/);
});

Deno.test("a release's results are known as such, and other rows of its experiments are not", async () => {
  const old = await readResults(RELEASED, EXPERIMENTS);
  const fraud = old.results.find(({ experiment }) => experiment.id === "fraud");
  const [first, ...rest] = fraud.rows;
  const run = (rows, more = {}) => ({
    ...old,
    results: [{ ...fraud, rows, provenance: { ...fraud.provenance, digest: "other", ...more } }],
  });
  const outcomes = (ours, theirs) => compareResults(ours, theirs).map(({ outcome }) => outcome);
  const edited = [{ ...first, model_error: 1 }, ...rest];

  const checks = compareResults({ ...old, results: [fraud] }, run(edited));
  const counts = `${rest.length} of its ${rest.length + 1} rows`;
  assert.match(checks[0].detail, new RegExp(`has changed.*release e2e7044.*${counts}.*verdicts`));
  assert.deepEqual([conclude(checks).verified, conclude(checks, true).verified], [true, false]);

  // A rerun that loses a row, or gets one wrong, has no such excuse.
  for (const rows of [edited, rest]) {
    assert.deepEqual(outcomes(run(rows, { code: "new" }), old), ["FAILED"]);
  }
  const [cells, added] = [[...fraud.provenance.cells, { id: "new" }], { ...first, model_error: 2 }];
  assert.deepEqual(outcomes(run([...fraud.rows, added], { cells }), old), ["changed"]);
  assert.deepEqual(outcomes(run([...edited, added], { cells }), old), ["FAILED"]);

  const committed = await compareWithCommitted(RELEASED, old, EXPERIMENTS);
  assert.ok(conclude(committed).verified, JSON.stringify(committed));
  assert.match(committed.find(({ outcome }) => outcome === "changed").detail, /e2e7044/);
});
