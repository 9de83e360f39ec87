import { hashOf } from "./hash.ts";
import { describeInputs } from "./manifest.ts";
import type { Profile } from "./measurement.ts";
import type { Result, Results } from "./results.ts";
import { columnsWhere } from "./rows.ts";
import { formatNumber, formatPercent, median } from "./statistics.ts";
import { type Check, checksOf } from "./verify.ts";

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
    if (difference) return [{ outcome: "FAILED", detail: `${id}: ${difference}` }];
    return compareTimings(result, other, ours.profile);
  });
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
  profile: Profile,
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
  const expected = experiment.claims(reference.rows, profile);
  const claims = experiment.claims(rows, profile);
  // Noise can break a rule on timings, so a quieter machine may meet one that the reference missed.
  const gained = claims.filter(({ id, basis, verdict }) =>
    basis === "timing" && verdict === "reproduced" &&
    expected.some((other) => other.id === id && other.verdict === "not reproduced")
  );
  const gains = gained.map(({ id, measured }) => `; but here ${id} is reproduced (${measured})`);
  const timings = columns.length === 0 ? "" : "; timings keep their trends, at " +
    `${formatNumber(median(columns.map(({ scale }) => scale)), 2)}× the reference's`;
  return checksOf([
    ...columns.map(({ name, strays }) =>
      strays > STRAY_SHARE &&
      `${id}: ${name} has another trend: ${
          formatPercent(strays, 0)
        } of its values are off by over ` +
        `${STRAY_FACTOR}×, after allowing for the machine's speed`
    ),
    ...claims.map((claim) => {
      const other = expected.find(({ id }) => id === claim.id);
      return claim.verdict !== other?.verdict && !gained.includes(claim) &&
        `${claim.id}: ${claim.verdict} (${claim.measured}), but in the reference ` +
          (other ? `${other.verdict} (${other.measured})` : "absent");
    }),
  ], `${id}: the same results and verdicts as the reference${timings}${gains.join("")}`);
}
