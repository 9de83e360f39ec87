// An audit in the case that suits an attacker best. The canary is the one row with a value in its
// last column, so only it and noise move that parameter. The other users add no noise, and the rate
// is so low that the canary's gradient is a whole clip long at every step.
import type { Dataset } from "../../lib/learning/dataset.ts";
import { range } from "../../lib/math/integers.ts";
import type { Random } from "../../lib/math/random.ts";
import { sum } from "../../lib/report/statistics.ts";
import { type Bounds, lowerBounds } from "./bounds.ts";
import { byObserver, type Controlled, type Observer } from "./design.ts";
import { federate, type Job, type Round } from "./federation.ts";

const ORDINARY: Dataset = { rows: range(0, 4).map(() => [0]), labels: [0, 0, 0, 0] };
const WITH_CANARY: Dataset = { rows: [...ORDINARY.rows, [10]], labels: [...ORDINARY.labels, 1] };
const JOB: Job = {
  learner: { name: "logistic" },
  benchmark: ORDINARY,
  schedule: { steps: 2, learningRate: 1e-3 },
  rounds: 5,
};

/** How far the canary's parameter rose. A server undoes the count and the weight, which it knows. */
const SCORES: Record<Observer, (rounds: readonly Round[]) => number> = {
  model: (rounds) => rounds.at(-1)!.model[1],
  sums: (rounds) =>
    sum(
      rounds.map(({ start, model, samples, weights }) =>
        (model[1] - start[1]) * samples[0] / weights[0]
      ),
    ),
  update: (rounds) =>
    sum(rounds.map(({ start, trained, samples }) => (trained[0][1] - start[1]) * samples[0])),
};

/**
 * Trains `runs` times with the canary and as often without, at a victim who spends `rho`. The
 * control sets one half of the runs without it against the other.
 */
export function audit(
  rho: number | undefined,
  runs: number,
  random: Random,
): Record<Observer, Controlled<Bounds>> {
  const [absent, present] = [ORDINARY, WITH_CANARY].map((data) =>
    range(0, runs).map(() => {
      const rounds = federate(JOB, [{ data, rho }, { data: ORDINARY }, { data: ORDINARY }], random);
      return byObserver((observer) => SCORES[observer](rounds));
    })
  );
  return byObserver((observer) => {
    const [without, within] = [absent, present].map((side) => side.map((run) => run[observer]));
    return {
      found: lowerBounds(without, within),
      control: lowerBounds(without.slice(0, runs >> 1), without.slice(runs >> 1)),
    };
  });
}

/** The ρ that a victim really spends if its noise is half of what `rho` demands. */
export function withHalfTheNoise(rho: number): number {
  return 4 * rho;
}
