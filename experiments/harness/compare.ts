import { hashOf } from "../../lib/crypto/hash.ts";
import { compareChanged, publisherOf } from "./changes.ts";
import { describeInputs, type Inputs } from "./manifest.ts";
import type { Result, Results } from "./results.ts";
import { columnsWhere } from "./rows.ts";
import { formatNumber, formatPercent, median } from "../../lib/report/statistics.ts";
import { outcomeOf, type OwnedClaim } from "./tally.ts";
import type { Check } from "./verify.ts";

/** How far a timing may stray once its column is scaled by the machines' difference in speed. */
const STRAY_FACTOR = 3;
/** The share of a column's timings that may stray further, as a busy machine makes some do. */
const STRAY_SHARE = 0.2;
/** Timings below this share of their column's largest are mostly noise, and are not compared. */
const NOISE_FLOOR = 0.01;

/** Compares a rerun with `reference`: exactly for all but timings, and those by their ratios. */
export function compareResults(rerun: Results, reference: Results): Check[] {
  const [ours, theirs] = [rerun.manifest, reference.manifest];
  const [held, wanted] = [describeInputs(theirs), describeInputs(ours)];
  if (
    held !== wanted || (ours.dataset === "custom" && ours.datasetDigest !== theirs.datasetDigest)
  ) {
    const other = held === wanted ? "on other data" : `of the ${held}`;
    return [{ outcome: "skipped", detail: `no comparison: the reference is ${other}` }];
  }
  return rerun.results.flatMap((result): Check[] => {
    const { id } = result.experiment;
    const other = reference.results.find(({ experiment }) => experiment.id === id);
    if (!other) return [{ outcome: "skipped", detail: `${id}: the reference does not have it` }];
    if (hashOf([result.provenance, result.rows]) === hashOf([other.provenance, other.rows])) {
      return [{ outcome: "skipped", detail: `${id}: not rerun, but a copy of the reference` }];
    }
    const difference = firstDifference(result, other);
    if (difference) {
      const changed = compareChanged({ ...result, manifest: ours }, { ...other, manifest: theirs });
      return [changed ?? { outcome: "FAILED", detail: `${id}: ${difference}` }];
    }
    const publisher = publisherOf(id, ours);
    const [here, there] = [backendsOf(result), backendsOf(other)];
    const backends = here && there && here !== there && `${here}, and the reference on ${there}`;
    return compareTimings(result, other, ours).map((check): Check => {
      if (!check.timing) return check;
      // Nobody can measure a release's own timings again.
      if (!publisher) return backends ? { ...check, backends } : check;
      return {
        outcome: "changed",
        detail: `${check.detail}; release ${publisher} published these timings`,
      };
    });
  });
}

/** Empty for results that do not record one. */
function backendsOf({ provenance: { machines } }: Result): string {
  return [...new Set(machines.flatMap(({ backend }) => backend ?? []))].sort().join(" and ");
}

function firstDifference({ experiment, rows }: Result, reference: Result): string | undefined {
  if (rows.length !== reference.rows.length) {
    return `${rows.length} rows, but the reference has ${reference.rows.length}`;
  }
  const names = columnsWhere(experiment.measurement.columns, false);
  for (const [i, expected] of reference.rows.entries()) {
    const name = names.find((name) => rows[i][name] !== expected[name]);
    if (name) return `line ${i + 2} has ${name} ${rows[i][name]}, the reference ${expected[name]}`;
  }
}

function compareTimings(
  { experiment, rows }: Result,
  reference: Result,
  { profile, set }: Inputs,
): Check[] {
  const { id } = experiment;
  const columns = columnsWhere(experiment.measurement.columns, true).flatMap((name) => {
    const expected = reference.rows.map((row) => Number(row[name]));
    const floor = NOISE_FLOOR * Math.max(0, ...expected);
    const ratios = expected.flatMap((value, i) =>
      value > floor ? [Number(rows[i][name]) / value] : []
    );
    if (ratios.length === 0) return [];
    const scale = median(ratios);
    const strays = ratios.filter((ratio) =>
      !(Math.max(ratio / scale, scale / ratio) <= STRAY_FACTOR)
    );
    return [{ name, scale, strays: strays.length / ratios.length }];
  });
  const judged = (rows: Result["rows"]): OwnedClaim[] =>
    set
      ? []
      : experiment.claims(rows, profile).map((one) => ({ origin: experiment.origin, ...one }));
  const [claims, expected] = [judged(rows), judged(reference.rows)];
  // Noise can break a rule on timings, so a quieter machine may meet one that the reference missed.
  const gained = claims.filter(({ id, basis, verdict }) =>
    basis === "timing" && verdict === "reproduced" &&
    expected.some((other) => other.id === id && other.verdict === "not reproduced")
  );
  const trends = columns.filter(({ strays }) => strays > STRAY_SHARE).map(({ name, strays }) =>
    failure(
      `${id}: ${name} has another trend: ${formatPercent(strays, 0)} of its values are off by ` +
        `over ${STRAY_FACTOR}×, after allowing for the machine's speed`,
      true,
    )
  );
  const told = (claim?: OwnedClaim): string =>
    claim ? `${outcomeOf(claim)} (${claim.measured})` : "absent";
  const verdicts = claims.flatMap((claim) => {
    const other = expected.find(({ id }) => id === claim.id);
    if (claim.verdict === other?.verdict || gained.includes(claim)) return [];
    const detail = `${claim.id}: ${told(claim)}, but in the reference ${told(other)}`;
    return [failure(detail, claim.basis === "timing")];
  });
  const failures = [...trends, ...verdicts];
  if (failures.length > 0) {
    return [...failures, { outcome: "ok", detail: `${id}: every value but the timings matches` }];
  }
  const gains = gained.map((claim) =>
    `; but here ${claim.id} ${claim.origin === "paper" ? "is " : ""}${told(claim)}`
  );
  const timings = columns.length === 0 ? "" : "; timings keep their trends, at " +
    `${formatNumber(median(columns.map(({ scale }) => scale)), 2)}× the reference's`;
  const detail = `${id}: the same results and verdicts as the reference${timings}${gains.join("")}`;
  return [{ outcome: "ok", detail }];
}

function failure(detail: string, timing: boolean): Check {
  return { outcome: "FAILED", detail, ...timing && { timing } };
}
