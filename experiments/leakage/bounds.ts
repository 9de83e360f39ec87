// From how well an attack tells two neighbouring data sets apart, to the least ε that allows it.
import {
  DEFAULT_DELTA,
  gaussianDelta,
  lastWhere,
  normalBelow,
} from "../../lib/privacy/accountant.ts";
import { mean, median } from "../../lib/report/statistics.ts";

/** Each bound rests on two error rates, and so holds with 95% confidence. */
const DOUBT = 0.025;
/** The share of the runs that choose the threshold, and are then set aside. */
const CHOOSING_SHARE = 0.2;
/** The shares of false alarms at which the direct bound is tried. */
const ALARMS = [0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01, 0.003];

/** Lower bounds on ε, at the default δ. */
export interface Bounds {
  /** From the definition of (ε, δ) alone. */
  readonly direct: number;
  /** Sharper, but it takes the attack's errors to trade off as under Gaussian noise. */
  readonly gaussian: number;
}

/** Clopper and Pearson's upper limit on the chance of what happened `count` times in `trials`. */
export function upperLimit(count: number, trials: number): number {
  const chanceOfSoFew = (p: number): number => {
    let [logTerm, total] = [trials * Math.log1p(-p), 0];
    for (let k = 0; k <= count; k++) {
      total += Math.exp(logTerm);
      logTerm += Math.log((trials - k) / (k + 1) * p / (1 - p));
    }
    return total;
  };
  return lastWhere((p) => chanceOfSoFew(p) > DOUBT, count / trials, 1);
}

function normalQuantile(p: number): number {
  return lastWhere((x) => normalBelow(x) < p, -10, 10);
}

/** Upper limits on an attack's rates of false alarms and of misses. */
type Errors = readonly [alarms: number, misses: number];

function directBound([alarms, misses]: Errors): number {
  return Math.log(Math.max(1, (1 - misses - DEFAULT_DELTA) / alarms));
}

function gaussianBound([alarms, misses]: Errors): number {
  const mu = -normalQuantile(alarms) - normalQuantile(misses);
  if (mu <= 0 || gaussianDelta(0, mu) <= DEFAULT_DELTA) return 0;
  return lastWhere((epsilon) => gaussianDelta(epsilon, mu) > DEFAULT_DELTA, 0, 200);
}

function errorsAt(threshold: number, [absent, present]: readonly number[][]): Errors {
  return [
    upperLimit(absent.filter((score) => score > threshold).length, absent.length),
    upperLimit(present.filter((score) => score <= threshold).length, present.length),
  ];
}

/** Bounds from an attack's scores in runs without a row and with it. A high score says "with". */
export function lowerBounds(absent: readonly number[], present: readonly number[]): Bounds {
  const cut = Math.ceil(CHOOSING_SHARE * absent.length);
  const choosing = [absent, present].map((scores) => scores.slice(0, cut).sort((a, b) => b - a));
  const judging = [absent, present].map((scores) => scores.slice(cut));
  // The direct bound is best somewhere in the tail, and the Gaussian one half way between the two.
  const thresholds = ALARMS.map((share) => choosing[0][Math.floor(share * cut)]);
  const promises = thresholds.map((threshold) => directBound(errorsAt(threshold, choosing)));
  return {
    direct: directBound(errorsAt(thresholds[promises.indexOf(Math.max(...promises))], judging)),
    gaussian: gaussianBound(errorsAt(mean(choosing.map(median)), judging)),
  };
}
