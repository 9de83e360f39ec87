import assert from "node:assert/strict";
import { projectPath } from "../lib/data/files.ts";
import type { Row } from "./harness/measurement.ts";
import { type Finding, openingOf } from "./harness/opening.ts";
import { sectionOf } from "./harness/outputs.ts";
import { readResults, type Result } from "./harness/results.ts";
import { outcomeOf, tally } from "./harness/tally.ts";
import { EXPERIMENTS } from "./mod.ts";

const read = (...path: string[]) => readResults(projectPath(...path), EXPERIMENTS);
const small = await read("experiments", "testdata", "results-0.1");
const sectionsOf = (results: readonly Result[]) =>
  results.map((one) => sectionOf(one, small.manifest));
const sentencesOf = ({ sentence, sequel = [] }: Finding) => [sentence, ...sequel];
const said = (results: readonly Result[]) =>
  openingOf(sectionsOf(results)).findings.flatMap(sentencesOf).join(" ");

Deno.test("the paper's claims and ours are counted apart, and a leak is called one", () => {
  const claims = sectionsOf(small.results.filter(({ experiment }) => experiment.id === "fraud"))
    .flatMap(({ claims }) => claims);
  assert.equal(
    tally(claims),
    "The paper's claims: 1 not reproduced. Our own findings: 4 hold, 1 shows a leak",
  );
  const leak = claims.find(({ id }) => id === "fraud-entropy-leaks")!;
  assert.deepEqual(
    (["reproduced", "not reproduced", "not comparable"] as const)
      .map((verdict) => outcomeOf({ ...leak, verdict })),
    ["leak", "does not hold", "not judged"],
  );
});

const paper = await read("results", "paper");
const all = paper.results.map((one) => sectionOf(one, paper.manifest));

Deno.test("a finding's sentences are short, with at most two numbers and no step's name", () => {
  const findings = [all, sectionsOf(small.results)].flatMap((sections) => [
    ...openingOf(sections).findings,
    ...sections.flatMap(({ headline }) => headline ?? []),
  ]);
  assert.ok(findings.length > all.length);
  for (const sentence of findings.flatMap(sentencesOf)) {
    assert.ok((sentence.match(/\d[\d,.]*/g) ?? []).length <= 2, sentence);
    assert.ok(sentence.split(" ").length <= 30, sentence);
    assert.doesNotMatch(sentence, /undefined|NaN|Infinity|CompE|PoK|WAgg|SecAgg|FedAvg|[^.]$/);
  }
});

Deno.test("the opening has the five headlines that rank first, or those that there are", () => {
  const shown = (sections: typeof all) =>
    openingOf(sections).findings.flatMap(({ source }) => source?.experiment.id ?? []);
  assert.deepEqual(shown(all), ["figure3", "learning", "robustness", "fraud", "leakage"]);
  for (const section of all) {
    assert.deepEqual(shown([section]), section.headline ? [section.experiment.id] : []);
    assert.equal(openingOf([section]).lead !== undefined, section.figures.length > 0);
  }
});

Deno.test("the count of the paper's claims leaves out those that were not judged", () => {
  const [claim] = all[0].claims;
  const counted = (...verdicts: typeof claim.verdict[]) => {
    const claims = verdicts.map((verdict) => ({ ...claim, verdict }));
    return sentencesOf(openingOf([{ ...all[0], claims }]).findings[0]).join(" ");
  };
  assert.match(
    counted("reproduced", "not reproduced", "not reproduced", "not comparable"),
    /tests 3 .* reproduces 1\. Another 1 cannot/,
  );
  assert.match(counted("not comparable"), /judges none/);
});

Deno.test("a headline's verdict turns with the rows", () => {
  const headline = (id: string, change: (row: Row) => Row) => {
    const { experiment, rows } = paper.results.find((one) => one.experiment.id === id)!;
    return experiment.headline!(rows.map((row) => ({ ...row, ...change(row) }))).sentence;
  };
  assert.match(headline("robustness", () => ({ excess_loss: 1 })), /can hurt/);
  assert.match(headline("robustness", () => ({ excess_loss: 0 })), /do little harm/);
  assert.match(headline("leakage", () => ({ value: 7 })), /does not hide.* 7 of/);
  assert.match(headline("leakage", () => ({ value: 0 })), /^A server .* 0 of/);
  const heavier = ({ method }: Row) => ({ noisy_weight: method === "fedavg" ? 0.3 : 0.5 });
  assert.match(headline("learning", heavier), /take their share .* 30% to 50\.0%/);
});

Deno.test("a run at custom sizes opens with its headlines, and counts no claims", () => {
  const custom = small.results.map((one) => sectionOf(one, { ...small.manifest, set: {} }));
  assert.deepEqual(
    openingOf(custom).findings.map(({ source }) => source?.experiment.id),
    ["figure1", "learning", "fraud"],
  );
});

Deno.test("the opening follows the rows", () => {
  assert.match(said(small.results), /18 ways.* stops 9\..* can still read/);
  const mended = small.results.map((one) =>
    one.experiment.id !== "fraud" ? one : {
      ...one,
      rows: one.rows.map((row) => (
        { ...row, outcome: "stopped", attack: `${row.attack}`.split("; ")[0] }
      )),
    }
  );
  assert.match(said(mended), /paper's protocol stops all of them.* No attack by the server/);
});
