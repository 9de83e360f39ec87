import { TOLERANCE as SAME_RESULT } from "../../lib/protocol/check.ts";
import type { Step } from "../../mod.ts";
import { type Claim, judge } from "../harness/claims.ts";
import { formatNumber } from "../../lib/report/statistics.ts";
import { PAPER_FEATURES, PAPER_SIZE } from "../shared/cohort.ts";
import { type Cost, FIRST_PHASE, times, tooFewUsers } from "../shared/runs.ts";
import type { Protocol } from "./design.ts";
import type { HardenedRow } from "./run.ts";
import { perUser, savingOf, sweepOf, timedRuns } from "./select.ts";

type Rows = readonly HardenedRow[];

/** The most that a flat cost may grow from the fewest samples to any more. */
const FLAT: Cost = { seconds: 1.5, megabytes: 1.05 };
const ROUND_SECONDS = 300;

const QUANTITIES = {
  seconds: { id: "time", noun: "CPU time", basis: "timing" },
  megabytes: { id: "bytes", noun: "communication", basis: "exact" },
} as const;

function sameResults(rows: Rows): Claim {
  const gap = Math.max(...rows.flatMap(({ gap }) => gap ?? []));
  return judge({
    id: "hardened-same-results",
    claim: "hardened gives the same entropies, weights and model as paper, also with a dropout.",
    basis: "exact",
    measured: `largest difference ${formatNumber(gap, 2)}`,
    criterion: `within ${SAME_RESULT.toExponential()} at every point of both sweeps`,
    holds: gap <= SAME_RESULT,
  });
}

function flat(rows: Rows, quantity: keyof Cost): Claim {
  const { id, noun, basis } = QUANTITIES[quantity];
  const sweep = sweepOf(rows, "samples");
  const growth = (protocol: Protocol): number => {
    const [first, ...rest] = sweep.values().map((pair) => perUser(pair[protocol], FIRST_PHASE));
    return Math.max(...rest.map((cost) => cost[quantity])) / first[quantity];
  };
  const samples = [...sweep.keys()];
  return judge({
    id: `hardened-flat-${id}`,
    claim: `The ${noun} of hardened's first phase does not grow with the number of samples.`,
    basis,
    measured: `at most ${times(growth("hardened"))} from ${samples[0]} to ${samples.at(-1)} ` +
      `samples, against paper's ${times(growth("paper"))}`,
    criterion: `never above ${FLAT[quantity]}× its value at the fewest samples`,
    holds: growth("hardened") <= FLAT[quantity],
  });
}

function cheaper(
  rows: Rows,
  phase: "first phase" | "Setup",
  quantity: keyof Cost,
  least: number,
): Claim {
  const { id, noun, basis } = QUANTITIES[quantity];
  const pair = sweepOf(rows, "samples").get(PAPER_SIZE.samples)!;
  const steps: readonly Step[] = phase === "Setup" ? [phase] : FIRST_PHASE;
  const saving = savingOf(pair, steps)[quantity];
  const { features } = pair.paper[0];
  return judge({
    id: `hardened-${phase.toLowerCase().replace(" ", "-")}-${id}`,
    claim: `At 500 + 500 samples, hardened's ${phase} needs at least ${least}× less ${noun} than ` +
      "paper's, proofs included.",
    basis,
    incomparable: features === PAPER_FEATURES
      ? undefined
      : `it is for ${PAPER_FEATURES} features, and the data has ${features}`,
    measured: `${times(saving)} less`,
    criterion: `at least ${least}× less, for a user and the server together`,
    holds: saving >= least,
  });
}

function wholeRound(rows: Rows): Claim {
  const [run] = timedRuns(rows, "whole round");
  return judge({
    id: "hardened-whole-round",
    claim: "A whole round of hardened with 500 users takes at most 5 minutes on 2 cores.",
    basis: "timing",
    incomparable: tooFewUsers(run),
    measured: `${formatNumber(run.wall_seconds!)} s for ${run.users} users on ` +
      (run.threads === 1 ? "1 thread" : `${run.threads} threads`),
    criterion: `at most ${ROUND_SECONDS} s by the wall clock, Setup included, on at most 2 threads`,
    holds: run.wall_seconds! <= ROUND_SECONDS,
  });
}

function loses(rows: Rows, phase: "first phase" | "Setup", quantity: keyof Cost): Claim {
  const { id, noun, basis } = QUANTITIES[quantity];
  const sweep = [...sweepOf(rows, "features")];
  const savings = sweep.map(([, pair]) =>
    savingOf(pair, phase === "Setup" ? [phase] : FIRST_PHASE)[quantity]
  );
  const costs = sweep.map(([features], i) => `${times(1 / savings[i])} at ${features}`);
  return judge({
    id: `hardened-loses-${id}`,
    shows: "weakness",
    claim:
      `With many features and few samples, hardened's ${phase} needs more ${noun} than paper's.`,
    basis,
    measured: `${costs.join(", ")} features, with ${sweep[0][1].paper[0].samples} samples`,
    criterion: "hardened's cost is below paper's at the fewest features, and above it at the most",
    holds: savings[0] > 1 && savings.at(-1)! < 1,
  });
}

export function claims(rows: Rows): Claim[] {
  return [
    sameResults(rows),
    flat(rows, "seconds"),
    flat(rows, "megabytes"),
    cheaper(rows, "first phase", "seconds", 15),
    cheaper(rows, "first phase", "megabytes", 10),
    cheaper(rows, "Setup", "megabytes", 30),
    wholeRound(rows),
    loses(rows, "Setup", "megabytes"),
    loses(rows, "first phase", "seconds"),
  ];
}
