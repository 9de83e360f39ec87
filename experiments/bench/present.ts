import { formatNumber, sum } from "../../lib/report/statistics.ts";
import type { Count } from "./counts.ts";
import type { Outcome } from "./run.ts";

/** A table with a heading row. `alignment` has an `l` or an `r` for each column. */
export interface Section {
  readonly title: string;
  readonly alignment: string;
  readonly rows: string[][];
  readonly notes: string[];
}

export function times(ratio: number): string {
  return `${formatNumber(ratio)}×`;
}

export function verdict(ratio: number, target: number): string {
  return `${target}× ${ratio >= target ? "met" : "NOT MET"}`;
}

export function benchSections(outcomes: readonly Outcome[]): Section[] {
  return [comparisons(outcomes), multiplications(outcomes), floors(outcomes)];
}

function comparisons(outcomes: readonly Outcome[]): Section {
  const rows = outcomes.flatMap((outcome) => outcome.comparisons).map((row) => [
    row.name,
    row.peer,
    row.backend,
    formatNumber(row.oursMs),
    formatNumber(row.peerMs),
    times(row.ratio),
    row.target === undefined ? "" : verdict(row.ratio, row.target),
  ]);
  return {
    title: "Ours against the peers, interleaved, in one thread's CPU time",
    alignment: "lllrrrl",
    rows: [["name", "peer", "back end", "ours ms", "peer ms", "ratio", "target"], ...rows],
    notes: outcomes.map(({ name, work }) => `${name}: ${work}.`),
  };
}

function multiplications(outcomes: readonly Outcome[]): Section {
  const total = (counts: readonly Count[]): string =>
    Math.round(sum(counts.map((count) => count.multiplications))).toLocaleString("en");
  const rows = outcomes.flatMap(({ name, counts, floors }) =>
    floors[0].unitCosts.flatMap(({ modulusBits }, size) => {
      const ofSize = counts.filter((count) => count.modulusBits === modulusBits);
      const costs = floors.map(({ unitCosts }) => formatNumber(1e6 * unitCosts[size].ms));
      return ofSize.length === 0 ? [] : [[name, String(modulusBits), total(ofSize), ...costs]];
    })
  );
  const backends = outcomes[0].floors.map(({ backend }) => `${backend} ns`);
  return {
    title: "The modular multiplications that one of our operations needs, and the time of one",
    alignment: `lrr${"r".repeat(backends.length)}`,
    rows: [["name", "modulus bits", "count", ...backends], ...rows],
    notes: [
      "Counts follow the algorithms (experiments/bench/counts.ts). With a window of w bits, a power",
      "of b bits takes b squarings and b/(w+1) + 2^(w-1) products; a fixed base takes b/w tables of",
      "2^w entries, then b/w products a use. A multi-power takes its Bos-Coster chain, walked on",
      "the exponents, and 3 for each negative term. A time is the best of long powers run during",
      "the race, divided by their count; on the kernel, of a power in each lane.",
    ],
  };
}

function floors(outcomes: readonly Outcome[]): Section {
  const rows = outcomes.flatMap((outcome) => outcome.floors).map(({ name, oursMs, floorMs }) => [
    name,
    formatNumber(oursMs),
    formatNumber(floorMs),
    times(oursMs / floorMs),
  ]);
  return {
    title: "The floor: those counts times those times",
    alignment: "lrrr",
    rows: [["name", "ours ms", "floor ms", "distance"], ...rows],
    notes: [
      "Inversions, encoding and randomness count as nothing, and every lane as full. This is the",
      "floor of our algorithms, not of every algorithm.",
    ],
  };
}
