import { generateKey } from "../../lib/crypto/secret_key.ts";
import {
  activeBackend,
  BACKEND_NAMES,
  loadBackend,
  withBackend,
} from "../../lib/math/backends/choice.ts";
import { loadGmp } from "../../lib/math/backends/gmp.ts";
import type { Backend, BackendName } from "../../lib/math/backends/registers.ts";
import { seededRandom } from "../../lib/math/random.ts";
import type { Benchmark } from "./benchmarks.ts";
import type { Count } from "./counts.ts";
import { floorMs, type UnitCost, unitCostSampler } from "./floor.ts";
import { paillierBigint, type PeerName, textbookOnGmp } from "./peers.ts";
import { race, type Run, type Slices } from "./race.ts";

/** Ours against one peer. Times are for one operation. */
export interface Comparison {
  readonly name: string;
  readonly backend: BackendName;
  readonly peer: PeerName;
  readonly oursMs: number;
  readonly peerMs: number;
  /** peerMs / oursMs */
  readonly ratio: number;
  readonly target: number | undefined;
}

export interface Outcome {
  readonly name: string;
  readonly work: string;
  readonly comparisons: Comparison[];
  readonly counts: readonly Count[];
  readonly floors: Floor[];
}

/** One back end's distance to what its multiplications alone would take. */
export interface Floor {
  readonly name: string;
  readonly backend: BackendName;
  readonly oursMs: number;
  readonly floorMs: number;
  readonly unitCosts: UnitCost[];
}

/** What ends the name of a row, where a faster back end is the active one. */
const SUFFIXES: Partial<Record<BackendName, string>> = {
  avx2: "-on-avx2",
  gmp: "-no-ifma",
  bigint: "-no-gmp",
};

/** How often a multiplication is timed in the course of a race, between its slices. */
const UNIT_COST_SAMPLES = 20;

function onBackend(backend: Backend, run: Run): Run {
  function* slices(): Slices {
    for (;;) {
      const next = withBackend(backend, () => run.slices.next());
      if (next.done) return next.value;
      yield next.value;
    }
  }
  return { ...run, slices: slices() };
}

/** The active back end, and each slower one that runs here. */
function racingBackends(): Backend[] {
  const slower = BACKEND_NAMES.slice(BACKEND_NAMES.indexOf(activeBackend().name) + 1);
  return [
    activeBackend(),
    ...slower.map(loadBackend).filter((loaded) => typeof loaded !== "string"),
  ];
}

/** Races ours, on each back end, against the peers. Throws if anyone's results are wrong. */
export function runBenchmark(
  { name, keyBits, targets, vectorTargets, contest: prepare }: Benchmark,
  { samples, onProgress }: { samples?: number; onProgress?: (fraction: number) => void } = {},
): Outcome {
  const random = seededRandom(`bench/${name}`);
  const key = generateKey(keyBits, random);
  const contest = prepare(key, random, samples);
  const gmp = loadGmp();
  const peers = [paillierBigint(key), ...gmp ? [textbookOnGmp(key, gmp, random)] : []];
  const ours = racingBackends().map((backend, i) => ({
    name: i === 0 ? name : name + SUFFIXES[backend.name],
    backend: backend.name,
    run: onBackend(backend, contest.ours()),
    samplers: [keyBits, 2 * keyBits].map((bits) => unitCostSampler(backend, bits, random)),
  }));
  const entrants = [...ours, ...peers.map((peer) => ({ ...peer, run: contest.theirs(peer) }))];

  const sampleUnitCosts = (): UnitCost[][] =>
    ours.map(({ samplers }) => samplers.map((sample) => sample()));
  let sampled = 0;
  const finishes = race(entrants.map(({ run }) => run), (fraction) => {
    for (; sampled <= fraction * UNIT_COST_SAMPLES; sampled++) sampleUnitCosts();
    onProgress?.(fraction);
  });
  const times = finishes.map((finish, i) => {
    if (finish.results.length !== entrants[i].run.operations || !contest.correct(finish.results)) {
      const who = i < ours.length ? `our ${entrants[i].name}` : entrants[i].name;
      throw new Error(`in the benchmark ${name}, the results of ${who} are wrong`);
    }
    return finish.msPerOperation;
  });
  const unitCosts = sampleUnitCosts();
  return {
    name,
    work: contest.work,
    counts: contest.counts,
    comparisons: ours.flatMap(({ name, backend }, i) =>
      peers.map(({ name: peer }, j) => {
        const [oursMs, peerMs] = [times[i], times[ours.length + j]];
        const againstGmp = { ...vectorTargets, gmp: targets.gmp, bigint: undefined }[backend];
        const target = peer === "gmp" ? againstGmp : targets[peer];
        return { name, backend, peer, oursMs, peerMs, ratio: peerMs / oursMs, target };
      })
    ),
    floors: ours.map(({ name, backend }, i) => ({
      name,
      backend,
      oursMs: times[i],
      floorMs: floorMs(contest.counts, unitCosts[i]),
      unitCosts: unitCosts[i],
    })),
  };
}
