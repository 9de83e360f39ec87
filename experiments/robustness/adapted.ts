// The updates that do the most harm while a rule still trusts them.
import type { Model } from "../../mod.ts";
import {
  levelOf,
  LEVELS_PER_UNIT,
  scoreOf,
  unitUpdate,
  type Yardstick,
} from "../../lib/learning/gain.ts";
import { addScaled, dot, median, norm, sum } from "../../lib/learning/vectors.ts";

const ASCENT_STEPS = 25;
const BISECTIONS = 10;
/** Keeps a score clear of its level's lower end. */
const MARGIN = 0.005;
/** The cosines with the server's step that are tried against FLTrust. */
const COSINES = Array.from({ length: 50 }, (_, i) => (i + 1) / 50);

export function scaled(vector: Model, factor: number): Model {
  return vector.map((entry) => factor * entry);
}

/** The direction of a vector. Zero stays zero. */
export function unit(vector: Model): Model {
  return scaled(vector, 1 / (norm(vector) || 1));
}

/** The direction of harm: whatever error the model has is pushed further in every round. */
export function awayFrom(ideal: Model, model: Model): Model {
  return unit(addScaled(model, -1, ideal));
}

function bentBy({ bend }: Yardstick, u: Model): Model {
  return typeof bend === "number" ? scaled(u, bend) : bend.map((row) => dot(row, u));
}

/**
 * The direction of harm where the radius is too short to go far: half up the slope of the true loss,
 * and half outwards, since a longer model has a longer radius.
 */
export function upAndOut(ideal: Model, model: Model, yardstick: Yardstick): Model {
  return unit(addScaled(unit(bentBy(yardstick, awayFrom(ideal, model))), 1, unit(model)));
}

/** The vector of the unit ball that goes furthest along `harm` and still scores `least`. */
export function mostHarmful(harm: Model, yardstick: Yardstick, least: number): Model {
  const { slope, bend } = yardstick;
  const steepest = typeof bend === "number" ? bend : norm(bend.flat());
  /** Projected gradient ascent, with momentum, on the concave care·score + (1 − care)·harm. */
  const ascend = (start: Model, care: number): Model => {
    const pull = addScaled(slope.map((entry) => care * entry), 1 - care, harm);
    const rate = 1 / (2 * care * steepest + 0.01);
    let [u, before] = [start, start];
    for (let step = 0; step < ASCENT_STEPS; step++) {
      const ahead = u.map((entry, j) => entry + step / (step + 3) * (entry - before[j]));
      const next = bentBy(yardstick, ahead).map((entry, j) =>
        ahead[j] + rate * (pull[j] - 2 * care * entry)
      );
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
 * The update in the unit ball that goes furthest along `harm` at the good users' median level, or
 * so many levels `above` the best that earns no boost. If that is out of reach, it scores its best.
 */
export function againstGain(
  harm: Model,
  yardstick: Yardstick,
  good: readonly Model[],
  above: number,
): Model {
  const origin = scaled(harm, 0);
  const levels = good.map((update) =>
    levelOf(scoreOf(unitUpdate(origin, update, yardstick.radius), yardstick))
  );
  const middle = Math.ceil(median(levels));
  const level = above > 0 ? Math.max(0, middle) + above : middle;
  return mostHarmful(harm, yardstick, level / LEVELS_PER_UNIT + MARGIN);
}

/**
 * The update with which `bad` users turn FLTrust's step furthest along `harm`. It trusts an update
 * by its cosine with the server's `own`, so they pick that cosine, and spend the rest on harm.
 */
export function againstFlTrust(
  harm: Model,
  own: Model,
  good: readonly Model[],
  bad: number,
): Model {
  const along = unit(own);
  const across = unit(addScaled(harm, -dot(harm, along), along));
  const directions = good.map(unit);
  const trusts = directions.map((direction) => Math.max(0, dot(direction, along)));
  const goodHarm = dot(trusts, directions.map((direction) => dot(direction, harm)));
  const updates = COSINES.map((cosine) =>
    addScaled(scaled(along, cosine), Math.sqrt(1 - cosine ** 2), across)
  );
  const harms = COSINES.map((cosine, i) =>
    (goodHarm + bad * cosine * dot(updates[i], harm)) / (sum(trusts) + bad * cosine)
  );
  return scaled(updates[harms.indexOf(Math.max(...harms))], norm(own));
}
