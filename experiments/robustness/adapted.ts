// Bad users who know the rule and the benchmark, and so can compute their own level.
import type { Model } from "../../mod.ts";
import { LEVELS_PER_UNIT, plainRound, scoreOf, type Yardstick } from "../../lib/learning/gain.ts";
import { addScaled, dot, median, norm } from "../../lib/learning/vectors.ts";

/** How many levels above the good users' median they aim. Of 0 to 3, this did the most harm. */
const LEAD = 2;
const ASCENT_STEPS = 25;
const BISECTIONS = 10;
/** Keeps a score clear of its level's lower end. */
const MARGIN = 0.005;

/** The vector of the unit ball that goes furthest along `harm` and still scores `least`. */
export function mostHarmful(harm: Model, yardstick: Yardstick, least: number): Model {
  const { slope, bend } = yardstick;
  const bent = (u: Model): Model =>
    typeof bend === "number" ? u.map((entry) => bend * entry) : bend.map((row) => dot(row, u));
  const steepest = typeof bend === "number" ? bend : norm(bend.flat());
  /** Projected gradient ascent, with momentum, on the concave care·score + (1 − care)·harm. */
  const ascend = (start: Model, care: number): Model => {
    const pull = addScaled(slope.map((entry) => care * entry), 1 - care, harm);
    const rate = 1 / (2 * care * steepest + 0.01);
    let [u, before] = [start, start];
    for (let step = 0; step < ASCENT_STEPS; step++) {
      const ahead = u.map((entry, j) => entry + step / (step + 3) * (entry - before[j]));
      const next = bent(ahead).map((entry, j) => ahead[j] + rate * (pull[j] - 2 * care * entry));
      const length = Math.max(1, norm(next));
      [u, before] = [next.map((entry) => entry / length), u];
    }
    return u;
  };
  let best = ascend(slope, 1);
  let [careless, careful, latest] = [0, 1, best];
  for (let i = 0; i < BISECTIONS; i++) {
    const care = (careless + careful) / 2;
    latest = ascend(latest, care);
    if (scoreOf(latest, yardstick) >= least) [best, careful] = [latest, care];
    else careless = care;
  }
  return best;
}

/**
 * Leads away from the `ideal` model as far as a level that earns weight allows. Whatever error the
 * model has is thus pushed further in every round. If that level is out of reach, it scores its best.
 */
export function adaptedUpdate(
  model: Model,
  ideal: Model,
  yardstick: Yardstick,
  good: readonly Model[],
): Model {
  // From the origin an update is the trained model. Sizes and standings have no part in a level.
  const entrants = good.map((trained) => ({ trained, samples: 1, standing: 0 }));
  const { levels } = plainRound(model.map(() => 0), yardstick, entrants);
  const least = (Math.ceil(median(levels)) + LEAD) / LEVELS_PER_UNIT + MARGIN;
  const error = addScaled(model, -1, ideal);
  const length = norm(error) || 1;
  return mostHarmful(error.map((entry) => entry / length), yardstick, least)
    .map((entry) => yardstick.radius * entry);
}
