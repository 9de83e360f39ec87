import { generateKey } from "../../lib/crypto/secret_key.ts";
import { loadGmp } from "../../lib/math/gmp.ts";
import { usesGmp, withoutGmp } from "../../lib/math/modular.ts";
import { seededRandom } from "../../lib/math/random.ts";
import type { Benchmark } from "./benchmarks.ts";
import type { Count } from "./counts.ts";
import { floorMs, type UnitCost, unitCostSampler } from "./floor.ts";
import { paillierBigint, type PeerName, textbookOnGmp } from "./peers.ts";
import { race, type Run, type Slices } from "./race.ts";

/** Ours against one peer. Times are for one operation. */
export interface Comparison {
  readonly name: string;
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
  readonly unitCosts: UnitCost[];
  readonly floors: { name: string; oursMs: number; floorMs: number }[];
}

/** How often a multiplication is timed in the course of a race, between its slices. */
const UNIT_COST_SAMPLES = 20;

function onBigIntAlone(run: Run): Run {
  function* slices(): Slices {
    for (;;) {
      const next = withoutGmp(() => run.slices.next());
      if (next.done) return next.value;
      yield next.value;
    }
  }
  return { ...run, slices: slices() };
}

/** Races ours, with and without GMP, against the peers. Throws if anyone's results are wrong. */
export function runBenchmark(
  { name, keyBits, targets, contest: prepare }: Benchmark,
  { samples, onProgress }: { samples?: number; onProgress?: (fraction: number) => void } = {},
): Outcome {
  const random = seededRandom(`bench/${name}`);
  const key = generateKey(keyBits, random);
  const contest = prepare(key, random, samples);
  const gmp = usesGmp() ? loadGmp() : undefined;
  const peers = [paillierBigint(key), ...gmp ? [textbookOnGmp(key, gmp, random)] : []];
  const ours = [
    { name, run: contest.ours(), withGmp: gmp !== undefined },
    ...gmp ? [{ name: `${name}-no-gmp`, run: onBigIntAlone(contest.ours()), withGmp: false }] : [],
  ];
  const entrants = [...ours, ...peers.map((peer) => ({ ...peer, run: contest.theirs(peer) }))];

  const samplers = [keyBits, 2 * keyBits].map((bits) => unitCostSampler(bits, random, gmp));
  const sampleUnitCosts = (): UnitCost[] => samplers.map((sample) => sample());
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
    unitCosts,
    // A machine without libgmp has no peer on GMP either.
    comparisons: ours.flatMap(({ name, withGmp }, i) =>
      peers.slice(0, withGmp ? undefined : 1).map(({ name: peer }, j) => {
        const [oursMs, peerMs] = [times[i], times[ours.length + j]];
        return { name, peer, oursMs, peerMs, ratio: peerMs / oursMs, target: targets[peer] };
      })
    ),
    floors: ours.map(({ name, withGmp }, i) => ({
      name,
      oursMs: times[i],
      floorMs: floorMs(contest.counts, unitCosts, withGmp),
    })),
  };
}
