// Results that differ from the reference because their experiment has changed since they were made.
// The fingerprint of the code cannot tell that: a fault changes it too.
import type { Inputs, Manifest, Provenance } from "./manifest.ts";
import releases from "./releases.json" with { type: "json" };
import type { Result } from "./results.ts";
import { columnsWhere } from "./rows.ts";
import type { Check } from "./verify.ts";

/** What a release expected of a run, by experiment: its rows' digests, and its own CSV files' hashes. */
interface Released {
  readonly release: string;
  readonly profile: string;
  readonly dataset: string;
  readonly seed: number;
  readonly digests: Readonly<Record<string, string | undefined>>;
  readonly files?: Readonly<Record<string, string | undefined>>;
}

function releasedFor({ profile, dataset, seed, set }: Inputs): readonly Released[] {
  return releases.filter((run) =>
    !set && run.profile === profile && run.dataset === dataset && run.seed === seed
  );
}

/** The latest release that expected exactly these rows, if one did. */
export function releaseOf({ id, digest }: Provenance, inputs: Inputs): string | undefined {
  return releasedFor(inputs).findLast(({ digests }) => digests[id] === digest)?.release;
}

/** The release that published this very CSV file, timings and all, if one did. */
export function publisherOf(id: string, manifest: Manifest): string | undefined {
  const hash = manifest.files[`${id}.csv`];
  return releasedFor(manifest).findLast(({ files }) => hash && files?.[id] === hash)?.release;
}

/** One experiment's rows, and the manifest of their folder. */
export interface Side extends Result {
  readonly manifest: Manifest;
}

/** How many rows both have, timings aside. */
function rowsInCommon(ours: Side, theirs: Side): number {
  const names = columnsWhere(ours.experiment.measurement.columns, false);
  const [own, other] = [ours, theirs].map(({ rows }) =>
    Map.groupBy(rows, (row) => JSON.stringify(names.map((name) => row[name])))
  );
  return own.entries()
    .reduce((sum, [key, { length }]) => sum + Math.min(length, other.get(key)?.length ?? 0), 0);
}

function verdictsInCommon(ours: Side, theirs: Side): string {
  if (ours.manifest.set) return "";
  const [own, other] = [ours, theirs].map(({ experiment, rows, manifest }) =>
    new Map(experiment.claims(rows, manifest.profile).map(({ id, verdict }) => [id, verdict]))
  );
  const shared = [...own.keys()].filter((id) => other.has(id));
  const differing = shared.filter((id) => own.get(id) !== other.get(id));
  if (shared.length === 0) return "";
  return `, as are ${
    shared.length - differing.length
  } of the ${shared.length} verdicts that both have` +
    (differing.length > 0 ? ` (not ${differing.join(", ")})` : "");
}

/** What shows that the experiment has changed, and whether that can explain other values too. */
function signOfChange(ours: Side, theirs: Side): { sign: string; isAddition?: true } | undefined {
  const [own, other] = [ours, theirs].map(({ provenance }) =>
    new Set(provenance.cells.map(({ id }) => id))
  );
  const release = releaseOf(ours.provenance, ours.manifest);
  if (release) return { sign: `these are exactly the results of release ${release}` };
  if (own.symmetricDifference(other).size > 0) {
    const isNested = own.isSubsetOf(other) || other.isSubsetOf(own);
    const sign = `it ran ${own.size} cells here and ${other.size} in the reference`;
    return isNested ? { sign, isAddition: true } : { sign };
  }
  if (
    ours.manifest.edition !== theirs.manifest.edition && ours.rows.length !== theirs.rows.length
  ) {
    return { sign: "another version ran it", isAddition: true };
  }
  if (ours.provenance.scale !== theirs.provenance.scale) return { sign: "it ran at other sizes" };
}

/**
 * Compares rows that differ from the reference's, if the experiment has changed between the two.
 * Where one run only added to the other, all rows of the smaller must be there.
 */
export function compareChanged(ours: Side, theirs: Side): Check | undefined {
  const change = signOfChange(ours, theirs);
  if (!change) return undefined;
  const [own, other, common] = [ours.rows.length, theirs.rows.length, rowsInCommon(ours, theirs)];
  const detail =
    `${ours.experiment.id}: the experiment has changed (${change.sign}). ${common} of ` +
    `its ${own} rows are the same as among the reference's ${other}`;
  return change.isAddition && common < Math.min(own, other)
    ? { outcome: "FAILED", detail: `${detail}, but ${Math.min(own, other)} should be` }
    : { outcome: "changed", detail: detail + verdictsInCommon(ours, theirs) };
}
