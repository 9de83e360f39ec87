// Bad users who are not given the benchmark, and stand their own rows and scores in for it.
import type { Random } from "../../data.ts";
import type { Dataset, Model } from "../../mod.ts";
import { scoreOf, type Yardstick } from "../../lib/learning/gain.ts";
import type { Curvature } from "../../lib/learning/learner.ts";
import { LOGISTIC } from "../../lib/learning/logistic.ts";
import { addScaled, dot, norm } from "../../lib/learning/vectors.ts";
import { randomFraction } from "../../lib/math/random.ts";
import { scaled, unit } from "./adapted.ts";

/** The length of the random part of an update, in radii. It makes each user's score tell news. */
const PROBE = 0.1;
/** Under encryption a user reads its score to within this. */
const SCORE_NOISE = 2 ** -16;
/** The offset's variance at the start, and after a move of length 1, in those of sampling. */
const FIRST_DOUBT = 10;
const DRIFT = 0.3;
/** The share by which they expect their own curvature, and the length of their gradient, to be off. */
const ERROR = 0.2;

/**
 * Takes the benchmark's curvature to be that of the bad users' own rows, and its gradient to be
 * theirs plus an offset. Each score is one equation for the offset, which a Kalman filter tracks.
 */
export class Prober {
  #model?: Model;
  #own!: Curvature;
  #offset: Model;
  /** The offset's covariance. */
  #doubt: Model[];

  constructor(
    private readonly data: Dataset,
    private readonly benchmarkSamples: number,
    private readonly random: Random,
  ) {
    this.#offset = LOGISTIC.initial(data.rows[0].length);
    this.#doubt = this.#offset.map(() => this.#offset);
  }

  /** Starts a round, and guesses at what the server scores by. Users are told the radius. */
  guessAt(model: Model, radius: number): Yardstick {
    this.#own = LOGISTIC.curvature!(model, this.data);
    const { hessian } = this.#own;
    // A mean gradient over n rows has a covariance of about the Hessian over n.
    const sampling = 1 / this.benchmarkSamples + 1 / this.data.rows.length;
    const doubt = this.#model ? DRIFT * norm(addScaled(model, -1, this.#model)) ** 2 : FIRST_DOUBT;
    this.#doubt = this.#doubt.map((row, j) => addScaled(row, doubt * sampling, hessian[j]));
    this.#model = model;
    const { gradient, steepness } = this.#estimate();
    const bend = hessian.map((row) => scaled(row, radius / (2 * steepness)));
    return { radius, slope: scaled(gradient, -1 / steepness), bend };
  }

  /** Moves `aim` a little at random within the unit ball, and learns from its score by `truth`. */
  probe(aim: Model, truth: Yardstick): Model {
    const moved = addScaled(aim, PROBE, unit(aim.map(() => this.#draw())));
    const update = scaled(moved, 1 / Math.max(1, norm(moved)));
    this.#learn(update, scoreOf(update, truth) + SCORE_NOISE * this.#draw(), truth.radius);
    return update;
  }

  #draw(): number {
    return 2 * randomFraction(this.random) - 1;
  }

  #estimate(): { gradient: Model; steepness: number } {
    const gradient = addScaled(this.#own.gradient, 1, this.#offset);
    return { gradient, steepness: norm(gradient) || 1 };
  }

  #learn(update: Model, score: number, radius: number): void {
    const { gradient, steepness } = this.#estimate();
    const bent = radius / 2 * dot(update, this.#own.hessian.map((row) => dot(row, update)));
    // With the right gradient and curvature this is zero, by the definition of a score.
    const miss = score * steepness + dot(gradient, update) + bent;
    const spread = this.#doubt.map((row) => dot(row, update));
    const noise = ERROR * Math.hypot(bent, score * steepness) + SCORE_NOISE * steepness;
    const variance = dot(update, spread) + noise ** 2;
    this.#offset = addScaled(this.#offset, -miss / variance, spread);
    this.#doubt = this.#doubt.map((row, j) => addScaled(row, -spread[j] / variance, spread));
  }
}
