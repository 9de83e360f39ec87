import { BENCHMARKS } from "../experiments/bench/benchmarks.ts";
import {
  LARGE,
  type LargePoint,
  largeSection,
  measureLarge,
  USUAL,
} from "../experiments/bench/large/round.ts";
import {
  measureParameters,
  SWEEP,
  type SweepPoint,
  sweepSection,
  sweepSizes,
} from "../experiments/bench/parameters.ts";
import { benchSections } from "../experiments/bench/present.ts";
import { runBenchmark } from "../experiments/bench/run.ts";
import { describeMachine, thisMachine } from "../experiments/harness/machine.ts";
import { PAILLIER } from "../lib/carrier/paillier.ts";
import { MAX_PARAMETERS } from "../lib/learning/limits.ts";
import { activeBackend, describeBackend } from "../lib/math/backends/choice.ts";
import { loadGmp } from "../lib/math/backends/gmp.ts";
import { MIN_USERS } from "../lib/secagg/rules.ts";
import { printSection, selectNamed } from "./support/sections.ts";
import { flag, integer, list, notify, print, Progress, runCommand } from "./support/mod.ts";

const PARTS: readonly { readonly name: string }[] = [...BENCHMARKS, { name: SWEEP }, {
  name: LARGE,
}];
/** Without the kernel, the largest model alone takes minutes. */
const SCALAR_PARAMETERS = 10_000;

async function sweep(largest: number): Promise<SweepPoint[]> {
  const [points, progress] = [[] as SweepPoint[], new Progress()];
  for (const size of sweepSizes(largest)) {
    points.push(await measureParameters(size, (at) => progress.update(`${size} ${SWEEP}: ${at}`)));
  }
  return points;
}

async function largeRounds(sizes: readonly number[], users: number): Promise<LargePoint[]> {
  const [points, progress] = [[] as LargePoint[], new Progress()];
  for (const size of sizes) {
    points.push(
      await measureLarge(size, users, (at) => progress.update(`${size} parameters: ${at}`)),
    );
  }
  return points;
}

export function main(): Promise<never> {
  return runCommand({
    name: "bench",
    summary: "Times our Paillier against two peers, checks that all agree, and sweeps model sizes.",
    usage: ["[--only NAME,…] [--samples N] [--parameters N] [--users N] [--json]"],
    options: {
      only: list("NAME,…", `some of ${PARTS.map(({ name }) => name).join(", ")}`),
      samples: integer(
        "the user's samples, and the benchmark's, in a first phase (default: 500 at 1024 bits, " +
          "and 25 at 2048)",
        { min: 1, max: 5000 },
      ),
      parameters: integer(
        `the largest model of the sweep (default: ${PAILLIER.maxParameters} on the kernel, or else ${SCALAR_PARAMETERS}), or the one model of ${LARGE} (default: ${
          USUAL.sizes.join(" and ")
        })`,
        { min: 1, max: MAX_PARAMETERS },
      ),
      users: integer(`the users of ${LARGE} (default: ${USUAL.users})`, {
        min: MIN_USERS,
        max: 100,
      }),
      json: flag("print [{ name, peer, oursMs, peerMs, ratio }], with times for one operation"),
    },
    notes: "The peers are the package paillier-bigint, and textbook Paillier on the system's\n" +
      "libgmp, which is python-paillier's method. Keys have 1024 bits unless the name says 2048.\n" +
      "Rows ending in -no-ifma are ours on GMP, and in -no-gmp on BigInt. With --json the sweep\n" +
      "runs only if --only names it. The whole run takes about 3 minutes.\n" +
      "The part large runs only if it is named: it takes minutes, and about 10 GB of memory.\n" +
      "A wrong result exits with 1; a missed target is only shown.",
  }, async ({ only, samples, parameters, users = USUAL.users, json }) => {
    const parts = selectNamed(json && only.length === 0 ? BENCHMARKS : PARTS, only);
    const benchmarks = BENCHMARKS.filter((benchmark) => parts.includes(benchmark));
    notify(describeBackend());
    if (!loadGmp()) notify("libgmp is not available, so the peer on GMP is skipped");
    const largest = parameters ??
      (activeBackend().scalar ? PAILLIER.maxParameters : SCALAR_PARAMETERS);
    // First, because the peak memory that it reports never falls.
    const large = only.includes(LARGE)
      ? await largeRounds(parameters ? [parameters] : USUAL.sizes, users)
      : [];
    const points = parts.some(({ name }) => name === SWEEP) ? await sweep(largest) : [];
    const outcomes = benchmarks.map((benchmark, i) => {
      const progress = new Progress();
      const activity = `${benchmark.name}, ${i + 1} of ${benchmarks.length}`;
      return runBenchmark(benchmark, {
        samples,
        onProgress: (fraction) => progress.update(activity, fraction),
      });
    });
    if (json) {
      for (const { name, work } of outcomes) notify(`${name}: ${work}`);
      const rows = outcomes.flatMap(({ comparisons }) => comparisons)
        .map(({ name, peer, oursMs, peerMs, ratio }) => ({ name, peer, oursMs, peerMs, ratio }));
      return print(JSON.stringify([...rows, ...points, ...large], null, 2));
    }
    print(describeMachine(thisMachine()));
    if (outcomes.length > 0) benchSections(outcomes).forEach(printSection);
    if (points.length > 0) printSection(sweepSection(points));
    if (large.length > 0) printSection(largeSection(large));
  });
}

if (import.meta.main) await main();
